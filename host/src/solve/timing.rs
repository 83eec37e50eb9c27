//! From a truck's stops to its routes, with paths, times, breaks and loads.

use greenhaul_core::{self as core, Timetable};

use super::assemble::Assignment;
use crate::domain::plan::{Leg, Pause, Route, Stop, tidy};
use crate::error::Result;
use crate::problem::Problem;

/// A route without an id, for a truck that does not reload. If it continues a `trip` that has left,
/// it holds only what is still to come.
pub(crate) fn time_route(
    problem: &Problem,
    timetable: &mut Timetable,
    assignment: &Assignment,
    trip: Option<usize>,
) -> Result<Route> {
    let mut figures = core::Figures::default();
    Ok(time_day(problem, timetable, assignment, trip, &mut figures)?.remove(0))
}

/// A route for each trip, without ids and the truck's name. Adds the day to `figures`.
pub(super) fn time_day(
    problem: &Problem,
    timetable: &mut Timetable,
    assignment: &Assignment,
    trip: Option<usize>,
    figures: &mut core::Figures,
) -> Result<Vec<Route>> {
    let mut run = assignment.run();
    run.trip = trip;
    let explain = |error| problem.explain(&error);
    let walk = timetable.walk(&run).map_err(explain)?;
    walk.add_to(figures);
    let (passages, pauses) = (walk.passages().to_vec(), walk.pauses().to_vec());
    let mut lacks_road = false;
    walk.broken_rules(|violation| lacks_road |= violation.rule == "road");
    if lacks_road {
        // Its error names the two sites.
        timetable.time(&run).map_err(explain)?;
    }
    let mut legs: Vec<Leg> = (passages.iter().enumerate())
        .map(|(index, passage)| leg(timetable, index, passage))
        .collect();
    for pause in pauses {
        (legs[pause.passage as usize].breaks).push(Pause::new(pause.start_s, pause.duration_s));
    }
    let (mut legs, mut ahead, mut routes) = (legs.into_iter(), &passages[..], Vec::new());
    for clients in assignment.stops.split(|&stop| stop == core::Run::RELOAD) {
        let (own, later) = ahead.split_at(clients.len() + 1);
        let legs = legs.by_ref().take(own.len()).collect();
        routes.push(route(problem, assignment, clients, own, legs));
        ahead = later;
    }
    if let core::End::Depot(end) = problem.vehicle_rules(assignment.vehicle_type).end
        && let Some(last) = routes.last_mut().filter(|_| end != assignment.depot)
    {
        last.end_depot = Some(problem.site_id(end).into());
    }
    Ok(routes)
}

/// Of the route that was walked last.
fn leg(timetable: &mut Timetable, index: usize, passage: &core::Passage) -> Leg {
    let mut leg = Leg {
        distance_km: passage.leg.metres / 1000.0,
        duration_s: passage.leg.seconds,
        fuel_l: passage.fuel_l,
        ..Leg::default()
    };
    let (mut corners, mut speeds) = (Vec::new(), Vec::new());
    if let Some(start) = timetable.path(index, |corner, kmh| {
        corners.push(corner);
        speeds.push(kmh);
    }) {
        corners.insert(0, start);
        (leg.path, leg.speeds_kmh) = (Some(corners), Some(speeds));
    }
    leg
}

fn route(
    problem: &Problem,
    assignment: &Assignment,
    clients: &[u32],
    passages: &[core::Passage],
    legs: Vec<Leg>,
) -> Route {
    let stop = |(&client, pair): (&u32, &[core::Passage])| {
        let given = &problem.file.clients()[client as usize];
        Stop {
            client: given.id.clone(),
            arrive_s: pair[0].arrive_s,
            start_s: pair[0].start_s,
            leave_s: pair[1].depart_s,
            load_kg: pair[1].load_kg,
            load: (problem.fleet.units.iter().cloned())
                .zip(pair[1].load.map(tidy))
                .collect(),
            late_s: Some(tidy(pair[0].late_s)).filter(|&late_s| late_s > 0.0),
            co2_kg: 0.0,
            co2_g_per_tkm: None,
            done: false,
            meta: given.meta.clone(),
        }
    };
    let (depot, vehicle) = (
        &problem.file.depots[assignment.depot],
        &problem.file.vehicle_types[assignment.vehicle_type],
    );
    let last_breaks = legs[clients.len()].breaks.iter();
    Route {
        id: String::new(),
        depot: depot.id.clone(),
        end_depot: None,
        vehicle_type: vehicle.id.clone(),
        vehicle: None,
        depart_s: passages[0].depart_s,
        return_s: (last_breaks.map(Pause::end_s)).fold(passages[clients.len()].arrive_s, f64::max),
        ready_s: None,
        broken_down: false,
        undelivered: Vec::new(),
        depot_meta: depot.meta.clone(),
        vehicle_meta: vehicle.meta.clone(),
        stops: clients.iter().zip(passages.windows(2)).map(stop).collect(),
        legs,
    }
}
