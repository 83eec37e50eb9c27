//! Joins what has been driven to what is still to come.

use std::collections::{HashMap, HashSet};

use greenhaul_core::{self as core, Timetable, TripStatus};

use super::call::{self, Call, Purpose, Stage};
use super::legs::no_leg;
use super::replanning::Replanning;
use super::snapshot::Snapshot;
use super::spots::spot;
use super::trip::Trip;
use super::trucks::{Fleet, Truck};
use crate::domain::day::{Goods, Spot};
use crate::domain::plan::{Plan, Route};
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::assemble::{next_name, summed};
use crate::solve::assignment::Assignment;
use crate::solve::timing::{Walked, blank_route, walk};

/// A route, and its passages for the core to measure.
type Folded = (Route, Vec<core::Passage>);

/// The calls of each trip of a route that starts at `from`.
pub(super) fn calls(
    problem: &Problem,
    snapshot: &Snapshot,
    fleet: &Fleet,
    from: &Spot,
    route: &Assignment,
    walked: Walked,
) -> Vec<Vec<Call>> {
    let (mut trips, mut own, mut from) = (Vec::new(), Vec::<Call>::new(), from.clone());
    for (index, (passage, leg)) in walked.passages.iter().zip(walked.legs).enumerate() {
        let stop = route.stops.get(index).map(|&stop| stop as usize);
        let (purpose, at) = match stop {
            None => (
                Purpose::End,
                problem
                    .end_of(route.vehicle_type, route.depot)
                    .map_or(from.clone(), |end| spot(problem, end)),
            ),
            Some(stop) if stop == core::Run::RELOAD as usize => {
                (Purpose::End, spot(problem, route.depot))
            }
            Some(client) => match client
                .checked_sub(problem.clients.len())
                .map(|index| &snapshot.fetches[index])
            {
                Some(fetch) => (
                    Purpose::Transfer {
                        from: fleet.trips[fetch.trip].route.id.clone(),
                        goods: fetch.goods.clone(),
                    },
                    fetch.at.clone(),
                ),
                None => (
                    Purpose::Serve {
                        late_s: Some(passage.late_s),
                        begun_s: None,
                    },
                    spot(problem, problem.depots.len() + client),
                ),
            },
        };
        let mut call = Call {
            stage: Stage::Planned,
            load_kg: passage.load_kg,
            wait_s: Some(passage.wait_s),
            ..Call::new(purpose, [&from, &at], leg, passage.depart_s)
        };
        let next = walked.passages.get(index + 1).filter(|_| !call.is_end());
        (call.arrive_s, call.start_s, call.leave_s) = (
            passage.arrive_s,
            passage.start_s,
            next.map_or(passage.start_s, |next| next.depart_s),
        );
        from = at;
        // The goods of several clients change trucks at one call.
        match (
            own.last_mut().map(|last| &mut last.purpose),
            call.transfer(),
        ) {
            (Some(Purpose::Transfer { from, goods }), Some((same, more)))
                if from == same && call.leg.breaks.is_empty() =>
            {
                goods.extend_from_slice(more)
            }
            _ if call.is_end() => trips.push(own.drain(..).chain([call]).collect()),
            _ => own.push(call),
        }
    }
    trips
}

/// The plan for the whole day, without reasons for those whom it leaves out.
pub(super) fn whole_day(
    day: &Replanning,
    timetable: &mut Timetable,
    found: &[Assignment],
) -> Result<Plan> {
    let (problem, old) = (&*day.problem, day.fleet.trucks.len());
    let by_slot: HashMap<usize, &Assignment> =
        found.iter().map(|route| (route.slot, route)).collect();
    let idle = day
        .snapshot
        .remainders()
        .into_iter()
        .map(|route| Assignment {
            stops: Vec::new(),
            ..route
        });
    let routes = idle.map(|idle| by_slot.get(&idle.slot).map_or(idle, |&route| route.clone()));
    let (mut trucks, mut figures) = (Vec::new(), core::Figures::default());
    for route in routes.chain(found.iter().filter(|route| route.slot >= old).cloned()) {
        let (own, passages): (Vec<Route>, Vec<_>) =
            truck_day(day, timetable, &route)?.into_iter().unzip();
        timetable
            .replay(&route.run(), &passages.concat(), &mut figures)
            .map_err(|error| problem.explain(&error))?;
        trucks.push(own);
    }
    name(day, &mut trucks);
    let cancelled: HashSet<&str> = day.record.cancelled.iter().map(String::as_str).collect();
    Ok(summed(problem, trucks.concat(), figures, |client| {
        !cancelled.contains(problem.client_id(client))
    }))
}

