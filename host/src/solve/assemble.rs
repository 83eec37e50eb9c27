//! Turns the search's decisions into a plan with paths, times, loads and costs.

use std::collections::{BTreeSet, HashSet};

use greenhaul_core::{self as core, Timetable};

use super::{emissions, unserved};
use crate::domain::bounds::VERSION;
use crate::domain::plan::{Cost, Leg, Plan, Route, SearchRecord, Stop, Totals, tidy};
use crate::error::Result;
use crate::problem::Problem;

/// What the search decides for one route.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    /// When replanning, a slot below the number of old routes continues that route.
    pub slot: usize,
    pub depot: usize,
    pub vehicle_type: usize,
    pub stops: Vec<u16>,
}

/// Calls `work` with the core's exact scheduler. `model` is `problem` in the core's terms, in mid-day or not.
pub(crate) fn with_timetable<T>(
    problem: &Problem,
    model: &core::Problem,
    work: impl FnOnce(&mut Timetable) -> Result<T>,
) -> Result<T> {
    let mut storage = vec![0; Timetable::words(model).map_err(|error| problem.explain(&error))?];
    work(&mut Timetable::new(model, &mut storage).map_err(|error| problem.explain(&error))?)
}

/// The plan for a day that has not begun. Routes are numbered by depot and departure.
pub(crate) fn fresh_plan(
    problem: &Problem,
    routes: &[Assignment],
    stopped_early: bool,
) -> Result<Plan> {
    let model = problem.core();
    with_timetable(problem, &model, |timetable| {
        let mut timed = Vec::new();
        for assignment in routes.iter().filter(|route| !route.stops.is_empty()) {
            timed.push((
                assignment,
                time_route(problem, timetable, assignment, None)?,
            ));
        }
        timed.sort_by(|(a, first), (b, second)| {
            a.depot
                .cmp(&b.depot)
                .then(first.depart_s.total_cmp(&second.depart_s))
                .then(a.stops.cmp(&b.stops))
        });
        let routes = timed
            .into_iter()
            .zip(1..)
            .map(|((_, route), number)| Route {
                id: format!("R{number}"),
                ..route
            });
        Ok(plan_of(
            problem,
            &model,
            timetable,
            routes.collect(),
            stopped_early,
        ))
    })
}

