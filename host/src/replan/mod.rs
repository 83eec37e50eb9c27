//! Replanning in mid-day. This module reads a state into each truck's past, gives the core what is
//! left of the day, and joins the past to the core's answer.

mod approach;
mod call;
mod changes;
mod history;
mod join;
mod ledger;
mod legs;
mod placing;
mod reasons;
mod record;
mod replanning;
mod report;
mod roads;
mod snapshot;
mod spots;
mod traffic;
mod trip;
mod trucks;
mod yard;

use std::collections::HashMap;

use crate::check::check_merged;
use crate::domain::day::DayRecord;
use crate::domain::plan::{Plan, SearchRecord};
use crate::domain::state::State;
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::assignment::Assignment;
use crate::solve::progress::{Progress, throttled};
use crate::solve::settings::{Settings, algorithm_name};
use crate::solve::threads::{self, Watcher};
use crate::solve::timetable::with_timetable;

pub(crate) use replanning::Replanning;

/// A stop that starts this near its old time is on schedule.
const ON_TIME_S: f64 = 1.0;

/// Plans the rest of a day that is under way. The answer covers the whole day, and can be
/// replanned again with the same problem.
///
/// # Errors
/// If the plan does not fit the problem, or the state contradicts the plan.
pub fn replan(problem: &Problem, plan: &Plan, state: &State, settings: &Settings) -> Result<Plan> {
    replan_watched(problem, plan, state, settings, &mut |_, _| {})
}

/// As [`replan`], and calls `report` on this thread after each 1% of the budget or tenth of a second.
/// A day that is on schedule needs no search, and gets no call.
///
/// # Errors
/// As [`replan`].
pub fn replan_with_progress(
    problem: &Problem,
    plan: &Plan,
    state: &State,
    settings: &Settings,
    report: impl FnMut(&Progress),
) -> Result<Plan> {
    replan_watched(problem, plan, state, settings, &mut throttled(report))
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
    Replanning::new(
        &*problem.on_roads_of(plan)?,
        plan,
        state,
        settings.change_cost,
    )?
    .search(&settings, watch)
}

impl Replanning<'_> {
    /// The whole day's checked plan, with the rest of it searched on this machine.
    pub fn search(&self, settings: &Settings, watch: Watcher) -> Result<Plan> {
        let model = self.snapshot.model(&self.problem);
        let mut settings = settings.resolved(&model)?;
        let kept = self.undisturbed(&settings);
        if let Some(plan) = kept.as_ref().filter(|plan| self.is_final(plan)) {
            return Ok(plan.clone());
        }
        // The plan carries the day's travel.
        settings.matrices_to_write += u32::from(self.record.travel.is_some());
        let found = threads::search(&self.problem, &model, &settings, &[], watch)?;
        let plan = self.finish(&found.routes, found.record, found.stopped_early)?;
        Ok(kept
            .filter(|kept| kept.unserved.len() <= plan.unserved.len())
            .unwrap_or(plan))
    }

    /// Whether an undisturbed plan needs no search. A truck may have come free for an order that it leaves out.
    pub fn is_final(&self, plan: &Plan) -> bool {
        !self.problem.is_short(plan) || self.is_repeat()
    }

    /// Whether the old plan is the answer to this very state.
    fn is_repeat(&self) -> bool {
        let is_same = |before: &DayRecord| {
            before.fingerprint == self.record.fingerprint && self.record.has_problem_of(before)
        };
        self.old.day.as_ref().is_some_and(is_same)
            && self.given.states_every_figure()
            && check_merged(&self.problem, self.given).valid
    }

    /// The old plan, brought up to date, if nothing has happened to it and the caller has not put a price on change.
    pub fn undisturbed(&self, settings: &Settings) -> Option<Plan> {
        if self.is_repeat() {
            return Some(self.dated(self.given.clone()));
        }
        if !self
            .record
            .has_problem_of(&self.old.day.clone().unwrap_or_default())
            || settings.change_cost.is_some()
        {
            return None;
        }
        let routes = self.snapshot.remainders();
        if !self.are_feasible(&routes) {
            return None;
        }
        let record = SearchRecord {
            algorithm: algorithm_name(settings.algorithm).into(),
            seed: settings.seed,
            iterations: 0,
        };
        let plan = self.finish(&routes, record, false).ok()?;
        let stops = |plan: &Plan| -> HashMap<String, f64> {
            plan.routes
                .iter()
                .flat_map(|route| &route.stops)
                .map(|stop| (stop.client.clone(), stop.begun_s.unwrap_or(stop.start_s)))
                .collect()
        };
        let (old, new) = (stops(&self.old), stops(&plan));
        let is_on_time = |(id, start_s): (&String, &f64)| {
            new.get(id)
                .is_some_and(|new_s| *new_s <= start_s + ON_TIME_S)
        };
        old.iter().all(is_on_time).then_some(plan)
    }

    /// The whole day's checked plan, given the routes for the rest of it.
    pub fn finish(
        &self,
        routes: &[Assignment],
        search: SearchRecord,
        stopped_early: bool,
    ) -> Result<Plan> {
        let plan = with_timetable(
            &self.problem,
            &self.snapshot.model(&self.problem),
            |timetable| {
                let mut plan = join::whole_day(self, timetable, routes)?;
                reasons::explain(self, timetable, routes, &mut plan, stopped_early);
                Ok(Plan { search, ..plan })
            },
        )?;
        crate::solve::verified(&self.problem, self.dated(plan))
    }

    fn dated(&self, mut plan: Plan) -> Plan {
        crate::problem::streets::keep(&self.problem, self.given, &mut plan);
        let day = DayRecord {
            changes: changes::describe(self, &plan),
            ..self.record.clone()
        };
        Plan {
            day: Some(day),
            roads: self.given.roads.clone(),
            ..plan
        }
    }
}
