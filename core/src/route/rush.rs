//! The departures that are worth a try under a speed profile.
//!
//! A route's cost is piecewise linear in its departure. It bends where an arrival or the start of a
//! leg meets a change of speed or the end of a window, so the best departure is one that lines those up.

use super::run::Run;
use super::shift::Shift;
use super::step::Duty;
use crate::model::problem::Problem;

/// A route has so many of its legs lined up at most, spread over its length.
const ALIGNED_LEGS: usize = 12;
/// And with so many changes of speed.
const ALIGNED_PERIODS: usize = 24;
pub(crate) const LANES: usize = 8;

/// Evenly spread departures, with which the search judges large problems. They run from the
/// earliest to the last that can make a day of `max_duration_s` fit where an earlier one does not.
pub(crate) fn lanes(problem: &Problem, shift: &Shift, max_duration_s: f64) -> [f64; LANES] {
    let [earliest, latest] = shift.departure;
    let last = if max_duration_s.is_finite() && shift.end_by_s.is_finite() {
        shift.end_by_s - max_duration_s
    } else if max_duration_s.is_finite() {
        problem
            .speed_profile
            .periods()
            .last()
            .map_or(0.0, |period| period.from_s)
    } else {
        earliest
    };
    let span = last.min(latest).max(earliest) - earliest;
    core::array::from_fn(|lane| earliest + span * lane as f64 / (LANES - 1) as f64)
}

/// How long the truck stays at the end of a leg, and between which times that may begin.
fn stay(duty: &Duty, leg: usize) -> (f64, [f64; 2]) {
    match duty.stops.get(leg) {
        None => (0.0, [0.0, duty.shift.end_by_s]),
        Some(&Run::RELOAD) => (
            duty.truck.rules.reload_s,
            [0.0, duty.problem.closing_s(usize::from(duty.shift.depot))],
        ),
        Some(&stop) => {
            let (client, index) = (&duty.problem.clients[stop as usize], stop as usize);
            (
                client.service_s + duty.added_s(leg),
                [
                    client.window[0].max(duty.problem.not_before_s(index)),
                    duty.problem.latest_start_s(index),
                ],
            )
        }
    }
}

/// The latest departure that begins a leg by then and is late nowhere before it, breaks aside.
fn to_begin(duty: &Duty, leg: usize, by_s: f64) -> f64 {
    (0..leg).rev().fold(by_s, |by_s, leg| {
        let (stay_s, [_, closes]) = stay(duty, leg);
        duty.problem
            .speed_profile
            .departure_s(closes.min(by_s - stay_s), duty.free_legs[leg].get().seconds)
    })
}

/// Offers each departure, in no order. `paused_s` is the length of the route's breaks.
pub(super) fn departures(duty: &Duty, paused_s: f64, mut offer: impl FnMut(f64)) {
    let (profile, legs) = (duty.problem.speed_profile, duty.stops.len() + 1);
    let to_end = |leg: usize, by_s: f64| {
        to_begin(
            duty,
            leg,
            profile.departure_s(by_s, duty.free_legs[leg].get().seconds),
        )
    };
    let latest = to_end(legs - 1, duty.shift.end_by_s.min(crate::limits::SECONDS));
    let mut last = f64::NAN;
    let mut offer = |depart_s: f64| {
        // Windows make many of them the same.
        if core::mem::replace(&mut last, depart_s) != depart_s && depart_s <= latest {
            offer(depart_s);
            if paused_s > 0.0 {
                offer(depart_s - paused_s);
            }
        }
    };
    let earliest = duty.shift.departure[0];
    let changes = profile
        .periods()
        .iter()
        .map(|period| period.from_s)
        .filter(|&from_s| from_s > earliest && from_s <= duty.shift.end_by_s);
    let changes = changes
        .clone()
        .step_by(changes.count().div_ceil(ALIGNED_PERIODS).max(1));
    // The cost of a long route bends so often and so little that its ends say enough.
    let stride = if legs > 2 * ALIGNED_LEGS {
        legs
    } else {
        legs.div_ceil(ALIGNED_LEGS)
    };
    for leg in (0..legs - 1).step_by(stride).chain([legs - 1]) {
        for change_s in changes.clone() {
            offer(to_begin(duty, leg, change_s));
            offer(to_end(leg, change_s));
        }
        let later = duty
            .stops
            .get(leg)
            .filter(|&&stop| stop != Run::RELOAD)
            .map_or(&[][..], |&stop| {
                &duty.problem.rules_of_client(stop as usize).later_windows
            });
        let own = duty
            .stops
            .get(leg)
            .and_then(|&stop| duty.problem.clients.get(stop as usize))
            .map(|client| client.window);
        for time_s in later
            .iter()
            .copied()
            .chain(own)
            .flatten()
            .chain([stay(duty, leg).1[0]])
        {
            if time_s > earliest && time_s.is_finite() {
                offer(to_end(leg, time_s));
            }
        }
    }
    offer(earliest);
    if latest < crate::limits::SECONDS / 2.0 {
        offer(latest);
    }

    lanes(duty.problem, duty.shift, duty.truck.vehicle.max_duration_s)
        .into_iter()
        .for_each(offer);
}
