//! JSON in, with errors that say where and what to do; JSON out, one item of a list to a line.

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use serde_path_to_error::{Path, Segment};

use super::files;
use crate::domain::bounds::version;
use crate::domain::plan::Plan;
use crate::error::{Error, Result, refuse};
use crate::words::{nearest, quoted};

const TOO_DEEP: &str = "recursion limit exceeded";
const MOST_LEVELS: usize = 128;
/// A plan passes on its problem's `meta`, a few levels further in.
const MOST_LEVELS_OF_A_PLAN: usize = MOST_LEVELS + 8;

pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    parse_nested(text, MOST_LEVELS)
}

/// In any encoding that [`files::decode`] takes. `name` is used in messages.
pub(crate) fn parse_bytes<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T> {
    files::decode(bytes)
        .and_then(|text| parse(&text))
        .map_err(|error| error.within(name))
}

pub(crate) fn parse_plan(text: &str) -> Result<Plan> {
    parse_nested(text, MOST_LEVELS_OF_A_PLAN)
}

fn parse_nested<T: DeserializeOwned>(text: &str, most_levels: usize) -> Result<T> {
    match text.trim_start().chars().next() {
        Some('{') => {}
        None => refuse!("it is empty; expected a JSON object"),
        Some(_) => refuse!(
            "expected a JSON object, which starts with {{; remove any comment or other text before it"
        ),
    }
    require_modest_meta(text)?;
    // Counting levels and tracking the path cost time on a large matrix, so a usual file pays for neither.
    let plain = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let mut deserializer = serde_json::Deserializer::from_str(text);
    if bare_message(&plain) == TOO_DEEP {
        if let Some((at, _)) = structure(text).find(|&(_, level)| level > most_levels) {
            refuse!(
                "line {}: nested more deeply than the limit of {most_levels} levels",
                text[..=at].lines().count()
            );
        }
        // The parser's own limit is lower.
        deserializer.disable_recursion_limit();
    }
    let value = serde_path_to_error::deserialize(&mut deserializer).map_err(|error| {
        newer_version(text).unwrap_or_else(|| explain(text, error.path(), error.inner()))
    })?;
    deserializer
        .end()
        .map(|()| value)
        .map_err(|error| explain_syntax(&error))
}

/// The position of each bracket and comma outside quotes, and the level of nesting after it.
fn structure(text: &str) -> impl Iterator<Item = (usize, usize)> {
    let (mut level, mut is_quoted, mut is_escaped) = (0usize, false, false);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match byte {
            _ if std::mem::take(&mut is_escaped) => return None,
            b'\\' | b'"' => {
                (is_escaped, is_quoted) = (byte == b'\\', is_quoted != (byte == b'"'));
                return None;
            }
            b'[' | b'{' if !is_quoted => level += 1,
            b']' | b'}' if !is_quoted => level = level.saturating_sub(1),
            b',' if !is_quoted => {}
            _ => return None,
        }
        Some((at, level))
    })
}

/// Each value of a `meta` takes far more memory than its text, so they are counted before any is read.
fn require_modest_meta(text: &str) -> Result<()> {
    const MOST_VALUES: usize = 2_000_000;
    let (mut rest, mut values) = (if text.len() > MOST_VALUES { text } else { "" }, 0);
    while let Some((_, after)) = rest.split_once("meta\"") {
        let value = after
            .trim_start()
            .strip_prefix(':')
            .map(str::trim_start)
            .filter(|value| value.starts_with(['[', '{']));
        let end = value.map(|value| {
            let mut marks = structure(value)
                .inspect(|&(at, _)| values += usize::from(!value[at..].starts_with([']', '}'])));
            marks
                .find(|&(_, level)| level == 0)
                .map_or("", |(end, _)| &value[end..])
        });
        if values > MOST_VALUES {
            refuse!(
                "its `meta` has more than the limit of {MOST_VALUES} values in all; keep an id there, and the data elsewhere"
            );
        }
        rest = end.unwrap_or(after);
    }
    Ok(())
}

