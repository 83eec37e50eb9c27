//! Solving and replanning on a device. Its answer is checked like any other plan.

mod flash;
mod link;
pub(crate) mod onboard;
mod part;
mod session;
mod upload;

use std::time::Instant;

use greenhaul_core::{Algorithm, TripStatus};

use part::Part;

use crate::domain::plan::{Plan, SearchRecord};
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::replan::Replanning;
use crate::solve::assignment::Assignment;
use crate::solve::settings::{Settings, algorithm_name};
use crate::solve::{assemble, threads, verified};
use crate::words::quoted;
pub(crate) use session::Session;

fn record(session: &Session, settings: &Settings) -> SearchRecord {
    SearchRecord {
        algorithm: algorithm_name(Algorithm::Auto).into(),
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
        .run(&model, &settings.resolved(&model)?, None)
        .map_err(|error| error.within(&problem.name))?;
    let plan = assemble::fresh_plan(problem, &routes, false)
        .and_then(|plan| verified(problem, plan))
        .map_err(|error| session.fault(error))?;
    Ok(Plan {
        search: record(session, settings),
        ..plan
    })
}

/// The host carries the old plan over. The device then gets the whole day if that fits and no `route`
/// is named, and otherwise each truck that is under way, or the one named. The time limit is for all of it.
pub(crate) fn replan(
    session: &mut Session,
    day: &Replanning,
    route: Option<&str>,
    settings: &Settings,
) -> Result<Plan> {
    let model = day.snapshot.model(&day.problem);
    day.problem
        .refuse_fleet_rules("the device", "replan on the host")
        .map_err(|error| error.within(&day.problem.name))?;
    if model.clients.len() > day.problem.clients.len() {
        refuse!("the device does not have the rule `transfer_s`; replan on the host");
    }
    let named = route.map(|id| day.slot_of(id));
    let is_chosen = |&slot: &usize| {
        day.snapshot.trips[slot].status == TripStatus::UnderWay
            && named.is_none_or(|named| named == Some(slot))
    };
    let trucks: Vec<usize> = (0..day.snapshot.trips.len()).filter(is_chosen).collect();
    if let (Some(id), true) = (route, trucks.is_empty()) {
        refuse!(
            "--route {} is not under way; name a route that has left, and has neither returned nor broken down",
            quoted(id)
        );
    }
    if let Some(plan) = day.undisturbed(settings).filter(|plan| day.is_final(plan)) {
        return Ok(plan);
    }
    let settings = settings.resolved(&model)?;
    let end = settings
        .began
        .zip(settings.time_limit)
        .map(|(began, limit)| began + limit);
    let carry_over = Settings {
        iterations: Some(0),
        time_limit: None,
        threads: Some(1),
        ..settings.clone()
    };
    let mut routes =
        threads::search(&day.problem, &model, &carry_over, &[], &mut |_, _| {})?.routes;
    let whole = Part::whole(day, session.limits.clients.into())?;
    match whole.filter(|whole| {
        route.is_none() && upload::excess(&whole.model(day), &session.limits).is_none()
    }) {
        Some(whole) => improve(session, day, &whole, (&settings, end), &mut routes, |_| {
            true
        })?,
        None => {
            for (done, &slot) in trucks.iter().enumerate() {
                let left = end.map(|end| end.saturating_duration_since(Instant::now()));
                if left.is_some_and(|left| left.is_zero()) {
                    break;
                }
                let own_end = left.map(|left| Instant::now() + left / (trucks.len() - done) as u32);
                let part = Part::of_truck(day, slot, &routes)?;
                improve(
                    session,
                    day,
                    &part,
                    (&settings, own_end),
                    &mut routes,
                    |route| route.slot == slot,
                )
                .map_err(|error| error.within(format!("route {}", quoted(day.route_of(slot)))))?;
            }
        }
    }
    day.finish(&routes, record(session, &settings), false)
        .map_err(|error| session.fault(error))
}

/// Puts the device's answer in place of the routes that belong to the part, unless it serves less.
fn improve(
    session: &mut Session,
    day: &Replanning,
    part: &Part,
    (settings, end): (&Settings, Option<Instant>),
    routes: &mut Vec<Assignment>,
    belongs: impl Fn(&Assignment) -> bool,
) -> Result<()> {
    let answer = session.run(&part.model(day), settings, end)?;
    let Some(answer) = answer
        .iter()
        .map(|route| part.restored(day, route))
        .collect::<Option<Vec<_>>>()
    else {
        return Err(session.fault("its answer visits a client that is served"));
    };
    let served = |routes: &mut dyn Iterator<Item = &Assignment>| {
        let promises = routes
            .flat_map(Assignment::clients)
            .map(|client| day.snapshot.orders[client].trip.is_some());
        promises.fold((0, 0), |(promised, all), is_promised| {
            (promised + usize::from(is_promised), all + 1)
        })
    };

    if served(&mut answer.iter()) >= served(&mut routes.iter().filter(|route| belongs(route)))
        && day.are_feasible(&answer)
    {
        routes.retain(|route| !belongs(route));
        routes.extend(answer);
    }
    Ok(())
}
