//! A time of the planning day: seconds, or a clock reading whose hours may pass 24.

use std::borrow::Cow;
use std::fmt;

use greenhaul_core::limits;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Error;
use crate::words::{clock, quoted, short_clock};

/// What a file writes for a window that opens but never closes: 999:00.
pub(crate) const NEVER_S: f64 = 999.0 * 3600.0;

/// What other tools write for a window that never closes. So is anything from `ENDLESS_FROM` on.
const ENDLESS: [f64; 4] = [
    999_999_999.0,
    2_147_483_647.0,
    4_294_967_295.0,
    9_007_199_254_740_991.0,
];
const ENDLESS_FROM: f64 = 1e18;

/// Why a time that never comes is refused anywhere else.
pub(crate) const ONLY_AN_END: &str = "null and numbers such as 2147483647 mean no limit, which only the end of a window can have; give seconds from the start of the planning day, or \"HH:MM\"";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    /// Infinite for the end of a window that never closes.
    pub seconds: f64,
    /// Written back as a clock reading.
    as_clock: bool,
}

impl PartialEq for Time {
    fn eq(&self, other: &Self) -> bool {
        self.seconds == other.seconds
    }
}

impl Time {
    pub fn seconds(seconds: f64) -> Self {
        Self {
            seconds,
            as_clock: false,
        }
    }

    /// The end of a window, which may be another tool's way to say that it has none.
    pub fn end(seconds: f64) -> Self {
        let endless = seconds >= ENDLESS_FROM || ENDLESS.contains(&seconds);
        Self::seconds(if endless { f64::INFINITY } else { seconds })
    }

    pub fn clock(seconds: f64) -> Self {
        Self {
            seconds,
            as_clock: seconds.fract() == 0.0,
        }
    }

    pub fn checked(self) -> Result<Self, String> {
        match self.seconds {
            f64::INFINITY => Err(ONLY_AN_END.into()),
            seconds if seconds > limits::SECONDS => Err(format!(
                "{seconds} looks like epoch time (since 1970); give seconds from the start of the planning day, or \"HH:MM\" (the limit is {} s)",
                limits::SECONDS
            )),
            seconds if seconds >= 0.0 => Ok(self),
            seconds if seconds.is_nan() => Err("NaN is not a time".into()),
            seconds => Err(format!(
                "{seconds} is before the start of the planning day; times start at 0"
            )),
        }
    }

    /// `H:MM` or `H:MM:SS`.
    pub fn parse_clock(text: &str) -> Option<f64> {
        let number = |part: &str| {
            part.bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.')
                .then(|| part.parse::<f64>().ok())?
        };
        let parts: Vec<f64> = text.trim().split(':').map(number).collect::<Option<_>>()?;
        let whole = parts.iter().take(2).all(|part| part.fract() == 0.0);
        (whole && (2..=3).contains(&parts.len()) && parts[1..].iter().all(|&part| part < 60.0))
            .then(|| {
                parts
                    .iter()
                    .zip([3600.0, 60.0, 1.0])
                    .map(|(part, unit)| part * unit)
                    .sum()
            })
    }
}

/// No window is one that is always open.
pub(crate) fn window_s(window: Option<[Time; 2]>) -> [f64; 2] {
    window.map_or([0.0, f64::INFINITY], |ends| ends.map(|end| end.seconds))
}

/// Refuses a time that was set in code, as reading it from a file would have.
pub(crate) fn require_valid(key: &str, seconds: f64) -> Result<(), Error> {
    let checked = Time::seconds(seconds).checked();
    checked
        .map(drop)
        .map_err(|fault| Error::input(fault).within(key))
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_clock {
            true if self.seconds % 60.0 == 0.0 => {
                serializer.serialize_str(&short_clock(self.seconds))
            }
            true => serializer.serialize_str(&clock(self.seconds)),
            false if self.seconds == f64::INFINITY => serializer.serialize_none(),
            false => serializer.serialize_f64(self.seconds),
        }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TimeVisitor)
    }
}

struct TimeVisitor;

impl Visitor<'_> for TimeVisitor {
    type Value = Time;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("seconds, \"HH:MM\" or \"HH:MM:SS\"")
    }

    fn visit_f64<E: de::Error>(self, seconds: f64) -> Result<Time, E> {
        match Time::end(seconds) {
            endless if endless.seconds == f64::INFINITY => Ok(endless),
            time => time.checked().map_err(E::custom),
        }
    }

    fn visit_unit<E: de::Error>(self) -> Result<Time, E> {
        self.visit_f64(f64::INFINITY)
    }

    fn visit_u64<E: de::Error>(self, seconds: u64) -> Result<Time, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_i64<E: de::Error>(self, seconds: i64) -> Result<Time, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Time, E> {
        let wrong = || {
            format!(
                "{} is not a time; write \"HH:MM\", \"HH:MM:SS\" or seconds without quotes",
                quoted(text)
            )
        };
        Time::parse_clock(text)
            .ok_or_else(wrong)
            .and_then(|seconds| Time::clock(seconds).checked())
            .map_err(E::custom)
    }
}

impl JsonSchema for Time {
    fn schema_name() -> Cow<'static, str> {
        "Time".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "Seconds from the start of the planning day, or HH:MM or HH:MM:SS. Hours may pass 24. As the end of a window, null and numbers such as 2147483647 mean no limit.",
            "anyOf": [
                {"type": "number", "minimum": 0, "maximum": limits::SECONDS},
                {"type": "string", "pattern": "^[0-9]+:[0-5]?[0-9](:[0-5]?[0-9](\\.[0-9]+)?)?$"},
                {"type": "null"},
                {"enum": ENDLESS},
                {"type": "number", "minimum": ENDLESS_FROM}
            ]
        })
    }
}
