//! The text of a CSV file in whatever encoding it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1250, WINDOWS_1252};

use crate::error::{Result, refuse};
use crate::formats::files;
use crate::words::quoted;

/// The detector needs no more.
const SAMPLE_BYTES: usize = 1 << 20;

/// The text, and words on its encoding unless that is Unicode.
pub(super) fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<String>)> {
    let encoding = match label {
        Some(label) => {
            let alias = label
                .to_lowercase()
                .replace("macroman", "macintosh")
                .replace("mac-roman", "macintosh")
                .replace("latin-", "latin");
            match Encoding::for_label_no_replacement(alias.as_bytes()) {
                Some(encoding) => encoding,
                None => refuse!(
                    "--encoding {} is not known; write for example windows-1250, macintosh or utf-8",
                    quoted(label)
                ),
            }
        }
        None if Encoding::for_bom(bytes).is_some()
            || bytes.contains(&0)
            || str::from_utf8(bytes).is_ok() =>
        {
            return Ok((files::decode(bytes)?.into_owned(), None));
        }
        None => guess(bytes),
    };
    // Files get pasted together, so a line that is UTF-8 stays so.
    let line = |line: &[u8]| {
        str::from_utf8(line).map_or_else(
            |_| encoding.decode_without_bom_handling(line).0.into_owned(),
            String::from,
        )
    };
    let text: String = if label.is_some() {
        encoding.decode(bytes).0.into_owned()
    } else {
        bytes
            .split_inclusive(|byte| b"\r\n".contains(byte))
            .map(line)
            .collect()
    };
    if text.contains(['\0', char::REPLACEMENT_CHARACTER]) {
        refuse!(
            "this is not text in {}; save it as UTF-8, or name its encoding with --encoding",
            encoding.name()
        );
    }
    let sample = text
        .split([',', ';', '\t', '\r', '\n', '"'])
        .find(|cell| !cell.is_ascii())
        .map(quoted)
        .unwrap_or_default();
    let words = format!(
        "the encoding is taken to be {}, as in {sample}; set with --encoding",
        encoding.name()
    );
    Ok((text.trim_end_matches('\u{1a}').into(), Some(words)))
}

/// The detector does not know the Mac's encoding, and has little to go on in a few names. So a
/// common encoding wins over its guess if that gives fewer words that no language has.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes
        .split_inclusive(|byte| b"\r\n".contains(byte))
        .filter(|line| str::from_utf8(line).is_err());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let rivals = [detected, WINDOWS_1252, WINDOWS_1250, MACINTOSH].into_iter();
    rivals
        .min_by_key(|encoding| oddities(&encoding.decode_without_bom_handling(&sample).0))
        .unwrap_or(detected)
}

/// Capitals inside small words, symbols inside words, and two scripts in one.
fn oddities(text: &str) -> usize {
    let letters: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_odd = |&[before, own, after]: &[char; 3]| {
        let is_latin = own < '\u{250}';
        match own {
            '’' | '´' | '–' | '°' | '\u{a0}' | '³' | '²'
                if !(own == '³' && after.is_alphabetic()) =>
            {
                false
            }
            _ if own.is_ascii() => false,
            _ if own.is_uppercase()
                && (before.is_lowercase() || (before.is_alphabetic() && after.is_lowercase())) =>
            {
                true
            }
            _ if own.is_alphabetic() => {
                !is_latin && (before.is_ascii_alphabetic() || after.is_ascii_alphabetic())
            }
            _ => own.is_control() || after.is_alphabetic() || before.is_alphabetic(),
        }
    };
    letters
        .windows(3)
        .filter_map(|three| three.try_into().ok())
        .filter(|three| is_odd(three))
        .count()
}
