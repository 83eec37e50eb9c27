//! Prepares a replan: completes the old plan, and brings it up to the time of the state.

use std::borrow::Cow;

use greenhaul_core::{self as core, limits};

use super::approach::{self, is_feasible};
use super::ledger::Ledger;
use super::record;
use super::snapshot::Snapshot;
use super::trucks::Fleet;
use crate::check::check_merged;
use crate::domain::day::DayRecord;
use crate::domain::plan::{Cost, Leg, Plan, Route, Totals};
use crate::domain::state::State;
use crate::error::{Error, Result, refuse};
use crate::problem::Problem;
use crate::problem::day::with_day;
use crate::problem::trips::days;
use crate::solve::assemble::summed;
use crate::solve::assignment::{Assignment, assignments};
use crate::solve::timetable::with_timetable;
use crate::solve::timing::time_day;
use crate::words::quoted;

/// The default change cost, as a share of the old plan's running cost per stop.
const CHANGE_COST_SHARE: f64 = 0.1;

/// A day that is ready to be searched, here or on a device.
pub(crate) struct Replanning<'r> {
    /// As the day has changed it.
    pub problem: Cow<'r, Problem>,
    /// The old plan as it came, and with every figure.
    pub(super) given: &'r Plan,
    pub old: Plan,
    pub snapshot: Snapshot,
    pub(super) fleet: Fleet,
    pub(super) record: DayRecord,
}

impl<'r> Replanning<'r> {
    pub fn new(
        given: &'r Problem,
        plan: &'r Plan,
        state: &State,
        change_cost: Option<f64>,
    ) -> Result<Self> {
        given.require_replannable()?;
        let earlier = with_day(given, plan.day.as_ref())?;
        let old = completed(&earlier, plan)?;
        let of_state = |error: Error| {
            error.within(if state.name.is_empty() {
                "state"
            } else {
                &state.name
            })
        };
        let mut record = record::extended(given, &old, state, change_cost).map_err(of_state)?;
        let is_same = record.has_problem_of(&old.day.clone().unwrap_or_default());
        let problem = if is_same {
            earlier.clone()
        } else {
            with_day(given, Some(&record)).map_err(of_state)?
        };
        problem.require_replannable()?;
        let mut fleet =
            Fleet::new([&earlier, &problem], &old, state, &mut record).map_err(of_state)?;
        let mut ledger = Ledger::new(&problem, &mut fleet.trips).map_err(of_state)?;
        record::require_possible_changes([&earlier, &problem], &record, &old, &fleet)
            .map_err(of_state)?;
        let stops = old
            .routes
            .iter()
            .map(|route| route.stops.len())
            .sum::<usize>()
            .max(1);
        let running_cost =
            old.cost.total - old.cost.depots - old.cost.vehicles - old.cost.skipped.unwrap_or(0.0);
        let change_cost =
            change_cost.unwrap_or(CHANGE_COST_SHARE * running_cost.max(0.0) / stops as f64);
        let mut snapshot = Snapshot::new(&problem, &fleet, &ledger, &record, change_cost)?;
        if approach::settle(&problem, &snapshot, &mut fleet, &mut ledger, record.now_s)? {
            snapshot = Snapshot::new(&problem, &fleet, &ledger, &record, change_cost)?;
        }
        keep_buffers(&problem, &mut snapshot)?;
        snapshot
            .model(&problem)
            .validate()
            .map_err(|error| problem.explain(&error))?;
        Ok(Self {
            problem,
            given: plan,
            old,
            snapshot,
            fleet,
            record,
        })
    }

    /// Whether each route that has stops keeps the rules that bind it alone.
    pub fn are_feasible(&self, routes: &[Assignment]) -> bool {
        let all = |timetable: &mut core::Timetable| {
            Ok(routes
                .iter()
                .all(|route| route.stops.is_empty() || is_feasible(timetable, route)))
        };
        with_timetable(&self.problem, &self.snapshot.model(&self.problem), all).unwrap_or(false)
    }

    /// The truck that drives a route of the old plan.
    pub fn slot_of(&self, id: &str) -> Option<usize> {
        let drives = |truck: &super::trucks::Truck| {
            truck
                .left
                .iter()
                .chain(&truck.to_come)
                .any(|&trip| self.fleet.trips[trip].route.id == id)
        };
        self.fleet.trucks.iter().position(drives)
    }