/// All the routes of one truck. One that is new has no id as yet.
fn truck_day(
    day: &Replanning,
    timetable: &mut Timetable,
    route: &Assignment,
) -> Result<Vec<Folded>> {
    let (problem, trips, now_s) = (&*day.problem, &day.fleet.trips, day.record.now_s);
    let none = Truck {
        left: Vec::new(),
        to_come: Vec::new(),
    };
    let truck = day.fleet.trucks.get(route.slot).unwrap_or(&none);
    let status = day
        .snapshot
        .trips
        .get(route.slot)
        .map_or(TripStatus::AtDepot, |trip| trip.status);
    let last = truck.left.last().map(|&trip| &trips[trip]);
    let is_where_it_ends = problem
        .end_of(route.vehicle_type, route.depot)
        .is_none_or(|end| end == route.depot);
    let drives = !route.stops.is_empty()
        || match status {
            TripStatus::UnderWay => last.is_some_and(|trip| !trip.is_finished),
            TripStatus::Home => !is_where_it_ends,
            _ => false,
        };
    let (mut ahead, mut is_stranded) = (Vec::new(), false);
    if drives {
        let walked = walk(
            timetable,
            &route.continuation(),
            &mut core::Figures::default(),
        )
        .map_err(|error| problem.explain(&error))?;
        is_stranded = walked.lacks_road && route.stops.is_empty();
        let depot = spot(problem, route.depot);
        if !is_stranded {
            ahead = calls(
                problem,
                &day.snapshot,
                &day.fleet,
                last.map_or(&depot, |trip| trip.here().0),
                route,
                walked,
            );
        }
    }
    let mut ahead = ahead.into_iter();
    let mut routes: Vec<Folded> = Vec::new();
    for trip in truck.left.iter().map(|&trip| &trips[trip]) {
        let rest = if trip.arrival().is_some() {
            Some(Vec::new())
        } else {
            ahead.next()
        };
        let mut folded = begun(problem, trip, rest, now_s);
        folded.0.stranded = is_stranded && trip.arrival().is_none();
        routes.push(folded);
    }
    let mut old = truck.to_come.iter().map(|&trip| &trips[trip].route);
    for calls in ahead {
        let mut new = Route {
            depart_s: calls[0].depart_s,
            ..blank_route(problem, route.depot, route.vehicle_type)
        };
        new.id = old.next().map_or(String::new(), |old| old.id.clone());
        let passages = fold(problem, &mut new, &to_load(problem, &calls), &calls, now_s);
        routes.push((new, passages));
    }
    let first = truck
        .left
        .iter()
        .chain(&truck.to_come)
        .map(|&trip| &trips[trip])
        .next();
    let name = first
        .filter(|first| first.vehicle_type == route.vehicle_type)
        .and_then(|first| first.route.vehicle.clone());
    routes
        .iter_mut()
        .for_each(|(route, _)| route.vehicle.clone_from(&name));
    Ok(routes)
}

