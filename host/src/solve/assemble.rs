//! Turns the search's decisions into a plan with its costs and totals.

use std::collections::{BTreeSet, HashSet};

use greenhaul_core::{self as core, Timetable};

use super::timing::time_day;
use super::{emissions, unserved};
use crate::domain::bounds::VERSION;
use crate::domain::plan::{Cost, Plan, Route, SearchRecord, Totals, tidy};
use crate::error::Result;
use crate::problem::Problem;

/// What the search decides for one truck.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    /// When replanning, a slot below the number of old routes continues that route.
    pub slot: usize,
    pub depot: usize,
    pub vehicle_type: usize,
    /// Clients, and [`core::Run::RELOAD`] between two trips.
    pub stops: Vec<u32>,
}

impl Assignment {
    pub fn run(&self) -> core::Run<'_> {
        core::Run::wide(self.depot, self.vehicle_type, &self.stops)
    }

    pub fn clients(&self) -> impl Iterator<Item = usize> + '_ {
        let clients = self.stops.iter().filter(|&&stop| stop != core::Run::RELOAD);
        clients.map(|&client| client as usize)
    }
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
        Ok(summed(
            problem,
            &model,
            timetable,
            routes,
            figures,
            stopped_early,
        ))
    })
}

/// The type's id if it is one truck, and else with a number that no other type has in its id.
fn next_name(problem: &Problem, vehicle_type: usize, number: &mut usize) -> String {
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
        passage.wait_s = passage.start_s - passage.arrive_s;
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

/// The plan for routes that may have been partly driven. Each is a whole day, without breaks.
pub(crate) fn plan_of(
    problem: &Problem,
    model: &core::Problem,
    timetable: &mut Timetable,
    routes: Vec<Route>,
    stopped_early: bool,
) -> Result<Plan> {
    let mut figures = core::Figures::default();
    for route in &routes {
        add_figures(problem, timetable, route, &mut figures)?;
    }
    Ok(summed(
        problem,
        model,
        timetable,
        routes,
        figures,
        stopped_early,
    ))
}

/// Adds depots and optional clients to the routes' `figures`, and explains who is left out.
fn summed(
    problem: &Problem,
    model: &core::Problem,
    timetable: &mut Timetable,
    mut routes: Vec<Route>,
    figures: core::Figures,
    stopped_early: bool,
) -> Plan {
    let (mut peak_kg, mut capacity_kg) = (0.0, 0.0);
    for route in &mut routes {
        let loads = route.stops.iter().map(|stop| stop.load_kg);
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
    let wanted = |&client: &usize| {
        model
            .day
            .is_none_or(|day| day.orders[client].status != core::OrderStatus::Cancelled)
    };
    let left_out: Vec<usize> = (0..problem.clients.len())
        .filter(wanted)
        .filter(|&client| !served.contains(problem.client_id(client)))
        .collect();
    let skipped = (left_out.iter()).filter_map(|&client| problem.file.clients()[client].skip_cost);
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
    ]);
    let totals = Totals {
        distance_km: tidy(figures.distance_km),
        duration_s: tidy(figures.duration_s),
        wait_s: tidy(figures.wait_s),
        fuel_l: tidy(figures.fuel_l),
        co2_kg: tidy(figures.co2_kg),
        utilisation: if capacity_kg > 0.0 {
            tidy(peak_kg / capacity_kg)
        } else {
            0.0
        },
    };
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
        unserved: unserved::explain(problem, model, timetable, &routes, &left_out, stopped_early),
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
        for pause in &mut leg.breaks {
            tidy_all([&mut pause.start_s, &mut pause.duration_s]);
        }
    }
}
