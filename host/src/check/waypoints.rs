//! The waypoints of a replanned day: how they cut up a leg, and what they say about later visits.

use std::collections::HashMap;

use super::facts::Facts;
use super::faults::{Faults, GRACE_S, Tolerance};
use crate::domain::day::{DayRecord, Spot, Waypoint, WaypointKind};
use crate::domain::plan::{Leg, Route};
use crate::words::{moment, quoted};

/// What a route needs to know of the day and of the other routes.
pub(super) struct Day<'d> {
    pub record: &'d DayRecord,
    /// By client, when its next try may start.
    pub retries: HashMap<&'d str, f64>,
    routes: HashMap<&'d str, &'d Route>,
}

impl<'d> Day<'d> {
    pub fn new(record: &'d DayRecord, routes: &'d [Route]) -> Self {
        let waypoints = routes
            .iter()
            .flat_map(|route| &route.legs)
            .flat_map(Leg::waypoints);
        let mut failures: Vec<&Waypoint> = waypoints.filter(|it| it.retry_s.is_some()).collect();
        failures.sort_by(|a, b| a.leave_s.total_cmp(&b.leave_s));
        let retry = |it: &'d Waypoint| it.at.client.as_deref().zip(it.retry_s);
        Self {
            record,
            retries: failures.into_iter().filter_map(retry).collect(),
            routes: routes
                .iter()
                .map(|route| (route.id.as_str(), route))
                .collect(),
        }
    }

    /// How long a transfer that is still to come must take, if it can be made.
    pub fn transfer_s(&self, facts: &Facts, waypoint: &Waypoint) -> Result<f64, String> {
        let from = waypoint
            .from
            .as_deref()
            .filter(|_| waypoint.kind == WaypointKind::Transfer);
        let from = from.ok_or("has a waypoint that is neither done nor a transfer")?;
        let route = self
            .routes
            .get(from)
            .filter(|route| route.broken_down && !route.returned);
        match route.and_then(|route| Some((route, route.transfer_s?))) {
            Some((route, transfer_s)) if stands_at(facts, route, &waypoint.at) => Ok(transfer_s),
            Some(_) => Err(format!(
                "fetches goods where route {} does not stand",
                quoted(from)
            )),
            None => Err(format!(
                "fetches goods from route {}, which has not broken down or has no transfer_s",
                quoted(from)
            )),
        }
    }
}

fn stands_at(facts: &Facts, route: &Route, spot: &Spot) -> bool {
    let waypoint = route.legs.last().and_then(|leg| leg.waypoints().last());
    let end = match (waypoint, route.stops.last()) {
        (Some(waypoint), _) => waypoint.at.clone(),
        (None, Some(stop)) => Spot {
            client: Some(stop.client.clone()),
            ..Spot::default()
        },
        (None, None) => Spot {
            depot: Some(route.depot.clone()),
            ..Spot::default()
        },
    };
    facts
        .network
        .are_together(facts.locate(&end), facts.locate(spot))
}

/// A leg's stretches, each with the waypoint that it leads to. Its own figures must be their sums.
pub(super) fn parts<'l>(
    leg: Option<&'l Leg>,
    faults: &mut Faults,
) -> Vec<(Option<&'l Leg>, Option<&'l Waypoint>)> {
    let Some(leg) = leg.filter(|leg| !leg.parts.is_empty()) else {
        return vec![(leg, None)];
    };
    let drives = leg.parts.iter().map(|part| &part.drive);
    let is_sound =
        |drive: &Leg| drive.parts.is_empty() && drive.figures().iter().all(|&figure| figure >= 0.0);
    let ends = leg.parts.iter().rev().map(|part| part.to.is_none());
    if !drives.clone().all(is_sound) || ends.enumerate().any(|(back, is_end)| is_end != (back == 0))
    {
        faults.push("each part of a leg needs its figures, and all but the last a waypoint");
        return vec![(Some(leg), None)];
    }
    let keys = [
        ("distance_km", Tolerance::MEASURE),
        ("duration_s", Tolerance::SECONDS),
        ("fuel_l or energy_kwh", Tolerance::MEASURE),
    ];
    for (index, (key, by)) in keys.into_iter().enumerate() {
        let sum = drives.clone().map(|drive| drive.figures()[index]).sum();
        faults.compare(
            format_args!("{key} of a leg in parts"),
            leg.figures()[index],
            sum,
            by,
        );
    }
    if drives.flat_map(|drive| &drive.breaks).ne(&leg.breaks) {
        faults.push("a leg has other breaks than its parts");
    }
    leg.parts
        .iter()
        .map(|part| (Some(&part.drive), part.to.as_ref()))
        .collect()
}

/// Times that record what has happened need only be in order. Returns the waiting in them.
pub(super) fn check_past_times(
    name: &str,
    set_off_s: f64,
    [arrive_s, start_s, leave_s]: [f64; 3],
    drive: Option<&Leg>,
    faults: &mut Faults,
) -> f64 {
    if !(0.0 <= arrive_s && arrive_s <= start_s && start_s <= leave_s) {
        faults.push(format!(
            "{name} needs arrive_s, start_s and leave_s, in that order"
        ));
        return 0.0;
    }
    if arrive_s < set_off_s - GRACE_S {
        faults.push(format!(
            "reached {name} at {}, before it set off there at {}",
            moment(arrive_s),
            moment(set_off_s)
        ));
    }
    let breaks = drive.into_iter().flat_map(|drive| &drive.breaks);
    let overlaps =
        breaks.map(|pause| (pause.end_s().min(start_s) - pause.start_s.max(arrive_s)).max(0.0));
    start_s - arrive_s - overlaps.sum::<f64>()
}