/// A file from a later release may well have keys that this one does not know.
fn newer_version(text: &str) -> Option<Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: f64,
    }
    let found = serde_json::from_str::<Versioned>(text).ok()?.version;
    version(Value::from(found))
        .err()
        .map(|error| Error::input(error).within("version"))
}

fn bare_message(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |(message, _)| message)
        .to_owned()
}

fn explain_syntax(error: &serde_json::Error) -> Error {
    let message = match bare_message(error).as_str() {
        message if error.is_eof() => {
            format!("the JSON is cut short ({message}); check that the file is complete")
        }
        message => format!("not valid JSON ({message}); mend the commas, quotes or brackets here"),
    };
    Error::input(message).within(format!("line {}, column {}", error.line(), error.column()))
}

fn explain(text: &str, path: &Path, error: &serde_json::Error) -> Error {
    let message = match (
        bare_message(error),
        serde_json::from_str::<de::IgnoredAny>(text),
    ) {
        (_, Err(syntax)) => return explain_syntax(&syntax),
        // Valid JSON, so this is the parser's way to say that a choice among words is not a string.
        (message, _) if message == "expected value" => "expected a word in quotes".into(),
        (message, _) if message == "trailing characters" => "the list has too many entries".into(),
        (message, _) => message,
    };
    let unknown = [("unknown field `", "key"), ("unknown variant `", "value")]
        .into_iter()
        .find_map(|(prefix, noun)| {
            let (word, valid) = message.strip_prefix(prefix)?.rsplit_once("`, expected ")?;
            let valid: Vec<&str> = valid.split('`').skip(1).step_by(2).collect();
            Some(format!(
                "unknown {noun} {}; did you mean \"{}\"? Valid here: {}",
                quoted(word),
                nearest(word, valid.iter().copied())?,
                valid.join(", ")
            ))
        });
    let message = unknown.unwrap_or_else(|| match message.strip_prefix("missing field ") {
        Some(key) => format!("the key {key} is missing; add it"),
        None => [
            ("f64", "a number"),
            ("u32", "a whole number"),
            ("u64", "a whole number"),
            ("a sequence", "a list"),
        ]
        .iter()
        .fold(
            message.chars().take(400).collect(),
            |message: String, (rust, plain)| {
                message.replace(&format!("expected {rust}"), &format!("expected {plain}"))
            },
        ),
    });
    let mut place = format!("line {}", error.line());
    if path.iter().next().is_some() {
        place += &format!(
            ", {}",
            path.to_string().chars().take(200).collect::<String>()
        );
    }
    if let Some(id) = nearest_id(text, path) {
        place += &format!(" (id {})", quoted(&id));
    }
    Error::input(message).within(place)
}

/// The id of the innermost list item on the path.
fn nearest_id(text: &str, path: &Path) -> Option<String> {
    type Object<'a> = std::collections::HashMap<String, &'a RawValue>;
    let (mut here, mut id) = (serde_json::from_str::<&RawValue>(text).ok()?, None);
    for segment in path {
        let inner = match segment {
            Segment::Map { key } => serde_json::from_str::<Object>(here.get())
                .ok()
                .and_then(|object| object.get(key).copied()),
            Segment::Seq { index } => serde_json::from_str::<Vec<&RawValue>>(here.get())
                .ok()
                .and_then(|list| list.get(*index).copied()),
            _ => None,
        };
        let Some(inner) = inner else { break };
        here = inner;
        let named = serde_json::from_str::<Object>(here.get())
            .ok()
            .and_then(|object| serde_json::from_str(object.get("id")?.get()).ok());
        id = named.or(id);
    }
    id
}

/// Indented, but with each stop, leg, client or matrix row on one line.
pub(crate) fn to_text(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    let mut serializer =
        serde_json::Serializer::with_formatter(&mut bytes, super::layout::Layout::default());
    value
        .serialize(&mut serializer)
        .expect("plain data, written to memory");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}
