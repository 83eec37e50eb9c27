//! A truck that has set off goes on to the stop that it is heading for, if it can still serve it.
//! That stop is settled before the search, which starts from there.

use greenhaul_core::{self as core, Timetable};

use super::call::{Call, Purpose, Stage};
use super::join::calls;
use super::ledger::Ledger;
use super::legs::{NOISE_S, no_leg};
use super::snapshot::Snapshot;
use super::spots::spot;
use super::trip::{Heading, Trip};
use super::trucks::Fleet;
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::assignment::Assignment;
use crate::solve::timetable::with_timetable;
use crate::solve::timing::walk;

pub(super) fn is_feasible(timetable: &mut Timetable, route: &Assignment) -> bool {
    timetable
        .walk(&route.continuation())
        .is_ok_and(|walk| walk.is_feasible())
}

/// Such a truck is no worse off for serving the stop, and other stops may yet lead it home.
fn lacks_only_road_home(timetable: &mut Timetable, route: &Assignment) -> bool {
    let mut is_sound = route.stops.len() == 1;
    let walk = timetable.walk(&route.continuation());
    walk.is_ok_and(|walk| {
        walk.broken_rules(|violation| {
            is_sound &= violation.rule == "road" && violation.client.is_none()
        });
        is_sound
    })
}

/// Adds each such stop to its trip. Returns whether there was any, so that `snapshot` is out of date.
pub(super) fn settle(
    problem: &Problem,
    snapshot: &Snapshot,
    fleet: &mut Fleet,
    ledger: &mut Ledger,
    now_s: f64,
) -> Result<bool> {
    let heading = |route: Assignment| {
        let &trip = fleet.trucks[route.slot].left.last()?;
        let heading = fleet.trips[trip].heading?;
        let first = Some(heading.client as u32);
        (route.stops.first().copied() == first
            && snapshot.order_of(heading.client).first().copied() == first)
            .then_some((trip, heading, route))
    };
    let headings: Vec<_> = snapshot
        .remainders()
        .into_iter()
        .filter_map(heading)
        .collect();
    if headings.is_empty() {
        return Ok(false);
    }
    with_timetable(problem, &snapshot.model(problem), |timetable| {
        for (trip, heading, whole) in headings {
            let alone = Assignment {
                stops: snapshot.order_of(heading.client),
                ..whole.clone()
            };
            // The state does not say that service has begun, so that is assumed only to keep a promise.
            let route = match is_feasible(timetable, &whole) {
                true => Some(whole),
                false if is_serving(problem, timetable, &fleet.trips[trip], heading, &alone) => {
                    None
                }
                false
                    if is_feasible(timetable, &alone)
                        || lacks_only_road_home(timetable, &alone) =>
                {
                    Some(alone)
                }
                false => continue,
            };
            let call = match route {
                Some(route) => {
                    let walked = walk(
                        timetable,
                        &route.continuation(),
                        &mut core::Figures::default(),
                    )
                    .map_err(|error| problem.explain(&error))?;
                    calls(
                        problem,
                        snapshot,
                        fleet,
                        fleet.trips[trip].here().0,
                        &route,
                        walked,
                    )
                    .remove(0)
                    .remove(0)
                }
                None => service_under_way(problem, &mut fleet.trips[trip], heading, now_s),
            };
            let own = &mut fleet.trips[trip];
            own.planned
                .retain(|planned| planned.served() != call.served());
            own.past.push(Call {
                stage: Stage::Approached,
                ..call
            });
            let rank = own.past.len() - 1;
            ledger.enter(problem, &mut fleet.trips, trip, rank)?;
        }
        Ok(true)
    })
}

/// Whether the truck began in time at a client that is as the plan had it, and only the clock is against it now.
fn is_serving(
    problem: &Problem,
    timetable: &mut Timetable,
    trip: &Trip,
    heading: Heading,
    alone: &Assignment,
) -> bool {
    let (windows, rules) = (
        problem.windows(heading.client),
        problem.client_rules(heading.client),
    );
    let is_in_time = heading.begun_s.is_some_and(|begun_s| {
        let is_open = |[opens, closes]: [f64; 2], late_s| {
            (opens - NOISE_S..=closes + late_s + NOISE_S).contains(&begun_s)
        };
        begun_s >= rules.release_s
            && (windows.iter().any(|&window| is_open(window, 0.0))
                || windows
                    .last()
                    .is_some_and(|&last| is_open(last, rules.max_late_s)))
    });
    let mut is_sound = *trip.here().0 == spot(problem, problem.depots.len() + heading.client);
    if let Ok(walk) = timetable.walk(&alone.continuation()) {
        walk.broken_rules(|violation| {
            is_sound &= matches!(
                violation.rule,
                "window" | "return" | "duration" | "break" | "road"
            )
        });
    }
    is_in_time && is_sound
}

fn service_under_way(problem: &Problem, trip: &mut Trip, heading: Heading, now_s: f64) -> Call {
    let begun_s = heading.begun_s.unwrap_or(now_s);
    match trip.past.last_mut() {
        Some(last) => {
            (last.arrive_s, last.start_s, last.leave_s) = (
                last.arrive_s.min(begun_s),
                last.start_s.min(begun_s),
                begun_s,
            )
        }
        None => trip.set_off_s = begun_s,
    }
    let (at, purpose) = (
        trip.here().0,
        Purpose::Serve {
            late_s: None,
            begun_s: Some(begun_s),
        },
    );
    let call = Call::new(purpose, [at; 2], no_leg(problem, at), begun_s);
    Call {
        leave_s: begun_s + problem.clients[heading.client].service_s,
        ..call
    }
}
