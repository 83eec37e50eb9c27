//! A truck may come back to its start depot so often, and leave on another trip. No trip leaves
//! before its goods are released.
//!
//! In the search a reload is a node of the route, taken from a pool that each depot has. The clock
//! of the exact walk holds a trip back for its goods.

use super::rule::{Definition, KeptBy, Violation};
use crate::error::{Error, Subject, TIME};
use crate::instance::demand::Demand;
use crate::instance::nodes::Nodes;
use crate::model::problem::Problem;
use crate::model::tolerance::GRACE_S;
use crate::route::day;
use crate::route::run::Run;
use crate::route::walk::Walk;
use crate::units::{Load, Node};

pub(super) const DEFINITION: Definition = Definition {
    name: "reloads",
    is_used: |problem| problem.has_reloads(),
    kept_by: KeptBy::Walking,
    validate,
    check,
    ..Definition::BARE
};

pub(super) const RELEASE: Definition = Definition {
    name: "release",
    is_used: |problem| problem.has_releases(),
    kept_by: KeptBy::Walking,
    check: check_release,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        Subject::VehicleType(index).range("the duration_s of reloads", rules.reload_s, TIME)?;
    }
    for (index, rules) in problem.client_rules.iter().enumerate() {
        Subject::Client(index).range("release", rules.release_s, TIME)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let closes = walk.problem.closing_s(usize::from(walk.shift.depot));
    let mut reloads = 0;
    for (_, passage) in walk
        .stops
        .iter()
        .zip(walk.passages())
        .filter(|&(&stop, _)| stop == Run::RELOAD)
    {
        reloads += 1;
        if passage.arrive_s > closes + GRACE_S {
            report(Violation::new(
                "return",
                None,
                [passage.arrive_s, closes],
                |f, found, limit| {
                    write!(
                        f,
                        "is back to reload at {found} s, but must be back by {limit} s"
                    )
                },
            ));
        }
    }
    if reloads > walk.truck.reloads_left {
        report(Violation::new(
            "reloads",
            None,
            [reloads, walk.truck.reloads_left].map(f64::from),
            |f, found, limit| write!(f, "reloads {found} times, but may reload {limit} times"),
        ));
    }
}

/// A trip that has begun cannot be held back, so it takes on no order that was released since.
fn check_release(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    for (client, ..) in walk.visits().take(walk.legs_on_road().saturating_sub(1)) {
        let (release_s, left_s) = (
            walk.problem.rules_of_client(client).release_s,
            walk.truck.used.since_s,
        );
        if release_s > left_s + GRACE_S
            && day::current_trip(walk.problem, client) != Some(walk.shift.trip)
        {
            report(Violation::new(
                "release",
                Some(client),
                [left_s, release_s],
                |f, found, limit| write!(f, "left at {found} s, before the release at {limit} s"),
            ));
        }
    }
}

/// The most that any trip of a route sets off with or brings back: a quick test before the walk.
pub(crate) fn heaviest_trip(nodes: &Nodes, stops: impl Iterator<Item = Node>) -> Load {
    let (mut trip, mut most) = (Demand::default(), Load::ZERO);
    for stop in stops {
        trip = if nodes.is_reload(stop) {
            Demand::default()
        } else {
            trip + nodes.demand(stop)
        };
        most = most.max(trip.size());
    }
    most
}