    /// Where a truck that has left goes on from, if the problem has positions.
    pub fn point_of(&self, slot: usize) -> core::Point {
        let trip = self.fleet.trucks[slot]
            .left
            .last()
            .map(|&trip| &self.fleet.trips[trip]);
        trip.and_then(|trip| trip.here().0.point)
            .unwrap_or_default()
    }

    /// The id of the route that a truck is on.
    pub fn route_of(&self, slot: usize) -> &str {
        self.fleet.trucks[slot]
            .left
            .last()
            .map_or("", |&trip| &self.fleet.trips[trip].route.id)
    }
}

/// The buffer is there to absorb delays, so a promised stop may use it up, but only on a truck that needs to.
fn keep_buffers(problem: &Problem, snapshot: &mut Snapshot) -> Result<()> {
    if problem.file.buffer_s == 0.0 {
        return Ok(());
    }
    let mut routes = snapshot.remainders();
    routes
        .iter()
        .flat_map(|route| route.clients())
        .for_each(|client| snapshot.orders[client].waives_buffer = false);
    with_timetable(problem, &snapshot.model(problem), |timetable| {
        routes.retain(|route| !is_feasible(timetable, route));
        Ok(())
    })?;
    routes
        .iter()
        .flat_map(|route| route.clients())
        .for_each(|client| snapshot.orders[client].waives_buffer = true);
    Ok(())
}

/// The old plan with every figure, which one written by hand may lack.
fn completed(problem: &Problem, plan: &Plan) -> Result<Plan> {
    // The core numbers trucks, and the stops of each, in 16 bits.
    if plan.routes.len() > limits::TRIPS {
        refuse!(
            "the plan has {} routes, but the limit for replanning is {}; split the problem",
            plan.routes.len(),
            limits::TRIPS
        );
    }
    if let Some(route) = plan
        .routes
        .iter()
        .find(|route| route.stops.len() > limits::STOPS)
    {
        refuse!(
            "route {} has {} stops, but the limit is {}; split the route",
            quoted(&route.id),
            route.stops.len(),
            limits::STOPS
        );
    }
    let whole = |route: &Route| {
        let times = route
            .stops
            .iter()
            .flat_map(|stop| [stop.arrive_s, stop.start_s, stop.leave_s])
            .chain([route.depart_s, route.return_s])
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
        (plan.routes, plan.cost) = (timed_routes(problem, &plan)?, Cost::default());
    }
    let verdict = check_merged(problem, &plan);
    if let Some(rule) = verdict.broken.first() {
        refuse!(
            "the plan does not fit {}: {rule}; `greenhaul check` lists every fault",
            problem.name
        );
    }
    (plan.cost, plan.totals) = (verdict.cost, verdict.totals);
    Ok(plan)
}

/// The routes of a morning's plan that gives only its decisions.
fn timed_routes(problem: &Problem, plan: &Plan) -> Result<Vec<Route>> {
    let decided = assignments(problem, plan).map_err(|error| error.within("the plan"))?;
    let (mut routes, mut figures) = (Vec::new(), core::Figures::default());
    with_timetable(problem, &problem.core(), |timetable| {
        for (assignment, own) in decided
            .iter()
            .zip(days(&plan.routes))
            .filter(|(route, _)| !route.stops.is_empty())
        {
            let depart_s =
                Some(plan.routes[own[0]].depart_s).filter(|depart_s| depart_s.is_finite());
            let given = own
                .into_iter()
                .filter(|&index| !plan.routes[index].stops.is_empty());
            for (route, index) in time_day(problem, timetable, assignment, depart_s, &mut figures)?
                .into_iter()
                .zip(given)
            {
                let Route { id, vehicle, .. } = &plan.routes[index];
                let id = if id.is_empty() {
                    format!("R{}", index + 1)
                } else {
                    id.clone()
                };
                routes.push(Route {
                    id,
                    vehicle: vehicle.clone(),
                    ..route
                });
            }
        }
        Ok(())
    })?;
    Ok(summed(problem, routes, figures, |_| false).routes)
}
