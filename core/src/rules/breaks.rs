//! A driver is owed breaks in their windows, and a rest after so much driving.
//!
//! The exact walk chooses where they are taken. This file checks its choice.

use super::rule::{Definition, KeptBy, Violation};
use crate::error::{Error, Subject, TIME};
use crate::model::problem::Problem;
use crate::model::tolerance::GRACE_S;
use crate::route::walk::Walk;

pub(super) const DEFINITION: Definition = Definition {
    name: "breaks",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| !rules.breaks.is_empty())
    },
    kept_by: KeptBy::Walking,
    validate,
    check: check_breaks,
    ..Definition::BARE
};

pub(super) const REST: Definition = Definition {
    name: "rest",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.rest.is_some())
    },
    kept_by: KeptBy::Walking,
    check: check_rest,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        let subject = Subject::VehicleType(index);
        for owed in rules.breaks.iter() {
            subject.range(
                "the duration_s of a break",
                owed.duration_s,
                1.0..=*TIME.end(),
            )?;
            subject.window(owed.window)?;
        }
        subject.require(
            rules.breaks.is_sorted_by_key(|owed| owed.window[0]),
            "its breaks must be in the order of their windows",
        )?;
        if let Some(rest) = rules.rest {
            subject.range("after_driving_s", rest.after_driving_s, 1.0..=*TIME.end())?;
            subject.range(
                "the duration_s of a rest",
                rest.duration_s,
                1.0..=*TIME.end(),
            )?;
        }
    }
    Ok(())
}

pub(super) fn late_break(start_s: f64, closes: f64) -> Violation {
    Violation::new("break", None, [start_s, closes], |f, found, limit| {
        write!(
            f,
            "cannot take a break until {found} s, but must by {limit} s"
        )
    })
}

fn check_breaks(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let (depart_s, mut pauses) = (walk.passages()[0].depart_s, walk.pauses().iter());
    for owed in walk.truck.breaks.iter() {
        let [opens, closes] = owed.window;
        if (!walk.shift.has_begun() && depart_s + GRACE_S >= opens)
            || walk.end_s() <= closes + GRACE_S
        {
            continue;
        }
        let start_s = pauses
            .find(|pause| pause.start_s >= opens && pause.duration_s >= owed.duration_s)
            .map_or(walk.end_s(), |pause| pause.start_s);
        if start_s > closes + GRACE_S {
            let index = walk
                .truck
                .rules
                .breaks
                .iter()
                .position(|other| other == owed);
            report(late_break(start_s, closes).about(index.unwrap_or(0)));
        }
    }
}

fn check_rest(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let Some(rest) = walk.truck.rules.rest else {
        return;
    };
    let (mut pauses, mut driven_s, mut longest_s) = (
        walk.pauses().iter().peekable(),
        walk.truck.since_rest_s(),
        0.0f64,
    );
    for (passage, index) in walk.passages().iter().zip(0..) {
        let (mut now_s, mut left_s) = (passage.depart_s, passage.leg.seconds);
        while let Some(pause) = pauses.next_if(|pause| pause.passage == index) {
            let before_s = left_s.min(pause.start_s - now_s);
            (now_s, left_s, driven_s) = (
                pause.start_s + pause.duration_s,
                left_s - before_s,
                driven_s + before_s,
            );
            if pause.duration_s >= rest.duration_s {
                longest_s = longest_s.max(core::mem::take(&mut driven_s));
            }
        }
        driven_s += left_s;
    }
    if longest_s.max(driven_s) > rest.after_driving_s + GRACE_S {
        report(Violation::new(
            "rest",
            None,
            [longest_s.max(driven_s), rest.after_driving_s],
            |f, found, limit| {
                write!(
                    f,
                    "drives for {found} s without a rest, but may for {limit} s"
                )
            },
        ));
    }
}
