//! Costs a plan afresh, and lists every rule that it breaks and every figure that it misstates.
//!
//! This walks each route plainly in `f64`, and trusts only the plan's decisions. It calls none of
//! the solver's arithmetic, so that a mistake there cannot hide itself. The problem's and the plan's
//! types are taken apart without `..`: a new key does not compile until it is checked.

mod breaks;
mod cargo;
mod clients;
mod emissions;
mod facts;
mod faults;
mod fleet;
mod fuel;
mod goods;
mod leg;
mod outset;
mod route;
mod totals;
mod traffic;
mod travel;
mod truck;
mod visit;
mod waypoints;
mod zones;

use serde::Serialize;

use crate::domain::day::DayRecord;
use crate::domain::plan::{Cost, Plan, Totals};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::day::with_day;
use facts::Facts;
use faults::Faults;

/// What [`check`] found.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether `broken` is empty.
    pub valid: bool,
    /// Every broken rule and misstated figure, with its numbers.
    pub broken: Vec<String>,
    /// The true cost.
    pub cost: Cost,
    /// The true totals.
    pub totals: Totals,
    /// How many clients the plan lists as unserved.
    pub unserved: usize,
}

/// Checks a plan, or a replanned day, against its problem.
///
/// # Errors
/// If a replanned day's new clients or travel do not make a valid problem.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Verdict> {
    let problem = problem.on_roads_of(plan)?;
    Ok(check_merged(&*with_day(&problem, plan.day.as_ref())?, plan))
}

/// `problem` already has the day's new clients and travel.
pub(crate) fn check_merged(problem: &Problem, plan: &Plan) -> Verdict {
    let Plan {
        version: _,
        meta: _,
        cost,
        totals,
        open_depots,
        omits_open_depots,
        routes,
        unserved,
        day,
        search: _,
        roads: _,
    } = plan;
    let cancelled = match day {
        Some(DayRecord {
            cancelled,
            // Each route reads these.
            now_s: _,
            had_speed_profile: _,
            fingerprint: _,
            max_overtime_s: _,
            travel: _,
            // These are in `problem` by now.
            new_clients: _,
            changed_clients: _,
            max_late_s: _,
            late_per_min: _,
            warnings: _,
            meta: _,
            changes: _,
        }) => cancelled.as_slice(),
        None => &[],
    };
    let (facts, mut faults) = (Facts::of(problem), Faults::default());
    clients::check_coverage(&facts, routes, unserved, cancelled, &mut faults);
    let day = day
        .as_ref()
        .map(|record| waypoints::Day::new(record, routes));
    if day.is_some() {
        goods::check_handovers(&facts, routes, &mut faults);
    }
    let trucks = truck::walk_all(&facts, day.as_ref(), routes, &mut faults);
    fleet::check_shared_limits(&facts, &trucks, &mut faults);
    let totals = totals::check_totals(&facts, &trucks, totals, &mut faults);
    let cost = totals::check_cost(&facts, &trucks, unserved, cost, &mut faults);
    if !(*omits_open_depots && open_depots.is_empty()) {
        totals::check_open_depots(&facts, &trucks, open_depots, &mut faults);
    }
    Verdict {
        valid: faults.0.is_empty(),
        broken: faults.0,
        cost,
        totals,
        unserved: unserved.len(),
    }
}
