//! The host's side of a truck that keeps its own day: load it, tell it events, and read it back.

mod event;
mod morning;
mod show;
mod state;

use greenhaul_core::onboard::message::Name;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::error::{Error, Result};
use crate::words::quoted;
pub(crate) use event::send;
pub(crate) use morning::{Morning, load};
pub(crate) use show::Shown;
pub(crate) use state::state;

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
fn name(id: &str) -> Result<Name> {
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

fn id(name: &Name) -> String {
    percent_decode_str(name).decode_utf8_lossy().into_owned()
}
