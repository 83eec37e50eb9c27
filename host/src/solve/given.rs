//! Routes that come in VROOM's terms: the `steps` of its input, and the routes of its output.

use super::assemble::fresh_plan;
use super::assignment::Assignment;
use super::lone::fault;
use super::timetable::with_timetable;
use crate::domain::plan::Plan;
use crate::error::{Error, Result};
use crate::formats::files;
use crate::formats::vroom::{self, GivenRoute};
use crate::problem::Problem;

fn assignment((slot, route): (usize, &GivenRoute)) -> Assignment {
    Assignment {
        slot,
        depot: route.depot,
        vehicle_type: route.vehicle_type,
        stops: route.stops.clone(),
    }
}

/// `None` unless the problem came with `steps`.
pub(super) fn warm_start(problem: &Problem) -> Option<Vec<Assignment>> {
    let routes = vroom::given_routes(problem);
    (!routes.is_empty()).then(|| routes.iter().enumerate().map(assignment).collect())
}

/// Refuses `steps` that break a rule, as VROOM does.
pub(crate) fn require_feasible_steps(problem: &Problem) -> Result<()> {
    let routes = vroom::given_routes(problem);
    if routes.is_empty() {
        return Ok(());
    }
    with_timetable(problem, &problem.core(), |timetable| {
        routes.iter().enumerate().try_for_each(|(slot, route)| {
            let (assignment, mut first) = (assignment((slot, route)), None);
            let walk = timetable
                .walk(&assignment.run())
                .map_err(|error| problem.explain(&error))?;
            walk.broken_rules(|violation| first = first.or(Some(violation)));
            first.map_or(Ok(()), |violation| {
                let words = fault(
                    problem,
                    usize::MAX,
                    [route.vehicle_type, route.depot],
                    &violation,
                );
                Err(Error::input(format!(
                    "vehicle {}: its steps break a rule: {words}; mend or remove them",
                    route.vehicle
                )))
            })
        })
    })
}

/// VROOM's output as a plan: its orders of stops, timed afresh. `None` if the bytes are something else.
pub(crate) fn plan_from_vroom(problem: &Problem, bytes: &[u8]) -> Option<Result<Plan>> {
    let routes = vroom::read_solution(problem, &files::decode(bytes).ok()?)?;
    Some(routes.and_then(|routes| {
        fresh_plan(
            problem,
            &routes
                .iter()
                .enumerate()
                .map(assignment)
                .collect::<Vec<_>>(),
            false,
        )
    }))
}
