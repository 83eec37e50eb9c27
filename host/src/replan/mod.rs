//! Replanning in mid-day. The core decides the rest of the day; this module checks the snapshot
//! and joins the past to the answer.

mod changes;
mod join;
mod record;
mod replanning;
mod snapshot;

use greenhaul_core::TripStatus;

use crate::domain::plan::{DayRecord, Plan, SearchRecord};
use crate::domain::state::State;
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::assemble::Assignment;
use crate::solve::progress::{Progress, throttled};
use crate::solve::settings::{Settings, algorithm_name};
use crate::solve::threads::{self, Watcher};
pub(crate) use replanning::Replanning;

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
    Replanning::new(problem, plan, state, settings.change_cost)?.search(&settings, watch)
}

impl Replanning<'_> {
    /// The whole day's checked plan, with the rest of it searched on this machine.
    pub fn search(&self, settings: &Settings, watch: Watcher) -> Result<Plan> {
        let model = self.snapshot.model(&self.problem);
        let mut settings = settings.resolved(&model)?;
        if let Some(plan) = self.undisturbed(&settings) {
            return Ok(plan);
        }
        // The plan carries the day's travel.
        settings.matrices_to_write += u32::from(self.record.travel.is_some());
        let found = threads::search(&self.problem, &model, &settings, &[], watch)?;
        self.finish(&found.routes, found.record, found.stopped_early)
    }

    /// The old plan, brought up to date, if nothing has happened to it and the caller has not put a price on change.
    pub fn undisturbed(&self, settings: &Settings) -> Option<Plan> {
        let before = self.old.day.clone().unwrap_or_default();
        let problem_changed = before.cancelled.len() != self.record.cancelled.len()
            || before.new_clients.len() != self.record.new_clients.len()
            || !self.record.has_travel_of(&before);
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
        if problem_changed || !on_schedule || settings.change_cost.is_some() {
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
        stopped_early: bool,
    ) -> Result<Plan> {
        let mut plan = join::whole_day(self, routes, stopped_early)?;
        plan.search = search;
        plan.day = Some(DayRecord {
            changes: changes::describe(self, &plan),
            ..self.record.clone()
        });
        crate::solve::verified(&self.problem, plan)
    }
}
