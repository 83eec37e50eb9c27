//! Joins what has been driven to what is still to come.

use std::collections::{HashMap, HashSet};

use greenhaul_core::{OrderStatus, Timetable, TripStatus};

use super::replanning::Replanning;
use super::snapshot::Snapshot;
use crate::domain::plan::{Leg, Plan, Route, Stop, Undelivered};
use crate::error::Result;
use crate::solve::assemble::{Assignment, plan_of, with_timetable};
use crate::solve::timing::time_route;
use crate::words::quoted;

pub(super) fn whole_day(
    day: &Replanning,
    found: &[Assignment],
    stopped_early: bool,
) -> Result<Plan> {
    let by_slot: HashMap<usize, &Assignment> = found
        .iter()
        .filter(|route| !route.stops.is_empty())
        .map(|route| (route.slot, route))
        .collect();
    let mut snapshot = day.snapshot.clone();
    for (slot, trip) in snapshot
        .trips
        .iter_mut()
        .enumerate()
        .filter(|(slot, _)| !by_slot.contains_key(slot))
    {
        trip.ready_s = day.snapshot.homeward_s[slot].unwrap_or(trip.ready_s);
    }
    let (problem, model) = (&*day.problem, snapshot.model(&day.problem));
    let routes = with_timetable(problem, &model, |timetable| {
        let mut routes = Vec::new();
        for (slot, old) in day.old.routes.iter().enumerate() {
            match by_slot.get(&slot) {
                rest if snapshot.has_left(slot) => {
                    let route = continued(
                        day,
                        &snapshot,
                        timetable,
                        slot,
                        rest.map_or(&[], |rest| &rest.stops),
                    );
                    routes.push(route.map_err(|error| {
                        error.within(format!("route {} cannot get home", quoted(&old.id)))
                    })?);
                }
                Some(assignment) => routes.push(Route {
                    id: old.id.clone(),
                    ..time_route(problem, timetable, assignment, None)?
                }),
                None => {}
            }
        }
        let highest = day
            .old
            .routes
            .iter()
            .filter_map(|route| route.id.strip_prefix('R')?.parse::<u32>().ok())
            .max()
            .unwrap_or(0);
        let taken: HashSet<&String> = day.old.routes.iter().map(|route| &route.id).collect();
        let ids = (u64::from(highest) + 1..)
            .map(|number| format!("R{number}"))
            .filter(|id| !taken.contains(id));
        for (assignment, id) in found
            .iter()
            .filter(|route| route.slot >= day.old.routes.len())
            .zip(ids)
        {
            routes.push(Route {
                id,
                ..time_route(problem, timetable, assignment, None)?
            });
        }
        Ok(routes)
    })?;
    // `snapshot` has idle trucks setting off home before now. Why a client is unserved must be
    // judged from the times that the search was given, which are in `day.snapshot`.
    let model = day.snapshot.model(problem);
    with_timetable(problem, &model, |timetable| {
        plan_of(problem, &model, timetable, routes, stopped_early)
    })
}

