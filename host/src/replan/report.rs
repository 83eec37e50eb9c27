//! What a state says about each route: refuses what cannot be true, and fills in "on schedule".

use std::collections::HashMap;

use greenhaul_core::limits;

use super::call::Call;
use super::history::Context;
use super::legs::NOISE_S;
use super::spots::spot;
use super::trip::Trip;
use crate::domain::site::Position;
use crate::domain::state::{RouteState, State, Visit};
use crate::domain::time::require_valid;
use crate::error::{Result, refuse};
use crate::problem::{Coordinates, Problem};
use crate::words::{moment, quoted};

/// The state's entry for each trip. `is_repeated` says that the plan was made at the state's time.
pub(super) fn listed<'s>(
    problem: &Problem,
    state: &'s State,
    trips: &[Trip],
    is_repeated: bool,
) -> Result<Vec<Option<&'s RouteState>>> {
    let index: HashMap<&String, usize> = trips.iter().map(|trip| &trip.route.id).zip(0..).collect();
    let (mut reports, mut served) = (vec![None; trips.len()], HashMap::new());
    for report in &state.routes {
        let id = quoted(&report.id);
        let Some(&trip) = index.get(&report.id) else {
            // The first answer to this state may have done without a route that had not left.
            if report.at_depot && is_repeated {
                continue;
            }
            refuse!(
                "route {id} is not in the plan; check the id, and that this is the latest plan"
            );
        };
        if reports[trip].replace(report).is_some() {
            refuse!("route {id} is listed twice; list it once");
        }
        for Visit { client, .. } in &report.served {
            if served.insert(client, trip).is_some() {
                refuse!(
                    "route {id}: client {} is served twice; list it once",
                    quoted(client)
                );
            }
        }
        if let Some(other) = report
            .fetched
            .iter()
            .find(|&other| !index.contains_key(other) || *other == report.id)
        {
            refuse!(
                "route {id}: fetched: {} is not another route of the plan; name the route that broke down",
                quoted(other)
            );
        }
        let opens_s = problem.depots[trips[trip].depot].window[0];
        validate(problem, report, [opens_s, state.now_s])
            .map_err(|error| error.within(format!("route {id}")))?;
    }
    Ok(reports)
}

fn validate(problem: &Problem, report: &RouteState, [opens_s, now_s]: [f64; 2]) -> Result<()> {
    let visits = || report.served.iter().chain(&report.failed);
    if visits().count() > limits::STOPS {
        refuse!(
            "it has made {} visits, but the limit is {}; split the route",
            visits().count(),
            limits::STOPS
        );
    }
    for visit in visits() {
        if !problem.client_index.contains_key(&visit.client) {
            refuse!(
                "client {} is not in the problem; check the id, or add it to new_clients",
                quoted(&visit.client)
            );
        } else if now_s < opens_s {
            refuse!(
                "it has been to client {}, but now is {} and its depot opens at {}; check the times",
                quoted(&visit.client),
                moment(now_s),
                moment(opens_s)
            );
        }
        require_valid("retry_at", visit.retry_s.unwrap_or(0.0))?;
    }
    if let Some(visit) = report.served.iter().find(|visit| visit.retry_s.is_some()) {
        refuse!(
            "client {} is served, and so needs no retry_at; move it to `failed`, or take that key off",
            quoted(&visit.client)
        );
    }
    if report.transfer_s.is_some() && !report.broken_down {
        refuse!(
            "it has a transfer_s, but has not broken down; add \"broken_down\": true, or take that key off"
        );
    }
    let has_moved = visits().count() + report.fetched.len() > 0
        || report.position.is_some()
        || first_time_s(report).is_finite();
    if report.at_depot && (has_moved || report.on_schedule) {
        refuse!(
            "at_depot says that it has not left, but its other keys say where it has been; take at_depot off, or keep only delay_s or broken_down beside it"
        );
    }
    require_valid("transfer_s", report.transfer_s.unwrap_or(0.0))?;
    require_valid("delay_s", report.delay_s)?;
    for pause in report.breaks.iter().flatten() {
        require_valid("the duration_s of a break", pause.duration_s)?;
        require_valid("the start_s of a break", pause.start_s)?;
        if pause.start_s > now_s {
            refuse!(
                "a break starts at {}, but now is {}; list only those that have begun",
                moment(pause.start_s),
                moment(now_s)
            );
        }
    }
    report
        .position
        .map_or(Ok(()), |position| validate_position(problem, position))?;
    [&report.served, &report.failed]
        .into_iter()
        .try_for_each(|visits| validate_times(report, visits, [opens_s, now_s]))
}

fn validate_position(problem: &Problem, position: Position) -> Result<()> {
    let is_on_map = match (position, problem.coordinates) {
        (Position::Plane { x, y }, Coordinates::Plane) => x.abs() <= 1e6 && y.abs() <= 1e6,
        (Position::Geographic { lat, lon }, Coordinates::Geographic) => {
            lat.abs() <= 90.0 && lon.abs() <= 180.0
        }
        (_, Coordinates::Missing) => {
            refuse!("position: the problem's sites have none; give ready_at instead")
        }
        (_, Coordinates::Plane) => refuse!("position: give x and y, as the problem does"),
        (_, Coordinates::Geographic) => refuse!("position: give lat and lon, as the problem does"),
    };
    if !is_on_map {
        refuse!("position: it is off the map; check the numbers and their order");
    }
    Ok(())
}

