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
    pub stops: Vec<u32>,
}

impl From<core::Tour<'_>> for Assignment {
    fn from(tour: core::Tour) -> Self {
        Self {
            slot: tour.slot,
            depot: tour.depot,
            vehicle_type: tour.vehicle_type,
            stops: tour.stops.wide().collect(),
        }
    }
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
        plan_of(problem, &model, timetable, routes.collect(), stopped_early)
    })
}

/// A route without an id. If it continues a `trip` that has left, it holds only what is still to come.
pub(crate) fn time_route(
    problem: &Problem,
    timetable: &mut Timetable,
    assignment: &Assignment,
    trip: Option<usize>,
) -> Result<Route> {
    let mut run = core::Run::wide(assignment.depot, assignment.vehicle_type, &assignment.stops);
    run.trip = trip;
    let passages = timetable
        .time(&run)
        .map_err(|error| problem.explain(&error))?
        .to_vec();
    let legs = passages.iter().enumerate().map(|(index, passage)| {
        let mut leg = Leg {
            distance_km: passage.leg.metres / 1000.0,
            duration_s: passage.leg.seconds,
            fuel_l: passage.fuel_l,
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
        .map(|&client| client as usize)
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

/// Adds a route's figures, as the core's rules measure them. Its passages are taken from the route
/// itself, as in mid-day some of them have been driven and must not change.
fn add_figures(
    problem: &Problem,
    timetable: &mut Timetable,
    route: &Route,
    figures: &mut core::Figures,
) -> Result<()> {
    let mut passages = vec![core::Passage::default(); route.legs.len()];
    for (index, (passage, leg)) in passages.iter_mut().zip(&route.legs).enumerate() {
        let (from, to) = (
            route.stops.get(index.wrapping_sub(1)),
            route.stops.get(index),
        );
        (passage.leg.metres, passage.leg.seconds, passage.fuel_l) =
            (leg.distance_km * 1000.0, leg.duration_s, leg.fuel_l);
        (passage.depart_s, passage.load_kg) = from.map_or_else(
            || (route.depart_s, problem.first_load(route)),
            |stop| (stop.leave_s, stop.load_kg),
        );
        (passage.arrive_s, passage.start_s) = to.map_or((route.return_s, route.return_s), |stop| {
            (stop.arrive_s, stop.start_s)
        });
    }
    let stops: Vec<u32> = route
        .stops
        .iter()
        .map(|stop| problem.client_index[&stop.client] as u32)
        .collect();
    let run = core::Run::wide(
        problem.depot_index[&route.depot],
        problem.vehicle_index[&route.vehicle_type],
        &stops,
    );
    timetable
        .replay(&run, &passages)
        .map_err(|error| problem.explain(&error))?
        .add_to(figures);
    Ok(())
}

/// Adds up the routes, and explains whom they leave out.
pub(crate) fn plan_of(
    problem: &Problem,
    model: &core::Problem,
    timetable: &mut Timetable,
    mut routes: Vec<Route>,
    stopped_early: bool,
) -> Result<Plan> {
    let (mut figures, mut capacity_kg) = (core::Figures::default(), 0.0);
    for route in &mut routes {
        add_figures(problem, timetable, route, &mut figures)?;
        capacity_kg +=
            problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]].capacity_kg;
        emissions::share_out(problem, route);
        tidy_route(route);
    }
    let open: BTreeSet<usize> = routes
        .iter()
        .map(|route| problem.depot_index[&route.depot])
        .collect();
    let opening = open
        .iter()
        .map(|&depot| problem.depots[depot].opening_cost)
        .sum();
    let money = figures.cost;
    let cost = Cost::from_parts([
        opening,
        money.vehicles,
        money.fuel,
        money.co2,
        money.waiting,
        money.distance,
        money.duration,
    ]);
    let totals = Totals {
        distance_km: tidy(figures.distance_km),
        duration_s: tidy(figures.duration_s),
        wait_s: tidy(figures.wait_s),
        fuel_l: tidy(figures.fuel_l),
        co2_kg: tidy(figures.co2_kg),
        utilisation: if capacity_kg > 0.0 {
            tidy(figures.peak_kg / capacity_kg)
        } else {
            0.0
        },
    };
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
    Ok(Plan {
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
    })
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
