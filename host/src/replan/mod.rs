//! Replanning in mid-day. The core decides the rest of the day; this module checks the snapshot
//! and joins the past to the answer.

mod changes;
mod join;
pub(crate) mod merge;
mod snapshot;

use std::borrow::Cow;

use greenhaul_core::{OrderStatus, TripStatus};

use crate::error::{Result, refuse};
use crate::formats::plan::DayRecord;
use crate::solve::assemble::{Assignment, fresh_plan};
use crate::solve::crew::{self, Watcher};
use crate::solve::{algorithm_name, assignments};
use crate::{Plan, Problem, SearchRecord, Settings, State, check};
pub(crate) use snapshot::Snapshot;

/// The default change cost, as a share of the old plan's running cost per stop.
const CHURN: f64 = 0.1;

/// Plans the rest of a day that is under way. The answer covers the whole day, and can be
/// replanned again with the same problem.
///
/// # Errors
/// If the plan does not fit the problem, or the state contradicts the plan.
pub fn replan(problem: &Problem, plan: &Plan, state: &State, settings: &Settings) -> Result<Plan> {
    replan_watched(problem, plan, state, settings, &mut |_, _| {})
}

pub(crate) fn replan_watched(
    problem: &Problem,
    plan: &Plan,
    state: &State,
    settings: &Settings,
    watch: Watcher,
) -> Result<Plan> {
    let settings = Settings {
        began: settings.began.or(Some(std::time::Instant::now())),
        ..settings.clone()
    };
    let day = Replanning::new(problem, plan, state, settings.change_cost)?;
    let model = day.snapshot.model(&day.problem);
    let settings = settings.resolved(&model)?;
    if let Some(plan) = day.undisturbed(&settings) {
        return Ok(plan);
    }
    let found = crew::search(&day.problem, &model, &settings, &[], watch)?;
    day.finish(&found.routes, found.record, found.ran_out)
}

/// A day that is ready to be searched, here or on a device.
pub(crate) struct Replanning<'r> {
    /// With the day's new clients and travel.
    pub problem: Cow<'r, Problem>,
    pub old: Cow<'r, Plan>,
    pub snapshot: Snapshot,
    record: DayRecord,
}

impl<'r> Replanning<'r> {
    pub fn new(
        problem: &'r Problem,
        plan: &'r Plan,
        state: &State,
        change_cost: Option<f64>,
    ) -> Result<Self> {
        let old = completed(problem, plan)?;
        let of_state = |error: crate::Error| {
            error.within(if state.name.is_empty() {
                "state"
            } else {
                &state.name
            })
        };
        let record = merge::record(problem, &old, state).map_err(of_state)?;
        let problem = merge::with_day(problem, Some(&record)).map_err(of_state)?;
        let mut snapshot = Snapshot::new(&problem, &old, state, &record).map_err(of_state)?;
        let stops = old
            .routes
            .iter()
            .map(|route| route.stops.len())
            .sum::<usize>()
            .max(1);
        snapshot.change_cost = change_cost.unwrap_or(
            CHURN * (old.cost.total - old.cost.depots - old.cost.vehicles).max(0.0) / stops as f64,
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
    fn remainder(&self) -> Vec<Assignment> {
        let remainder = |(slot, (route, trip)): (usize, (&crate::Route, &greenhaul_core::Trip))| {
            let clients = route
                .stops
                .iter()
                .map(|stop| self.problem.client_index[&stop.client]);
            let stops = clients
                .filter(|&client| self.snapshot.orders[client].status == OrderStatus::Open)
                .map(|client| client as u16);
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

    /// The old plan, brought up to date, if nothing has happened to it and the caller has not put a price on change.
    pub fn undisturbed(&self, settings: &Settings) -> Option<Plan> {
        let before = self.old.day.clone().unwrap_or_default();
        let news = (
            before.cancelled.len(),
            before.new_clients.len(),
            &before.travel,
        ) != (
            self.record.cancelled.len(),
            self.record.new_clients.len(),
            &self.record.travel,
        );
        let remainder = self.remainder();
        let on_schedule = self
            .old
            .routes
            .iter()
            .zip(&self.snapshot.trips)
            .zip(&remainder)
            .all(|((route, trip), rest)| {
                let next = route.stops.get(route.stops.len() - rest.stops.len());
                (trip.status == TripStatus::BrokenDown) == route.broken_down
                    && next.is_none_or(|stop| trip.ready_s <= stop.start_s)
            });
        if news || !on_schedule || settings.change_cost.is_some() {
            return None;
        }
        let record = SearchRecord {
            algorithm: algorithm_name(settings.algorithm).into(),
            seed: settings.seed,
            iterations: 0,
        };
        self.finish(&remainder, record, false).ok()
    }

    /// The whole day's checked plan, given the routes for the rest of it.
    pub fn finish(
        &self,
        routes: &[Assignment],
        search: SearchRecord,
        ran_out: bool,
    ) -> Result<Plan> {
        let mut plan = join::whole_day(self, routes, ran_out)?;
        plan.search = search;
        plan.day = Some(DayRecord {
            changes: changes::describe(self, &plan),
            ..self.record.clone()
        });
        crate::solve::verified(&self.problem, plan)
    }
}

/// The old plan with every figure, which one written by hand may lack.
fn completed<'r>(problem: &Problem, plan: &'r Plan) -> Result<Cow<'r, Plan>> {
    let whole = |route: &crate::Route| {
        let times = route
            .stops
            .iter()
            .flat_map(|stop| [stop.arrive_s, stop.start_s, stop.leave_s])
            .chain([route.depart_s])
            .chain(route.legs.iter().flat_map(crate::Leg::figures));
        !route.id.is_empty()
            && route.legs.len() == route.stops.len() + 1
            && times.into_iter().all(f64::is_finite)
    };
    let mut plan = Cow::Borrowed(plan);
    if !plan.routes.iter().all(whole) {
        if plan.day.is_some() {
            refuse!(
                "the plan is a replanned day, but lacks ids, times or legs; use it as `replan` wrote it"
            );
        }
        let mut routes = Vec::new();
        for (assignment, given) in assignments(problem, &plan)
            .map_err(|error| error.within("the plan"))?
            .into_iter()
            .zip(&plan.routes)
        {
            let id = if given.id.is_empty() {
                format!("R{}", assignment.slot + 1)
            } else {
                given.id.clone()
            };
            routes.extend(
                fresh_plan(problem, &[assignment], true)?
                    .routes
                    .pop()
                    .map(|route| crate::Route { id, ..route }),
            );
        }
        // The routes have been timed afresh, so any sums that the plan stated no longer apply.
        let plan = plan.to_mut();
        (plan.cost, plan.totals) = (crate::Cost::default(), crate::Totals::unstated());
        (plan.open_depots, plan.omits_open_depots) = (Vec::new(), true);
        plan.routes = routes;
    }
    let verdict = check(problem, &plan)?;
    if let Some(rule) = verdict.broken.first() {
        refuse!(
            "the plan does not fit {}: {rule}; `greenhaul check` lists every fault",
            problem.name
        );
    }
    if verdict.cost.parts() != plan.cost.parts() {
        plan.to_mut().cost = verdict.cost;
    }
    Ok(plan)
}