/// A route's times must be in order, and only the end of what it is doing can be ahead.
fn validate_times(report: &RouteState, visits: &[Visit], [opens_s, now_s]: [f64; 2]) -> Result<()> {
    let left = visits.iter().enumerate().map(|(index, visit)| {
        let may_be_ahead = index + 1 == visits.len() && report.returned_s.is_none();
        (
            format!("left_at of client {}", quoted(&visit.client)),
            visit.left_s,
            may_be_ahead,
        )
    });
    let times = [("departed_at".into(), report.departed_s, false)]
        .into_iter()
        .chain(left);
    let mut before = ("its depot opens".to_owned(), opens_s);
    for (key, time, may_be_ahead) in times {
        if let Some(time) = time {
            require_in_order(&key, time, &before, Some(now_s).filter(|_| !may_be_ahead))?;
            before = (key, time);
        }
    }
    report.returned_s.map_or(Ok(()), |time| {
        require_in_order("returned_at", time, &before, Some(now_s))
    })?;
    report.ready_s.map_or(Ok(()), |time| {
        require_in_order("ready_at", time, &before, None)
    })
}

fn require_in_order(
    key: &str,
    time: f64,
    (earlier, earlier_s): &(String, f64),
    now_s: Option<f64>,
) -> Result<()> {
    require_valid(key, time)?;
    if time < earlier_s - NOISE_S {
        refuse!(
            "{key} is {}, before {earlier} at {}; check the times, and their order",
            moment(time),
            moment(*earlier_s)
        );
    }
    if let Some(now_s) = now_s.filter(|&now_s| time > now_s + NOISE_S) {
        refuse!(
            "{key} is {}, but now is {}; give only what has happened, and use ready_at for when it can go on",
            moment(time),
            moment(now_s)
        );
    }
    Ok(())
}

/// The earliest time that a report gives.
pub(super) fn first_time_s(report: &RouteState) -> f64 {
    let left = report
        .served
        .iter()
        .chain(&report.failed)
        .map(|visit| visit.left_s);
    left.chain([report.departed_s, report.returned_s, report.ready_s])
        .flatten()
        .fold(f64::INFINITY, f64::min)
}

/// For a route that is not listed: it has followed its plan, or is still broken down.
pub(super) fn unlisted(trip: &Trip) -> RouteState {
    RouteState {
        on_schedule: true,
        broken_down: trip.route.broken_down,
        transfer_s: trip.route.transfer_s,
        ..RouteState::new(&trip.route.id)
    }
}

/// `given`, with every visit that the plan has the truck begin before now, unless the state says otherwise of it.
pub(super) fn as_planned(context: &Context, trip: &Trip, given: &RouteState) -> RouteState {
    let mut report = RouteState {
        served: Vec::new(),
        ..given.clone()
    };

    let mut fetched: Vec<String> = trip
        .past
        .iter()
        .filter_map(Call::transfer)
        .map(|(from, _)| from.clone())
        .collect();
    let mut listed: HashMap<&String, &Visit> = given
        .served
        .iter()
        .map(|visit| (&visit.client, visit))
        .collect();
    // A failure that is on record has had its second try planned.
    let has_failed = |id: &String| {
        given
            .failed
            .iter()
            .filter(|visit| visit.client == *id)
            .count()
            > trip
                .past
                .iter()
                .filter(|call| call.failed() == Some(id))
                .count()
    };
    let problem = context.problem;
    // The plan has the truck load a shipment for this client, and it has not.
    let lacks_shipment = |id: &String, served: &[Visit]| {
        let client = problem.client_index[id];
        let sender = problem
            .shipment_at(client)
            .filter(|it| it.to == client)
            .map(|it| problem.client_id(it.from));
        sender.is_some_and(|sender| {
            trip.past
                .iter()
                .chain(&trip.planned)
                .filter_map(Call::served)
                .any(|id| id == sender)
                && served.iter().all(|visit| visit.client != sender)
        })
    };
    let is_assumed = |id: &String, served: &[Visit]| {
        context.is_open(id) && !has_failed(id) && !lacks_shipment(id, served)
    };
    for id in trip.past.iter().filter_map(Call::served) {
        let is_known = listed.contains_key(id) || trip.confirmed.contains(id);
        if (is_known && !has_failed(id)) || is_assumed(id, &report.served) {
            report
                .served
                .push(listed.remove(id).cloned().unwrap_or(Visit::new(id)));
        }
    }
    for call in trip
        .planned
        .iter()
        .take_while(|call| call.start_s < context.now_s - NOISE_S)
    {
        if let Some(id) = call
            .served()
            .filter(|&id| listed.contains_key(id) || is_assumed(id, &report.served))
        {
            let site = problem.depots.len() + problem.client_index[id];
            if !listed.contains_key(id) && !problem.has_matrix() && call.at != spot(problem, site) {
                // It has gone to an address that was wrong.
                let on_record = trip
                    .past
                    .iter()
                    .filter(|call| call.failed() == Some(id))
                    .count();
                report.failed.retain(|visit| visit.client != *id);
                report
                    .failed
                    .extend(std::iter::repeat_n(Visit::new(id), on_record));
                report.failed.push(Visit {
                    retry_s: Some(context.now_s),
                    ..Visit::new(id)
                });
                continue;
            }
            let left_s = listed
                .remove(id)
                .and_then(|visit| visit.left_s)
                .or(Some(call.leave_s));
            report.served.push(Visit {
                left_s,
                ..Visit::new(id)
            });
        } else if let Some((from, _)) = call
            .transfer()
            .filter(|(from, _)| context.wrecks.contains_key(*from))
        {
            fetched.push(from.clone());
        }
    }
    report.fetched.retain(|from| !fetched.contains(from));
    report.fetched.extend(fetched);
    let others = given
        .served
        .iter()
        .filter(|visit| listed.contains_key(&visit.client));
    report.served.extend(others.cloned());
    report
}
