//! From a truck's stops to its routes, with paths, times, breaks and loads.

use greenhaul_core::{self as core, Timetable};

use super::assignment::Assignment;
use crate::domain::plan::{Leg, Pause, Route, Stop, tidy};
use crate::error::Result;
use crate::problem::Problem;

/// The exact walk of a run: its passages, and the leg of each with its path and breaks.
pub(crate) struct Walked {
    pub passages: Vec<core::Passage>,
    pub legs: Vec<Leg>,
    /// Some leg has no road, and so no length.
    pub lacks_road: bool,
}

/// Adds the run to `figures`.
pub(crate) fn walk(
    timetable: &mut Timetable,
    run: &core::Run,
    figures: &mut core::Figures,
) -> std::result::Result<Walked, core::Error> {
    let walk = timetable.walk(run)?;
    walk.add_to(figures);
    let is_electric = walk.is_electric();
    let (passages, pauses) = (walk.passages().to_vec(), walk.pauses().to_vec());
    let mut lacks_road = false;
    walk.broken_rules(|violation| lacks_road |= violation.rule == "road");
    let mut legs: Vec<Leg> = (passages.iter().enumerate())
        .map(|(index, passage)| Leg {
            energy_kwh: is_electric.then_some(passage.energy_kwh),
            ..leg(timetable, index, passage)
        })
        .collect();
    for pause in pauses {
        (legs[pause.passage as usize].breaks).push(Pause::new(pause.start_s, pause.duration_s));
    }
    Ok(Walked {
        passages,
        legs,
        lacks_road,
    })
}

/// A route for each trip of a truck that has not left, without ids and the truck's name. It leaves
/// at `depart_s` if that is given and allowed. Adds the day to `figures`.
pub(crate) fn time_day(
    problem: &Problem,
    timetable: &mut Timetable,
    assignment: &Assignment,
    depart_s: Option<f64>,
    figures: &mut core::Figures,
) -> Result<Vec<Route>> {
    let mut run = assignment.run();
    run.depart_s = depart_s;
    let explain = |error| problem.explain(&error);
    let Walked {
        passages,
        legs,
        lacks_road,
    } = walk(timetable, &run, figures).map_err(explain)?;
    if lacks_road {
        // Its error names the two sites.
        timetable.time(&run).map_err(explain)?;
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
            load: problem.named_amounts(pair[1].load.map(tidy)),
            late_s: Some(tidy(pair[0].late_s)).filter(|&late_s| late_s > 0.0),
            co2_kg: 0.0,
            co2_g_per_tkm: None,
            done: false,
            assumed: false,
            approached: false,
            begun_s: None,
            meta: given.meta.clone(),
        }
    };
    let last_breaks = legs[clients.len()].breaks.iter();
    Route {
        depart_s: passages[0].depart_s,
        return_s: (last_breaks.map(Pause::end_s)).fold(passages[clients.len()].arrive_s, f64::max),
        stops: clients.iter().zip(passages.windows(2)).map(stop).collect(),
        legs,
        ..blank_route(problem, assignment.depot, assignment.vehicle_type)
    }
}

/// Without an id, times, stops or legs.
pub(crate) fn blank_route(problem: &Problem, depot: usize, vehicle_type: usize) -> Route {
    let (depot, vehicle) = (
        &problem.file.depots[depot],
        &problem.file.vehicle_types[vehicle_type],
    );
    Route {
        id: String::new(),
        depot: depot.id.clone(),
        end_depot: None,
        vehicle_type: vehicle.id.clone(),
        vehicle: None,
        depart_s: 0.0,
        return_s: 0.0,
        ready_s: None,
        returned: false,
        broken_down: false,
        transfer_s: None,
        stranded: false,
        undelivered: Vec::new(),
        depot_meta: depot.meta.clone(),
        vehicle_meta: vehicle.meta.clone(),
        stops: Vec::new(),
        legs: Vec::new(),
    }
}
