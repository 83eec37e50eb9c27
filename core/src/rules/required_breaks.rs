//! Every truck of a type takes all of the type's required breaks, in order: each in one of its
//! windows, and with no more on board than it allows.
//!
//! The exact walk chooses where they are taken. This file checks its choice.

use super::breaks::late_break;
use super::rule::{Definition, KeptBy, Violation};
use crate::error::{AMOUNT, Error, Subject, TIME, at_most};
use crate::extras::only_with_extras;
use crate::limits;
use crate::model::problem::Problem;
use crate::model::tolerance::GRACE_S;
use crate::route::walk::Walk;

pub(super) const DEFINITION: Definition = Definition {
    name: "required_breaks",
    is_used: |problem| !problem.required_breaks.is_empty(),
    kept_by: KeptBy::Walking,
    validate,
    check,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    let all = only_with_extras(problem.required_breaks);
    Subject::Options.require(
        all.is_sorted_by_key(|required| required.vehicle_type)
            && all
                .iter()
                .all(|required| required.vehicle_type < problem.vehicle_types.len()),
        "required_breaks must be in the order of their vehicle types, which must exist",
    )?;
    for required in all {
        let (subject, rules) = (
            Subject::VehicleType(required.vehicle_type),
            problem.rules_of_type(required.vehicle_type),
        );
        at_most(
            "required breaks of a vehicle type",
            problem.required_breaks_of(required.vehicle_type).len(),
            limits::REQUIRED_BREAKS,
        )?;
        subject.require(
            rules.breaks.is_empty() && rules.rest.is_none(),
            "required_breaks do not go with breaks or rest; use one kind",
        )?;
        subject.range("the duration_s of a break", required.duration_s, TIME)?;
        required
            .windows
            .iter()
            .try_for_each(|&window| subject.window(window))?;
        subject.require(
            !required.windows.is_empty() && required.windows.as_flattened().is_sorted(),
            "a required break's windows are missing, overlap or are out of order; list them from early to late",
        )?;
        for most in required.max_load.into_iter().chain([required.max_load_kg]) {
            subject.limit("the max_load of a break", most, AMOUNT)?;
        }
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    for (index, (required, pause)) in walk
        .truck
        .required_breaks()
        .iter()
        .zip(walk.pauses())
        .enumerate()
    {
        let [_, closes] = required.window_at(pause.start_s - GRACE_S);
        let violation = if pause.start_s > closes + GRACE_S {
            late_break(pause.start_s, closes)
        } else if !walk.passages()[pause.passage as usize].allows(required) {
            Violation::new("break", None, [0.0; 2], |f, _, _| {
                f.write_str("has more on board than a break allows")
            })
        } else {
            continue;
        };
        report(violation.about(index));
    }
}