/// A trip that has left. Without a `rest` it ends where it is.
fn begun(problem: &Problem, trip: &Trip, rest: Option<Vec<Call>>, now_s: f64) -> Folded {
    let mut calls = trip.past.clone();
    match rest {
        Some(rest) => calls.extend(rest),
        None => {
            // It need not have waited until now for a stop that has not come.
            if trip.is_finished {
                calls.pop_if(|call| {
                    call.is_pass() && call.from == call.at && call.leg.breaks.is_empty()
                });
            }
            let (at, end_s) = calls
                .last()
                .map_or(trip.here(), |call| (&call.at, call.leave_s));
            calls.push(Call {
                stage: Stage::Planned,
                ..Call::new(Purpose::End, [at; 2], no_leg(problem, at), end_s)
            });
        }
    }
    let last_served = calls
        .iter()
        .rfind(|call| call.stage == Stage::Done && call.served().is_some());
    let mut route = Route {
        ready_s: Some(last_served.map_or(trip.set_off_s, |call| call.leave_s)),
        returned: trip.arrival().is_some(),
        undelivered: trip.undelivered(calls.iter()),
        ..trip.route.clone()
    };
    let passages = fold(problem, &mut route, &trip.loaded, &calls, now_s);
    for stop in &mut route.stops {
        stop.assumed = stop.done && !trip.confirmed.contains(&stop.client);
    }
    (route, passages)
}

/// As [`call::fold`], and says where the route ends.
fn fold(
    problem: &Problem,
    route: &mut Route,
    loaded: &[Goods],
    calls: &[Call],
    now_s: f64,
) -> Vec<core::Passage> {
    let passages = call::fold(problem, route, loaded, calls.iter(), now_s);
    let is_open = problem
        .vehicle_rules(problem.vehicle_index[&route.vehicle_type])
        .end
        == core::End::Open;
    let end = calls.last().filter(|end| {
        end.stage == Stage::Done || end.from != end.at || !(is_open || route.broken_down)
    });
    route.end_depot = end
        .filter(|end| end.at.remaining.is_none())
        .and_then(|end| end.at.depot.clone())
        .filter(|end| *end != route.depot);
    if let Some(last) = route.legs.last_mut().filter(|_| is_open && end.is_none()) {
        // An open end has no path.
        let drive = last.parts.last_mut().map(|part| &mut part.drive);
        match drive {
            Some(drive) => (drive.path, drive.speeds_kmh) = (None, None),
            None => (last.path, last.speeds_kmh) = (None, None),
        }
    }
    passages
}

/// What a trip that has not left takes from its depot.
fn to_load(problem: &Problem, calls: &[Call]) -> Vec<Goods> {
    let fetched: Vec<&Goods> = calls
        .iter()
        .filter_map(Call::transfer)
        .flat_map(|(_, goods)| goods)
        .collect();
    let mut goods = problem.goods_for(
        calls
            .iter()
            .filter_map(Call::served)
            .map(|id| problem.client_index[id]),
    );
    goods.retain(|goods| !fetched.contains(&goods));
    goods
}

/// Gives new routes their ids, and trucks their names if the plan needs any.
fn name(day: &Replanning, trucks: &mut [Vec<Route>]) {
    let (problem, old) = (&*day.problem, &day.old.routes);
    let numbers = old
        .iter()
        .filter_map(|route| route.id.strip_prefix('R')?.parse::<u32>().ok());
    let taken: HashSet<&String> = old.iter().map(|route| &route.id).collect();
    let mut ids = (u64::from(numbers.max().unwrap_or(0)) + 1..)
        .map(|number| format!("R{number}"))
        .filter(|id| !taken.contains(id));
    for route in trucks
        .iter_mut()
        .flatten()
        .filter(|route| route.id.is_empty())
    {
        route.id = ids.next().unwrap_or_default();
    }
    let taken: HashSet<String> = trucks
        .iter()
        .flatten()
        .filter_map(|route| route.vehicle.clone())
        .collect();
    if problem.has_fleet_rules()
        || !taken.is_empty()
        || trucks.iter().any(|routes| routes.len() > 1)
    {
        let mut numbers = vec![0; problem.vehicle_types.len()];
        for routes in trucks
            .iter_mut()
            .filter(|routes| routes.first().is_some_and(|first| first.vehicle.is_none()))
        {
            let vehicle_type = problem.vehicle_index[&routes[0].vehicle_type];
            let name = std::iter::repeat_with(|| {
                next_name(problem, vehicle_type, &mut numbers[vehicle_type])
            })
            .find(|name| !taken.contains(name));
            routes
                .iter_mut()
                .for_each(|route| route.vehicle.clone_from(&name));
        }
    }
}
