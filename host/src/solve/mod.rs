//! From a problem to a checked plan.

pub(crate) mod assemble;
pub(crate) mod assignment;
mod barrier;
mod emissions;
mod finishing;
pub(crate) mod given;
pub(crate) mod lone;
mod miss;
pub(crate) mod order;
pub(crate) mod progress;
mod proof;
pub(crate) mod settings;
pub(crate) mod threads;
pub(crate) mod timetable;
pub(crate) mod timing;
pub(crate) mod unserved;

use crate::check;
use crate::domain::plan::Plan;
use crate::error::{Error, Result};
use crate::problem::Problem;
use assignment::Assignment;
use assignment::assignments;
use progress::{Progress, throttled};
use settings::Settings;
use threads::Watcher;

/// Finds a plan that serves as many clients as it can, as cheaply as it can.
///
/// # Errors
/// If the settings are not valid, or the initial plan is for another problem.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Plan> {
    solve_watched(problem, settings, &mut |_, _| {})
}

/// As [`solve`], and calls `report` on this thread after each 1% of the budget or tenth of a second.
/// To cancel, set [`Settings::stop`], from `report` or from another thread.
///
/// # Errors
/// As [`solve`].
pub fn solve_with_progress(
    problem: &Problem,
    settings: &Settings,
    report: impl FnMut(&Progress),
) -> Result<Plan> {
    solve_watched(problem, settings, &mut throttled(report))
}

pub(crate) fn solve_watched(
    problem: &Problem,
    settings: &Settings,
    watch: Watcher,
) -> Result<Plan> {
    let model = problem.core();
    let settings = settings.resolved(&model)?;
    let initial = settings
        .initial
        .as_ref()
        .map(|plan| assignments(problem, plan).map_err(|error| error.within("the initial plan")))
        .transpose()?
        .or_else(|| given::warm_start(problem));
    let found = threads::search(
        problem,
        &model,
        &settings,
        initial.as_deref().unwrap_or_default(),
        watch,
    )?;
    let mut plan = verified(
        problem,
        assemble::fresh_plan(problem, &found.routes, found.stopped_early)?,
    )?;
    // With zones the search only estimates costs, so its answer may be dearer than the initial plan.
    if let Some(start) = initial
        .filter(|routes| keeps_buffer(problem, routes))
        .and_then(|routes| {
            assemble::fresh_plan(problem, &routes, false)
                .and_then(|plan| verified(problem, plan))
                .ok()
        })
        && problem.rank_plan(&start) < problem.rank_plan(&plan)
    {
        plan = start;
    }
    plan.search = found.record;
    Ok(plan)
}

/// The check does not enforce the buffer, so a plan from elsewhere may pass it and have none.
fn keeps_buffer(problem: &Problem, routes: &[Assignment]) -> bool {
    let model = problem.core();
    model.buffer_s == 0.0
        || timetable::with_timetable(problem, &model, |timetable| {
            Ok(routes.iter().all(|route| {
                route.stops.is_empty()
                    || (timetable.walk(&route.run())).is_ok_and(|walk| walk.is_feasible())
            }))
        })
        .unwrap_or(false)
}

/// No plan leaves the library without passing the independent check.
pub(crate) fn verified(problem: &Problem, plan: Plan) -> Result<Plan> {
    match check::check_merged(problem, &plan).broken.first() {
        Some(rule) => Err(Error::environment(format!(
            "the plan that was found fails its check, which is a fault in greenhaul: {rule}"
        ))),
        None => Ok(plan),
    }
}
