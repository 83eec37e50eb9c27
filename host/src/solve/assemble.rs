//! Turns the search's decisions into a plan with its costs and totals.

use std::collections::{BTreeSet, HashSet};

use greenhaul_core as core;

use super::timing::time_day;
use super::{emissions, unserved};
use crate::domain::bounds::VERSION;
use crate::domain::plan::{Cost, Leg, Plan, Route, SearchRecord, Totals, Unserved, tidy};
use crate::error::Result;
use crate::problem::Problem;

// `replan` imports these from here.
use super::assignment::Assignment;
use super::timetable::with_timetable;

/// The plan for a day that has not begun. Trucks are ordered by depot and departure, and each
/// one's trips follow each other.
pub(crate) fn fresh_plan(
    problem: &Problem,
    routes: &[Assignment],
    stopped_early: bool,
) -> Result<Plan> {
    let model = problem.core();
    with_timetable(problem, &model, |timetable| {
        let (mut timed, mut figures) = (Vec::new(), core::Figures::default());
        for assignment in routes.iter().filter(|route| !route.stops.is_empty()) {
            let trips = time_day(problem, timetable, assignment, None, &mut figures)?;
            timed.push((assignment, trips));
        }
        timed.sort_by(|(a, first), (b, second)| {
            a.depot
                .cmp(&b.depot)
                .then(first[0].depart_s.total_cmp(&second[0].depart_s))
                .then(a.stops.cmp(&b.stops))
        });
        let (named, mut routes) = (problem.has_fleet_rules(), Vec::new());
        let mut numbers = vec![0; problem.vehicle_types.len()];
        for (&Assignment { vehicle_type, .. }, trips) in timed {
            let vehicle =
                named.then(|| next_name(problem, vehicle_type, &mut numbers[vehicle_type]));
            for trip in trips {
                routes.push(Route {
                    id: format!("R{}", routes.len() + 1),
                    vehicle: vehicle.clone(),
                    ..trip
                });
            }
        }
        let mut plan = summed(problem, routes, figures, |_| true);
        unserved::explain(problem, timetable, &mut plan, stopped_early);
        Ok(plan)
    })
}

/// The type's id if it is one truck, and else with a number that no other type has in its id.
pub(crate) fn next_name(problem: &Problem, vehicle_type: usize, number: &mut usize) -> String {
    let given = &problem.file.vehicle_types[vehicle_type];
    *number += 1;
    if given.count == Some(1) && *number == 1 {
        return given.id.clone();
    }
    let name = format!("{} {number}", given.id);
    if problem.vehicle_index.contains_key(&name) {
        next_name(problem, vehicle_type, number)
    } else {
        name
    }
}

/// Adds depots and optional clients to the routes' `figures`. The clients that are left out,
/// although they are wanted, are listed without reasons.
pub(crate) fn summed(
    problem: &Problem,
    mut routes: Vec<Route>,
    figures: core::Figures,
    is_wanted: impl Fn(usize) -> bool,
) -> Plan {
    let (mut peak_kg, mut capacity_kg) = (0.0, 0.0);
    for route in &mut routes {
        let transfers = route
            .legs
            .iter()
            .flat_map(Leg::waypoints)
            .filter_map(|it| it.load_kg);
        let loads = route.stops.iter().map(|stop| stop.load_kg).chain(transfers);
        peak_kg += loads.fold(problem.first_load(route), f64::max);
        capacity_kg +=
            problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]].capacity_kg;
        emissions::share_out(problem, route);
        tidy_route(route);
    }
    let served: HashSet<&str> = routes
        .iter()
        .flat_map(|route| &route.stops)
        .map(|stop| stop.client.as_str())
        .collect();
    let left_out = (problem.file.clients().iter().enumerate())
        .filter(|&(index, client)| is_wanted(index) && !served.contains(client.id.as_str()))
        .map(|(_, client)| client);
    let skipped = left_out.clone().filter_map(|client| client.skip_cost);
    let unserved = left_out
        .map(|client| Unserved {
            client: client.id.clone(),
            reason: String::new(),
            detail: String::new(),
            meta: client.meta.clone(),
        })
        .collect();
    let open: BTreeSet<usize> = routes
        .iter()
        .flat_map(|route| route.end_depot.iter().chain([&route.depot]))
        .map(|id| problem.depot_index[id])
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
        money.driving,
        money.lateness,
        skipped.sum(),
        money.electricity,
        money.service,
        money.tolls,
    ]);
    let uses_energy = figures.fuel_l + figures.energy_kwh > 0.0;
    let has_upstream = routes
        .iter()
        .all(|route| problem.has_upstream(problem.vehicle_index[&route.vehicle_type]));
    let totals = Totals {
        distance_km: tidy(figures.distance_km),
        duration_s: tidy(figures.duration_s),
        wait_s: tidy(figures.wait_s),
        fuel_l: tidy(figures.fuel_l),
        co2_kg: tidy(figures.co2_kg),
        energy_kwh: (figures.energy_kwh > 0.0).then(|| tidy(figures.energy_kwh)),
        co2_ttw_kg: uses_energy.then(|| tidy(figures.co2_ttw_kg)),
        co2_wtw_kg: (uses_energy && has_upstream).then(|| tidy(figures.co2_wtw_kg)),
        utilisation: if capacity_kg > 0.0 {
            tidy(peak_kg / capacity_kg)
        } else {
            0.0
        },
    };
    Plan {
        roads: None,
        version: VERSION,
        meta: problem.file.meta.clone(),
        cost,
        totals,
        open_depots: open
            .iter()
            .map(|&depot| problem.site_id(depot).into())
            .collect(),
        omits_open_depots: false,
        unserved,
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
    route.ready_s = route.ready_s.map(tidy);
    route.legs.iter_mut().for_each(tidy_leg);
}

pub(crate) fn tidy_leg(leg: &mut Leg) {
    tidy_all([&mut leg.distance_km, &mut leg.duration_s, &mut leg.fuel_l]);
    leg.energy_kwh = leg.energy_kwh.map(tidy);
    for pause in &mut leg.breaks {
        tidy_all([&mut pause.start_s, &mut pause.duration_s]);
    }
    for part in &mut leg.parts {
        tidy_leg(&mut part.drive);
        if let Some(to) = &mut part.to {
            tidy_all([&mut to.arrive_s, &mut to.start_s, &mut to.leave_s]);
        }
    }
}
