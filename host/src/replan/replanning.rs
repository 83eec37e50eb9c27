//! Prepares a replan: completes the old plan, and checks the state against it.

use std::borrow::Cow;

use greenhaul_core::OrderStatus;

use super::record;
use super::snapshot::Snapshot;
use crate::check::check;
use crate::domain::plan::{Cost, DayRecord, Leg, Plan, Route, Totals};
use crate::domain::state::State;
use crate::error::{Error, Result, refuse};
use crate::problem::Problem;
use crate::problem::day::with_day;
use crate::problem::trips::days;
use crate::solve::assemble::{Assignment, plan_of, with_timetable};
use crate::solve::assignments;
use crate::solve::timing::time_route;
use crate::words::quoted;

/// The default change cost, as a share of the old plan's running cost per stop.
const CHANGE_COST_SHARE: f64 = 0.1;
const SOLVE_AFRESH: &str = "solve what is left of the day as a problem of its own";

/// A day that is ready to be searched, here or on a device.
pub(crate) struct Replanning<'r> {
    /// With the day's new clients and travel.
    pub problem: Cow<'r, Problem>,
    pub old: Plan,
    pub snapshot: Snapshot,
    pub(super) record: DayRecord,
}

impl<'r> Replanning<'r> {
    pub fn new(
        problem: &'r Problem,
        plan: &'r Plan,
        state: &State,
        change_cost: Option<f64>,
    ) -> Result<Self> {
        problem
            .refuse_fleet_rules("replanning", SOLVE_AFRESH)
            .map_err(|error| error.within(&problem.name))?;
        let old = completed(problem, plan)?;
        let of_state = |error: Error| {
            error.within(if state.name.is_empty() {
                "state"
            } else {
                &state.name
            })
        };
        let record = record::extended(problem, &old, state).map_err(of_state)?;
        let problem = with_day(problem, Some(&record)).map_err(of_state)?;
        problem
            .refuse_fleet_rules("replanning", "take that key off the new client")
            .map_err(of_state)?;
        let mut snapshot = Snapshot::new(&problem, &old, state, &record).map_err(of_state)?;
        let stops = old
            .routes
            .iter()
            .map(|route| route.stops.len())
            .sum::<usize>()
            .max(1);
        snapshot.change_cost = change_cost.unwrap_or(
            CHANGE_COST_SHARE * (old.cost.total - old.cost.depots - old.cost.vehicles).max(0.0)
                / stops as f64,
        );
        snapshot
            .model(&problem)
            .validate()
            .map_err(|error| problem.explain(&error))?;
        Ok(Self {
            problem,
            old,
            snapshot,
            record,
        })
    }

    /// What is left of the old routes.
    pub(super) fn remainder(&self) -> Vec<Assignment> {
        let remainder = |(slot, (route, trip)): (usize, (&Route, &greenhaul_core::Trip))| {
            let clients = route
                .stops
                .iter()
                .map(|stop| self.problem.client_index[&stop.client]);
            let stops = clients
                .filter(|&client| self.snapshot.orders[client].status == OrderStatus::Open)
                .map(|client| client as u32);
            Assignment {
                slot,
                depot: usize::from(trip.depot),
                vehicle_type: usize::from(trip.vehicle_type),
                stops: stops.collect(),
            }
        };
        self.old
            .routes
            .iter()
            .zip(&self.snapshot.trips)
            .enumerate()
            .map(remainder)
            .collect()
    }
}

/// The old plan with every figure, which one written by hand may lack.
fn completed(problem: &Problem, plan: &Plan) -> Result<Plan> {
    let has_breaks = |route: &&Route| route.legs.iter().any(|leg| !leg.breaks.is_empty());
    if let Some(route) = plan.routes.iter().find(has_breaks) {
        refuse!(
            "the plan: replanning does not have `breaks`, which route {} takes; {SOLVE_AFRESH}",
            quoted(&route.id)
        );
    }
    if let Some(day) = days(&plan.routes).iter().find(|day| day.len() > 1) {
        refuse!(
            "the plan: vehicle {} has several routes, but may not reload; give each route its own vehicle",
            quoted(plan.routes[day[0]].truck())
        );
    }
    let whole = |route: &Route| {
        let times = route
            .stops
            .iter()
            .flat_map(|stop| [stop.arrive_s, stop.start_s, stop.leave_s])
            .chain([route.depart_s])
            .chain(route.legs.iter().flat_map(Leg::figures));
        !route.id.is_empty()
            && route.legs.len() == route.stops.len() + 1
            && times.into_iter().all(f64::is_finite)
    };
    // The sums are worked out afresh, so it does no harm if an edit has left them behind.
    let mut plan = Plan {
        totals: Totals::unstated(),
        open_depots: Vec::new(),
        omits_open_depots: true,
        ..plan.clone()
    };
    if !plan.routes.iter().all(whole) {
        if plan.day.is_some() {
            refuse!(
                "the plan is a replanned day, but lacks ids, times or legs; use it as `replan` wrote it"
            );
        }
        let decided = assignments(problem, &plan).map_err(|error| error.within("the plan"))?;
        let model = problem.core();
        let routes = with_timetable(problem, &model, |timetable| {
            let mut routes = Vec::new();
            for (assignment, given) in decided.iter().zip(&plan.routes) {
                if assignment.stops.is_empty() {
                    continue;
                }
                let id = if given.id.is_empty() {
                    format!("R{}", assignment.slot + 1)
                } else {
                    given.id.clone()
                };
                routes.push(Route {
                    id,
                    ..time_route(problem, timetable, assignment, None)?
                });
            }
            Ok(plan_of(problem, &model, timetable, routes, true)?.routes)
        })?;
        (plan.routes, plan.cost) = (routes, Cost::default());
    }
    let verdict = check(problem, &plan)?;
    if let Some(rule) = verdict.broken.first() {
        refuse!(
            "the plan does not fit {}: {rule}; `greenhaul check` lists every fault",
            problem.name
        );
    }
    (plan.cost, plan.totals) = (verdict.cost, verdict.totals);
    Ok(plan)
}
