//! What softens or tightens a client's window: further windows, lateness at a price, a buffer, a
//! second try, and time to set up.
//!
//! The time rule takes one window that spans them all, and holds service to its end. The exact walk
//! waits out the gaps in between, and measures lateness against the true window.

use super::rule::{Definition, KeptBy};
use crate::error::{Error, Subject, TIME};
use crate::model::problem::Problem;

pub(super) const DEFINITION: Definition = Definition {
    name: "windows",
    is_used: |problem| {
        problem
            .client_rules
            .iter()
            .any(|rules| !rules.later_windows.is_empty())
    },
    kept_by: KeptBy::Walking,
    validate,
    ..Definition::BARE
};

pub(super) const LATENESS: Definition = Definition {
    name: "max_late_s",
    is_used: |problem| {
        problem
            .client_rules
            .iter()
            .any(|rules| rules.max_late_s > 0.0)
    },
    kept_by: KeptBy::Walking,
    measure: |walk, figures| {
        let late_s: f64 = walk.passages().iter().map(|passage| passage.late_s).sum();
        figures.cost.lateness += late_s / 60.0 * walk.truck.prices.late_per_min;
    },
    ..Definition::BARE
};

pub(super) const BUFFER: Definition = Definition {
    name: "buffer_s",
    is_used: |problem| problem.buffer_s > 0.0,
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

pub(super) const RETRY: Definition = Definition {
    name: "retry_at",
    is_used: |problem| problem.client_rules.iter().any(|rules| rules.retry_s > 0.0),
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

pub(super) const SETUP: Definition = Definition {
    name: "setup_s",
    is_used: |problem| problem.client_rules.iter().any(|rules| rules.setup_s > 0.0),
    kept_by: KeptBy::Walking,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    Subject::Options.range("buffer_s", problem.buffer_s, TIME)?;
    for (index, (client, rules)) in problem.clients.iter().zip(problem.client_rules).enumerate() {
        let (subject, mut closes) = (Subject::Client(index), client.window[1]);
        subject.range("max_late_s", rules.max_late_s, TIME)?;
        subject.range("retry_at", rules.retry_s, TIME)?;
        subject.range("setup_s", rules.setup_s, TIME)?;
        for &window in rules.later_windows.iter() {
            subject.window(window)?;
            subject.require(closes <= window[0], "its windows overlap or are out of order; list them from early to late, and join those that overlap")?;
            closes = window[1];
        }
    }
    Ok(())
}
