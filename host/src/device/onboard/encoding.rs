//! Ids, amounts and windows as a truck's items carry them.

use greenhaul_core::Window;
use greenhaul_core::onboard::message::Name;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::error::{Error, Result};
use crate::words::quoted;

/// What a line cannot carry in a string.
const RESERVED: &AsciiSet = &CONTROLS
    .add(b'"')
    .add(b'\\')
    .add(b'%')
    .add(b'{')
    .add(b'}')
    .add(b'[')
    .add(b']');

/// An id as the device holds it. Letters of any script stay as they are, for its display.
pub(super) fn name(id: &str) -> Result<Name> {
    let encode = |letter: char| {
        if letter.is_ascii() {
            utf8_percent_encode(&letter.to_string(), RESERVED).to_string()
        } else {
            letter.to_string()
        }
    };
    let text: String = id.chars().map(encode).collect();
    Name::try_from(text.as_str()).map_err(|_| {
        Error::input(format!(
            "the name {} is longer than the device's {} bytes; shorten it",
            quoted(id),
            Name::new().capacity()
        ))
    })
}

pub(super) fn id(name: &Name) -> String {
    percent_decode_str(name).decode_utf8_lossy().into_owned()
}

/// Without the zeros at the end.
pub(super) fn trimmed(amounts: &[f64]) -> impl Iterator<Item = f64> {
    amounts[..amounts
        .iter()
        .rposition(|&amount| amount != 0.0)
        .map_or(0, |last| last + 1)]
        .iter()
        .copied()
}

/// Their times in a row, without an infinite end.
pub(super) fn times(windows: &[Window]) -> impl Iterator<Item = f64> {
    windows
        .iter()
        .flatten()
        .copied()
        .filter(|time_s| time_s.is_finite())
}