/// An old route that has left: its past as recorded, then `stops`.
fn continued(
    day: &Replanning,
    snapshot: &Snapshot,
    timetable: &mut Timetable,
    slot: usize,
    stops: &[u32],
) -> Result<Route> {
    let (problem, old, trip) = (&*day.problem, &day.old.routes[slot], snapshot.trips[slot]);
    let index = |id: &String| problem.client_index.get(id).copied();
    let served = |id: &String| {
        index(id).is_some_and(|client| snapshot.orders[client].status == OrderStatus::Served)
    };
    let broken_down = trip.status == TripStatus::BrokenDown;
    let mut route = Route {
        depart_s: trip.departed_s,
        ready_s: Some(trip.ready_s),
        broken_down,
        stops: Vec::new(),
        legs: Vec::new(),
        ..old.clone()
    };

    let loaded = old.stops.iter().map(|stop| Undelivered {
        client: stop.client.clone(),
        kg: problem.clients[problem.client_index[&stop.client]].delivery_kg,
    });
    let loaded: Vec<Undelivered> = loaded
        .chain(old.undelivered.iter().cloned())
        .filter(|goods| goods.kg > 0.0)
        .collect();
    let to_come: HashSet<usize> = stops.iter().map(|&stop| stop as usize).collect();
    let delivered = |goods: &&Undelivered| {
        served(&goods.client)
            || index(&goods.client).is_some_and(|client| to_come.contains(&client))
    };
    route.undelivered = loaded
        .iter()
        .filter(|goods| !delivered(goods))
        .cloned()
        .collect();

    let (mut load_kg, mut from, mut skipped) = (
        loaded.iter().map(|goods| goods.kg).sum::<f64>(),
        usize::from(trip.depot),
        false,
    );
    let mut detoured = false;
    for (stop, leg) in old.stops.iter().zip(&old.legs) {
        if !served(&stop.client) {
            skipped = true;
            continue;
        }
        let client = problem.client_index[&stop.client];
        let to = problem.depots.len() + client;
        detoured |= skipped;
        // A truck that skipped a cancelled stop drove straight to this one, and has carried
        // a different load than planned ever since.
        let leg = if std::mem::take(&mut skipped) {
            shortcut(day, timetable, [from, to])?
        } else {
            leg.clone()
        };
        route.legs.push(if detoured {
            refuelled(day, slot, leg, load_kg)
        } else {
            leg
        });
        load_kg += problem.clients[client].pickup_kg - problem.clients[client].delivery_kg;
        // A truck that is ahead of the plan did everything by the time that it is ready.
        let [arrive_s, start_s, leave_s] =
            [stop.arrive_s, stop.start_s, stop.leave_s].map(|time| time.min(trip.ready_s));
        route.stops.push(Stop {
            arrive_s,
            start_s,
            leave_s,
            load_kg: load_kg.max(0.0),
            done: true,
            ..stop.clone()
        });
        from = to;
    }
    if let Some(last) = route.stops.last_mut() {
        last.leave_s = trip.ready_s;
    }

    if broken_down {
        let zoned = matches!(problem.core().travel, greenhaul_core::Travel::Zones { .. });
        route.legs.push(Leg {
            path: zoned.then(|| vec![problem.position(from)]),
            speeds_kmh: zoned.then(Vec::new),
            ..Leg::default()
        });
        route.return_s = trip.ready_s;
        return Ok(route);
    }
    let rest = Assignment {
        slot,
        depot: usize::from(trip.depot),
        vehicle_type: usize::from(trip.vehicle_type),
        stops: stops.to_vec(),
    };
    let rest = time_route(problem, timetable, &rest, Some(slot))?;
    route.stops.extend(rest.stops);
    route.legs.extend(rest.legs);
    route.return_s = rest.return_s;
    Ok(route)
}

/// The fastest way between two sites, without its fuel.
fn shortcut(day: &Replanning, timetable: &mut Timetable, [from, to]: [usize; 2]) -> Result<Leg> {
    let (mut path, mut speeds) = (vec![day.problem.position(from)], Vec::new());
    let found = timetable.fastest_path(from, to, |corner, kmh| {
        path.push(corner);
        speeds.push(kmh);
    });
    let Some(leg) = found else {
        crate::error::refuse!(
            "it drove from {} to {}, where there is no road",
            day.problem.site_name(from),
            day.problem.site_name(to)
        );
    };
    let zoned = matches!(
        day.problem.core().travel,
        greenhaul_core::Travel::Zones { .. }
    );
    Ok(Leg {
        distance_km: leg.metres / 1000.0,
        duration_s: leg.seconds,
        fuel_l: 0.0,
        path: zoned.then_some(path),
        speeds_kmh: zoned.then_some(speeds),
        breaks: Vec::new(),
    })
}

/// The leg with the fuel that it takes under `load_kg`.
fn refuelled(day: &Replanning, slot: usize, leg: Leg, load_kg: f64) -> Leg {
    let Some(engine) =
        day.problem.vehicle_types[usize::from(day.snapshot.trips[slot].vehicle_type)].engine
    else {
        return leg;
    };
    let litres = |km: f64, seconds: f64| {
        engine.litres(
            &day.problem.core().fuel,
            &greenhaul_core::Leg::steady(km * 1000.0, seconds),
            load_kg,
        )
    };
    let fuel_l = match leg.path.as_ref().zip(leg.speeds_kmh.as_ref()) {
        Some((path, speeds)) => {
            let lengths = path
                .windows(2)
                .map(|ends| (ends[0][0] - ends[1][0]).abs() + (ends[0][1] - ends[1][1]).abs());
            lengths
                .zip(speeds)
                .map(|(km, kmh)| litres(km, km / kmh * 3600.0))
                .sum()
        }
        None => litres(leg.distance_km, leg.duration_s),
    };
    Leg { fuel_l, ..leg }
}
