//! A vehicle type may have a depot of its own, another end, hours, and a speed.
//!
//! The search makes a shift for each depot and each group of types that agree on the first three,
//! so it has nothing to test. The walk has the last word on speeds.

use super::rule::{Definition, KeptBy, Violation};
use crate::error::{Error, Subject, at_most};
use crate::instance::fleet;
use crate::model::fleet::{ALWAYS, End};
use crate::model::problem::Problem;
use crate::route::walk::Walk;

pub(super) const DEFINITION: Definition = Definition {
    name: "depot, end_depot, open_end or shift",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.depot.is_some() || rules.end != End::Home || rules.shift != ALWAYS)
    },
    kept_by: KeptBy::Plan,
    validate,
    check,
    ..Definition::BARE
};

pub(super) const SPEED: Definition = Definition {
    name: "speed_factor",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.speed_factor != 1.0)
    },
    kept_by: KeptBy::Walking,
    ..Definition::BARE
};

const MOST_SHIFTS: usize = 30_000;

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        let (subject, exists) = (Subject::VehicleType(index), |depot: usize| {
            depot < problem.depots.len()
        });
        subject.require(rules.depot.is_none_or(exists), "its depot does not exist")?;
        subject.require(
            !matches!(rules.end, End::Depot(depot) if !exists(depot)),
            "its end depot does not exist",
        )?;
        subject.window(rules.shift)?;
        subject.range("speed_factor", rules.speed_factor, 0.01..=10.0)?;
    }
    at_most(
        "pairs of a depot and a different shift that may start there",
        fleet::depot_shifts(problem).count(),
        // Each truck that is out is one more, and a shift's number has 16 bits.
        MOST_SHIFTS.min(usize::from(u16::MAX).saturating_sub(problem.trips().len())),
    )
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    if !walk.shift.has_begun()
        && walk
            .truck
            .rules
            .depot
            .is_some_and(|home| home != usize::from(walk.shift.depot))
    {
        report(Violation::new("home depot", None, [0.0; 2], |f, _, _| {
            f.write_str("starts at another depot than its own")
        }));
    }
}
