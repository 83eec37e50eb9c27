//! A time limit that no route to a client can keep, in words.

use std::fmt;

use greenhaul_core::Violation;

use super::proof::MARGIN;
use crate::words::{moment, number};

/// In the order in which a truck comes up against them.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Limit {
    /// Service may start so long after the window closes.
    Window {
        max_late_s: f64,
    },
    Return,
    Duration,
}

#[derive(Clone, Copy)]
pub(super) struct Miss {
    limit: Limit,
    found_s: f64,
    allowed_s: f64,
}

impl Miss {
    /// `None` if the limit is kept.
    pub fn new(limit: Limit, found_s: f64, allowed_s: f64) -> Option<Self> {
        (found_s > allowed_s + MARGIN).then_some(Self {
            limit,
            found_s,
            allowed_s,
        })
    }

    /// `None` for a rule that is not about time.
    pub fn of(violation: &Violation) -> Option<Self> {
        let limit = match violation.rule {
            "window" => Limit::Window { max_late_s: 0.0 },
            "return" => Limit::Return,
            "duration" => Limit::Duration,
            _ => return None,
        };
        Self::new(limit, violation.found, violation.limit)
    }

    /// Whether the truck gets further before it fails, or else fails by less.
    pub fn is_closer_than(&self, other: &Self) -> bool {
        (self.limit, self.allowed_s - self.found_s) > (other.limit, other.allowed_s - other.found_s)
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            limit,
            found_s,
            allowed_s,
        } = *self;
        match limit {
            Limit::Window { max_late_s } if max_late_s > 0.0 => write!(
                f,
                "closes at {}, and max_late_s is {}; the earliest arrival is {}",
                moment(allowed_s - max_late_s),
                number(max_late_s, 3),
                moment(found_s)
            ),
            Limit::Window { .. } => write!(
                f,
                "closes at {}; the earliest arrival is {}",
                moment(allowed_s),
                moment(found_s)
            ),
            Limit::Return => write!(
                f,
                "a truck that serves it is back at least {} s after its depot closes",
                number(found_s - allowed_s, 3)
            ),
            Limit::Duration => write!(
                f,
                "a route to it takes at least {} s; the longest allowed is {} s",
                number(found_s, 3),
                number(allowed_s, 3)
            ),
        }
    }
}
