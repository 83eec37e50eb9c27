//! Lines on the wire: one JSON object that starts with its version and ends with its CRC.

use core::fmt::Write;

use crc::{CRC_32_ISO_HDLC, Crc};
use heapless::{String, Vec};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::keys;
use super::message::{Fault, Refusal, VERSION};

/// The longest line, its newline included.
pub const LINE: usize = 512;

const OPENING: &[u8] = b"{\"v\":";
/// `,"crc":"0123abcd"}`
const CLOSING: usize = 18;
pub(crate) static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

fn closing(body: &[u8]) -> String<CLOSING> {
    let mut text = String::new();
    write!(text, ",\"crc\":\"{:08x}\"}}", CRC.checksum(body)).ok();
    text
}

/// The line for a message, or `None` if it is too long.
pub fn encode<'b>(message: &impl Serialize, buffer: &'b mut [u8; LINE]) -> Option<&'b [u8]> {
    let body = serde_json_core::to_slice(message, &mut buffer[..LINE - CLOSING])
        .ok()?
        .checked_sub(1)?;
    let closing = closing(&buffer[..body]);
    buffer[body..body + CLOSING].copy_from_slice(closing.as_bytes());
    buffer[body + CLOSING] = b'\n';
    Some(&buffer[..=body + CLOSING])
}

/// Why a line gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// Longer than [`LINE`].
    TooLong,
    /// Its CRC is missing or wrong.
    Corrupt,
    /// Intact, but of another version. Holds its sequence number.
    Version(u32),
    /// Intact, but not a message. Holds its sequence number, or 0.
    Malformed(u32),
    /// Intact, but this key needs a whole number.
    #[non_exhaustive]
    Fraction {
        /// Its sequence number.
        seq: u32,
        /// The key.
        key: &'static str,
    },
    /// Intact, but this key is that of a rule which a job does not have.
    #[non_exhaustive]
    Rule {
        /// Its sequence number.
        seq: u32,
        /// The key.
        key: &'static str,
    },
}

impl Damage {
    pub(super) fn refusal(self) -> (u32, Refusal) {
        match self {
            Self::TooLong => (
                0,
                Refusal::new(
                    Fault::BadLine,
                    format_args!("line over the limit of {LINE} bytes"),
                ),
            ),
            Self::Corrupt => (
                0,
                Refusal::new(Fault::BadLine, format_args!("bad CRC; send the line again")),
            ),
            Self::Version(seq) => (
                seq,
                Refusal::new(
                    Fault::Version,
                    format_args!("this device speaks version {VERSION}"),
                ),
            ),
            Self::Fraction { seq, key } => (
                seq,
                Refusal::new(
                    Fault::Invalid,
                    format_args!("{key} must be a whole number, without a fraction or an exponent"),
                ),
            ),
            Self::Rule { seq, key } => (
                seq,
                Refusal::new(
                    Fault::Unsupported,
                    format_args!("a job does not have the rule {key}"),
                ),
            ),
            Self::Malformed(seq) => (
                seq,
                Refusal::new(
                    Fault::Invalid,
                    format_args!("not a request; check its keys and types"),
                ),
            ),
        }
    }
}

/// Gathers bytes into messages.
#[derive(Default)]
pub struct Receiver {
    line: Vec<u8, { LINE - 1 }>,
    overflowed: bool,
}

impl Receiver {
    /// With nothing received.
    pub const fn new() -> Self {
        Self {
            line: Vec::new(),
            overflowed: false,
        }
    }

    /// Takes a byte, and gives a result if it ends a line that is not empty.
    pub fn push<T: DeserializeOwned>(&mut self, byte: u8) -> Option<Result<T, Damage>> {
        if byte == b'\n' {
            let len = self.line.len() - usize::from(self.line.ends_with(b"\r"));
            let line = &mut self.line[..len];
            let result = if self.overflowed {
                Some(Err(Damage::TooLong))
            } else {
                (!line.is_empty()).then(|| decode(line))
            };
            self.line.clear();
            self.overflowed = false;
            return result;
        }
        if self.line.is_full() {
            self.keep_last(OPENING.len());
            self.overflowed = true;
        }
        self.line.push(byte).ok();
        // A new message drops whatever came before it, so a cut line does not spoil the next.
        if self.line.ends_with(OPENING) {
            self.keep_last(OPENING.len());
            self.overflowed = false;
        }
        None
    }

    fn keep_last(&mut self, count: usize) {
        let start = self.line.len() - count;
        self.line.copy_within(start.., 0);
        self.line.truncate(count);
    }
}

#[derive(Deserialize)]
struct Envelope {
    v: u32,
    #[serde(default)]
    seq: u32,
}

fn decode<T: DeserializeOwned>(line: &mut [u8]) -> Result<T, Damage> {
    let (body, end) = line.split_at(line.len().saturating_sub(CLOSING));
    if !end.eq_ignore_ascii_case(closing(body).as_bytes()) {
        return Err(Damage::Corrupt);
    }
    if keys::is_too_deep(body) {
        return Err(Damage::Malformed(0));
    }
    keys::blank_zero_fractions(line);
    let (Envelope { v, seq }, _) =
        serde_json_core::from_slice(line).map_err(|_| Damage::Malformed(0))?;
    if v != u32::from(VERSION) {
        return Err(Damage::Version(seq));
    }
    if let Some(key) = keys::rule_in_job(line) {
        return Err(Damage::Rule { seq, key });
    }
    let damage = |_| {
        keys::with_fraction(line)
            .map_or(Damage::Malformed(seq), |key| Damage::Fraction { seq, key })
    };
    serde_json_core::from_slice(line)
        .map(|(message, _)| message)
        .map_err(damage)
}

/// An item of a truck's day from its JSON alone, under the same limits as on a line.
pub fn parse_item(json: &[u8]) -> Option<crate::onboard::message::Item> {
    let mut text = Vec::<u8, LINE>::from_slice(json)
        .ok()
        .filter(|text| !keys::is_too_deep(text))?;
    keys::blank_zero_fractions(&mut text);
    serde_json_core::from_slice(&text)
        .ok()
        .map(|(item, _)| item)
}
