//! Why a problem is refused, and the tests of single values that find it out.

use core::fmt;
use core::ops::RangeInclusive;

use crate::limits;

/// The part of a problem that an [`Error`] is about. Indexes count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Subject {
    Prices,
    Fuel,
    Travel,
    Zone(usize),
    /// The matrix cell from one site to another.
    Road(usize, usize),
    Depot(usize),
    Client(usize),
    VehicleType(usize),
    Day,
    Trip(usize),
    Options,
    Shipment(usize),
}

/// Why a problem was refused.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are named for what they hold")]
pub enum Error {
    /// More of something than a limit or the storage allows.
    TooMany {
        what: &'static str,
        found: usize,
        limit: usize,
    },
    /// A number outside its range, or not a number.
    Range {
        subject: Subject,
        key: &'static str,
        found: f64,
        min: f64,
        max: f64,
    },
    /// Another broken rule, with the way to mend it.
    Rule {
        subject: Subject,
        rule: &'static str,
    },
    /// One of the [rules](crate::Problem::rules) that the problem uses is not kept by the way
    /// in which it is to be solved.
    #[non_exhaustive]
    Unsupported {
        rule: &'static str,
        by: &'static str,
    },
}

impl Error {
    /// The part of the problem at fault, if it is one part.
    pub fn subject(&self) -> Option<Subject> {
        match *self {
            Self::TooMany { .. } | Self::Unsupported { .. } => None,
            Self::Range { subject, .. } | Self::Rule { subject, .. } => Some(subject),
        }
    }
}

/// Leaves out the subject, which callers know by name.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooMany { what, found, limit } => {
                write!(f, "{found} {what}, but the limit is {limit}")
            }
            Self::Range {
                key,
                found,
                min,
                max,
                ..
            } if found.abs() < 1e16 => {
                write!(f, "{key} is {found}; it must be between {min} and {max}")
            }
            Self::Range { key, min, max, .. } => write!(f, "{key} must be between {min} and {max}"),
            Self::Rule { rule, .. } => f.write_str(rule),
            Self::Unsupported { rule, by } => write!(
                f,
                "the problem uses the rule `{rule}`, which {by} does not keep"
            ),
        }
    }
}

impl core::error::Error for Error {}

pub(crate) const AMOUNT: RangeInclusive<f64> = 0.0..=1e12;
pub(crate) const TIME: RangeInclusive<f64> = 0.0..=limits::SECONDS;
pub(crate) const PRICE: RangeInclusive<f64> = 0.0..=1e9;
pub(crate) const SPEED: RangeInclusive<f64> = 0.01..=1e5;
const KILOMETRES: RangeInclusive<f64> = -1e7..=1e7;

pub(crate) fn at_most(what: &'static str, found: usize, limit: usize) -> Result<(), Error> {
    if found > limit {
        Err(Error::TooMany { what, found, limit })
    } else {
        Ok(())
    }
}

impl Subject {
    pub(crate) fn range(
        self,
        key: &'static str,
        found: f64,
        range: RangeInclusive<f64>,
    ) -> Result<(), Error> {
        if range.contains(&found) {
            return Ok(());
        }
        Err(Error::Range {
            subject: self,
            key,
            found,
            min: *range.start(),
            max: *range.end(),
        })
    }

    pub(crate) fn require(self, holds: bool, rule: &'static str) -> Result<(), Error> {
        if holds {
            Ok(())
        } else {
            Err(Error::Rule {
                subject: self,
                rule,
            })
        }
    }

    /// As [`Self::range`], but infinity stands for no limit.
    pub(crate) fn limit(
        self,
        key: &'static str,
        found: f64,
        range: RangeInclusive<f64>,
    ) -> Result<(), Error> {
        if found == f64::INFINITY {
            Ok(())
        } else {
            self.range(key, found, range)
        }
    }

    pub(crate) fn window(self, [opens, closes]: [f64; 2]) -> Result<(), Error> {
        self.range("window", opens, TIME)?;
        self.limit("window", closes, TIME)?;
        self.require(
            opens <= closes,
            "the window closes before it opens; past midnight, let the hours run on: write 23:00 to 25:00, not 23:00 to 01:00",
        )
    }

    pub(crate) fn position(self, [x, y]: [f64; 2], geographic: bool) -> Result<(), Error> {
        if geographic {
            self.range("lon", x, -180.0..=180.0)?;
            return self.range("lat", y, -90.0..=90.0);
        }
        self.range("x", x, KILOMETRES)?;
        self.range("y", y, KILOMETRES)
    }
}