/// A route without an id. If it continues a `trip` that has left, it holds only what is still to come.
pub(crate) fn time_route(
    problem: &Problem,
    timetable: &mut Timetable,
    assignment: &Assignment,
    trip: Option<usize>,
) -> Result<Route> {
    let mut run = core::Run::new(assignment.depot, assignment.vehicle_type, &assignment.stops);
    run.trip = trip;
    let passages = timetable
        .time(&run)
        .map_err(|error| problem.explain(&error))?
        .to_vec();
    let (model, engine) = (
        problem.core(),
        problem.vehicle_types[assignment.vehicle_type].engine,
    );
    let legs = passages.iter().enumerate().map(|(index, passage)| {
        let mut leg = Leg {
            distance_km: passage.leg.metres / 1000.0,
            duration_s: passage.leg.seconds,
            fuel_l: engine.map_or(0.0, |engine| {
                engine.litres(&model.fuel, &passage.leg, passage.load_kg)
            }),
            path: None,
            speeds_kmh: None,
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
    });
    let stops = assignment
        .stops
        .iter()
        .map(|&client| usize::from(client))
        .zip(passages.windows(2))
        .map(|(client, pair)| Stop {
            client: problem.client_id(client).into(),
            arrive_s: pair[0].arrive_s,
            start_s: pair[0].start_s,
            leave_s: pair[1].depart_s,
            load_kg: pair[1].load_kg,
            co2_kg: 0.0,
            co2_g_per_tkm: None,
            done: false,
            meta: problem.file.clients()[client].meta.clone(),
        });
    let (depot, vehicle) = (
        &problem.file.depots[assignment.depot],
        &problem.file.vehicle_types[assignment.vehicle_type],
    );
    Ok(Route {
        id: String::new(),
        depot: depot.id.clone(),
        vehicle_type: vehicle.id.clone(),
        depart_s: passages[0].depart_s,
        return_s: passages[passages.len() - 1].arrive_s,
        ready_s: None,
        broken_down: false,
        undelivered: Vec::new(),
        depot_meta: depot.meta.clone(),
        vehicle_meta: vehicle.meta.clone(),
        stops: stops.collect(),
        legs: legs.collect(),
    })
}

/// Adds up the routes, and explains whom they leave out.
pub(crate) fn plan_of(
    problem: &Problem,
    model: &core::Problem,
    timetable: &mut Timetable,
    mut routes: Vec<Route>,
    stopped_early: bool,
) -> Plan {
    let (mut totals, mut fixed, mut peak, mut capacity) = (Totals::default(), 0.0, 0.0, 0.0);
    for route in &mut routes {
        let vehicle = &problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]];
        totals.distance_km += route.distance_km();
        totals.fuel_l += route.fuel_l();
        totals.wait_s += route
            .stops
            .iter()
            .map(|stop| stop.start_s - stop.arrive_s)
            .sum::<f64>();
        totals.duration_s += route.return_s - route.depart_s;
        fixed += vehicle.fixed_cost;
        peak += route
            .stops
            .iter()
            .map(|stop| stop.load_kg)
            .fold(problem.first_load(route), f64::max);
        capacity += vehicle.capacity_kg;
        emissions::share_out(problem, route);
        tidy_route(route);
    }
    totals.co2_kg = totals.fuel_l * model.fuel.co2_kg_per_l;
    totals.utilisation = if capacity > 0.0 { peak / capacity } else { 0.0 };
    let open: BTreeSet<usize> = routes
        .iter()
        .map(|route| problem.depot_index[&route.depot])
        .collect();
    let prices = model.prices;
    let cost = Cost::from_parts([
        open.iter()
            .map(|&depot| problem.depots[depot].opening_cost)
            .sum(),
        fixed,
        totals.fuel_l * prices.fuel_per_l,
        totals.co2_kg * prices.co2_per_kg,
        totals.wait_s / 60.0 * prices.wait_per_min,
        totals.distance_km * prices.distance_per_km,
        totals.duration_s / 60.0 * prices.duration_per_min,
    ]);
    let Totals {
        distance_km,
        duration_s,
        wait_s,
        fuel_l,
        co2_kg,
        utilisation,
    } = &mut totals;
    tidy_all([distance_km, duration_s, wait_s, fuel_l, co2_kg, utilisation]);
    let served: HashSet<&str> = routes
        .iter()
        .flat_map(|route| &route.stops)
        .map(|stop| stop.client.as_str())
        .collect();
    let wanted = |&client: &usize| {
        model
            .day
            .is_none_or(|day| day.orders[client].status != core::OrderStatus::Cancelled)
    };
    let left_out = (0..problem.clients.len())
        .filter(wanted)
        .filter(|&client| !served.contains(problem.client_id(client)));
    Plan {
        version: VERSION,
        meta: problem.file.meta.clone(),
        cost,
        totals,
        open_depots: open
            .iter()
            .map(|&depot| problem.site_id(depot).into())
            .collect(),
        omits_open_depots: false,
        unserved: unserved::explain(
            problem,
            model,
            timetable,
            &routes,
            &left_out.collect::<Vec<_>>(),
            stopped_early,
        ),
        routes,
        day: None,
        search: SearchRecord::default(),
    }
}

fn tidy_all<const N: usize>(figures: [&mut f64; N]) {
    for figure in figures {
        *figure = tidy(*figure);
    }
}

fn tidy_route(route: &mut Route) {
    tidy_all([&mut route.depart_s, &mut route.return_s]);
    for stop in &mut route.stops {
        tidy_all([
            &mut stop.arrive_s,
            &mut stop.start_s,
            &mut stop.leave_s,
            &mut stop.load_kg,
            &mut stop.co2_kg,
        ]);
        stop.co2_g_per_tkm = stop.co2_g_per_tkm.map(tidy);
    }
    for leg in &mut route.legs {
        tidy_all([&mut leg.distance_km, &mut leg.duration_s, &mut leg.fuel_l]);
    }
}
