//! A visit may take one vehicle type longer than another, and its time may have a price.
//!
//! The summary adds up the service that every type needs. The exact walk adds the rest, and setup.

use super::rule::{Assessment, Definition, Figures, KeptBy, Rule, Totals};
use crate::arena::Arena;
use crate::error::{Error, Subject, TIME};
use crate::extras::only_with_extras;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::model::problem::Problem;
use crate::route::run::Run;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Node, VehicleId};

pub(super) const OWN_TIMES: Definition = Definition {
    name: "service_per_type or setup_per_type",
    is_used: |problem| !problem.visit_times.is_empty(),
    kept_by: KeptBy::Walking,
    validate,
    ..Definition::BARE
};

pub(super) const PRICE: Definition = Definition {
    name: "service_per_min",
    is_used: |problem| {
        problem
            .all_prices()
            .any(|prices| prices.service_per_min > 0.0)
    },
    measure,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    let (times, clients) = (only_with_extras(problem.visit_times), problem.clients.len());
    Subject::Options.require(
        [0, clients * problem.vehicle_types.len()].contains(&times.len()),
        "visit_times must be empty, or have a row of all clients for each type",
    )?;
    for (index, time) in times.iter().enumerate() {
        Subject::Client(index % clients).range("service_per_type", time.extra_s, TIME)?;
        Subject::Client(index % clients).range("setup_per_type", time.setup_s, TIME)?;
    }
    Ok(())
}

fn measure(walk: &Walk, figures: &mut Figures) {
    let per_min = walk.truck.prices.service_per_min;
    if per_min > 0.0 {
        let visits = only_with_extras(walk.stops)
            .iter()
            .zip(walk.passages().windows(2))
            .filter(|&(&stop, _)| stop != Run::RELOAD);
        let seconds: f64 = visits
            .map(|(_, legs)| legs[1].depart_s - legs[0].start_s)
            .sum();
        figures.cost.service += seconds / 60.0 * per_min;
    }
}

pub(crate) struct ServiceCost<'a> {
    seconds: Table<'a, Node, f32>,
    /// Each vehicle's price for a second of service, and the least of them.
    prices: Table<'a, VehicleId, f32>,
    least_price: f32,
}

impl<'a> Rule<'a> for ServiceCost<'a> {
    type Summary = f32;

    fn covers(name: &str) -> bool {
        name == PRICE.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            ..
        } = instance;
        let prices = Table::new(fleet.vehicle_count, arena, |vehicle| {
            (fleet.truck(problem, vehicle).prices.service_per_min / 60.0) as f32
        });
        Self {
            seconds: Table::new(nodes.len(), arena, |node| {
                nodes
                    .client(node)
                    .map_or(0.0, |client| problem.clients[client].service_s as f32)
            }),
            least_price: prices.iter().copied().fold(f32::MAX, f32::min),
            prices,
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> f32 {
        self.seconds[stop]
    }

    #[inline(always)]
    fn join(&self, first: f32, _: Arc, second: f32) -> f32 {
        first + second
    }

    #[inline(always)]
    fn assess(&self, seconds: f32, _: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        assessment.cost += self.prices[vehicle] * seconds;
    }

    #[inline(always)]
    fn stop_cost(&self, stop: Node) -> f32 {
        self.least_price * self.seconds[stop]
    }
}
