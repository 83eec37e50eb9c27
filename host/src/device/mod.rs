//! Solving and replanning on a device. Its answer is checked like any other plan.

mod link;
mod session;
mod truck;
mod upload;

use greenhaul_core::TripStatus;

use crate::domain::plan::{Plan, SearchRecord};
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::replan::Replanning;
use crate::solve::settings::Settings;
use crate::solve::{assemble, threads, verified};
use crate::words::quoted;
pub(crate) use session::Session;

fn record(session: &Session, settings: &Settings) -> SearchRecord {
    SearchRecord {
        algorithm: "auto".into(),
        seed: settings.seed,
        iterations: session
            .runs
            .iter()
            .map(|run| run.iterations)
            .max()
            .unwrap_or(0),
    }
}

pub(crate) fn solve(session: &mut Session, problem: &Problem, settings: &Settings) -> Result<Plan> {
    let model = problem.core();
    let routes = session
        .run(&model, &settings.resolved(&model)?)
        .map_err(|error| error.within(&problem.name))?;
    let plan = assemble::fresh_plan(problem, &routes, false)
        .and_then(|plan| verified(problem, plan))
        .map_err(|error| session.fault(error))?;
    Ok(Plan {
        search: record(session, settings),
        ..plan
    })
}

/// The device gets the whole day if that fits and no `route` is named. Otherwise the host carries
/// the old plan over, and the device replans each truck that is under way, or the one named.
pub(crate) fn replan(
    session: &mut Session,
    day: &Replanning,
    route: Option<&str>,
    settings: &Settings,
) -> Result<Plan> {
    let model = day.snapshot.model(&day.problem);
    let chosen = |slot: &usize| {
        day.snapshot.trips[*slot].status == TripStatus::UnderWay
            && route.is_none_or(|id| id == day.old.routes[*slot].id)
    };
    let trucks: Vec<usize> = (0..day.old.routes.len()).filter(chosen).collect();
    if let (Some(id), true) = (route, trucks.is_empty()) {
        refuse!(
            "--route {} is not under way; name a route that the state lists and that has not broken down",
            quoted(id)
        );
    }
    if let Some(plan) = day.undisturbed(settings) {
        return Ok(plan);
    }
    let routes = if trucks.is_empty()
        || (route.is_none() && upload::excess(&model, &session.limits).is_none())
    {
        session.run(&model, &settings.resolved(&model)?)?
    } else {
        let carry_over = Settings {
            iterations: Some(0),
            time_limit: None,
            ..settings.clone()
        }
        .resolved(&model)?;
        let mut routes =
            threads::search(&day.problem, &model, &carry_over, &[], &mut |_, _| {})?.routes;
        for slot in trucks {
            truck::replan(session, day, slot, &mut routes, settings).map_err(|error| {
                error.within(format!("route {}", quoted(&day.old.routes[slot].id)))
            })?;
        }
        routes
    };
    day.finish(&routes, record(session, settings), false)
        .map_err(|error| session.fault(error))
}
