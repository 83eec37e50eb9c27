//! Lines on the wire: one JSON object that starts with its version and ends with its CRC.

use core::fmt::Write;

use crc::{CRC_32_ISO_HDLC, Crc};
use heapless::{String, Vec};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::message::{Fault, Refusal, VERSION};

/// The longest line, its newline included.
pub const LINE: usize = 512;
/// The parser skips unknown keys by recursion, so nesting is checked first.
const DEEPEST: usize = 5;
const OPENING: &[u8] = b"{\"v\":";
/// `,"crc":"0123abcd"}`
const CLOSING: usize = 18;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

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
            let line = self.line.strip_suffix(b"\r").unwrap_or(&self.line);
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

fn decode<T: DeserializeOwned>(line: &[u8]) -> Result<T, Damage> {
    let (body, end) = line.split_at(line.len().saturating_sub(CLOSING));
    if !end.eq_ignore_ascii_case(closing(body).as_bytes()) {
        return Err(Damage::Corrupt);
    }
    if is_too_deep(body) {
        return Err(Damage::Malformed(0));
    }
    let (Envelope { v, seq }, _) =
        serde_json_core::from_slice(line).map_err(|_| Damage::Malformed(0))?;
    if v != u32::from(VERSION) {
        return Err(Damage::Version(seq));
    }
    serde_json_core::from_slice(line)
        .map(|(message, _)| message)
        .map_err(|_| Damage::Malformed(seq))
}

fn is_too_deep(text: &[u8]) -> bool {
    let (mut depth, mut quoted) = (0usize, false);
    text.iter().any(|&byte| {
        match byte {
            b'"' => quoted = !quoted,
            b'{' | b'[' if !quoted => depth += 1,
            b'}' | b']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        // No message has an escape, and one could hide a quote from this count.
        depth > DEEPEST || byte == b'\\'
    })
}
