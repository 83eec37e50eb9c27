//! How much of a time limit to keep back, to assemble, check and write the plan.

use std::time::{Duration, Instant};

use greenhaul_core::{self as core, Search, Travel};

use super::assignment::Assignment;
use super::settings::Settings;
use super::timetable::with_timetable;
use super::timing::walk;
use crate::problem::Problem;

/// For each client: to time, check and write its stop.
const CLIENT: Duration = Duration::from_micros(10);
/// For each pair of sites in a matrix: to validate it again, and to free it.
const ROAD: Duration = Duration::from_nanos(20);
/// For each pair: to write it.
const ROAD_WRITTEN: Duration = Duration::from_nanos(170);
/// To look for a proof that a client cannot be reached.
const ROAD_SEARCHED: Duration = Duration::from_nanos(30);
/// Routes are sampled until they have taken this share of the limit,
const SAMPLE_SHARE: f64 = 0.002;
/// or there are this many.
const SAMPLE_ROUTES: usize = 16;
/// Later routes are tighter than the first, so their paths take longer to choose.
const SAMPLE_MARGIN: f64 = 2.0;

/// What follows from the problem's size.
pub(super) fn by_size(model: &core::Problem, settings: &Settings) -> Duration {
    CLIENT * model.clients.len() as u32
        + (ROAD + ROAD_WRITTEN * settings.matrices_to_write) * roads(model)
}

/// What more the first complete plan shows to be needed.
pub(super) fn by_plan(
    problem: &Problem,
    model: &core::Problem,
    search: &Search,
    limit: Duration,
) -> Duration {
    match model.travel {
        Travel::Zones { .. } => exact_paths(problem, model, search, limit),
        Travel::Matrix { .. } if served(search) < wanted(model) => ROAD_SEARCHED * roads(model),
        _ => Duration::ZERO,
    }
}

fn roads(model: &core::Problem) -> u32 {
    match model.travel {
        Travel::Matrix { distances_m, .. } => u32::try_from(distances_m.len()).unwrap_or(u32::MAX),
        _ => 0,
    }
}

fn served(search: &Search) -> usize {
    search
        .best()
        .routes()
        .flat_map(|tour| tour.stops.wide())
        .filter(|&stop| stop != core::Run::RELOAD)
        .count()
}

fn wanted(model: &core::Problem) -> usize {
    model.day.map_or(model.clients.len(), |day| {
        let open = |order: &&core::Order| order.status == core::OrderStatus::Open;
        day.orders.iter().filter(open).count()
    })
}

/// The time to find a leg's path varies a hundredfold with the zones, so it is measured.
fn exact_paths(
    problem: &Problem,
    model: &core::Problem,
    search: &Search,
    limit: Duration,
) -> Duration {
    let routes = search.best().routes().count();
    let estimate = with_timetable(problem, model, |timetable| {
        let (began, mut stops) = (Instant::now(), 0);

        for tour in search
            .best()
            .routes()
            .step_by(routes.div_ceil(SAMPLE_ROUTES).max(1))
        {
            let route = Assignment::from(tour);
            walk(
                timetable,
                &route.continuation(),
                &mut core::Figures::default(),
            )
            .map_err(|error| problem.explain(&error))?;
            stops += route.stops.len();
            if began.elapsed().as_secs_f64() > limit.as_secs_f64() * SAMPLE_SHARE {
                break;
            }
        }
        Ok(began
            .elapsed()
            .mul_f64(SAMPLE_MARGIN * served(search) as f64 / stops.max(1) as f64))
    });
    // A route that cannot be timed is reported when the plan is assembled.
    estimate.unwrap_or_default()
}
