//! On every leg, the load is within the truck's capacity in each unit beside kg.
//!
//! The summary adds up deliveries and pickups, which rules out most routes. The walk sees to the
//! peak in between, to shipments and to each trip.

use super::rule::{Assessment, Definition, KeptBy, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::limits::UNITS;
use crate::model::problem::Problem;
use crate::model::tolerance::{F32_MARGIN, exceeds};
use crate::route::day;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Node, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "capacity in other units",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .flat_map(|rules| rules.capacity)
            .any(f64::is_finite)
    },
    kept_by: KeptBy::Walking,
    validate,
    check,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.client_rules.iter().enumerate() {
        rules
            .delivery
            .into_iter()
            .try_for_each(|amount| Subject::Client(index).range("delivery", amount, AMOUNT))?;
        rules
            .pickup
            .into_iter()
            .try_for_each(|amount| Subject::Client(index).range("pickup", amount, AMOUNT))?;
    }
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        rules
            .capacity
            .into_iter()
            .try_for_each(|amount| Subject::VehicleType(index).limit("capacity", amount, AMOUNT))?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    for (unit, capacity) in walk
        .truck
        .rules
        .capacity
        .into_iter()
        .enumerate()
        .filter(|(_, capacity)| capacity.is_finite())
    {
        if let Some((leg, peak)) = walk
            .peak(|passage| passage.load[unit])
            .filter(|&(_, peak)| exceeds(peak, capacity))
        {
            let violation = Violation::new(
                "units",
                walk.client_before(leg),
                [peak, capacity],
                |f, found, limit| write!(f, "carries {found}, but may carry {limit}"),
            );
            report(violation.about(unit));
        }
    }
}

/// The deliveries and the pickups.
type Sums = [[f32; UNITS]; 2];

pub(crate) struct Units<'a> {
    stops: Table<'a, Node, Sums>,
    /// For all the trips of a day.
    capacities: Table<'a, VehicleId, [f32; UNITS]>,
}

impl<'a> Rule<'a> for Units<'a> {
    type Summary = Sums;

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            ..
        } = instance;
        Self {
            stops: Table::new(nodes.len(), arena, |node| {
                nodes.client(node).map_or(Sums::default(), |client| {
                    let (rules, is_loaded) = (
                        problem.rules_of_client(client),
                        day::source(problem, client).is_loaded_at_depot(),
                    );
                    [
                        if is_loaded {
                            rules.delivery
                        } else {
                            [0.0; UNITS]
                        },
                        rules.pickup,
                    ]
                    .map(|amounts| amounts.map(|amount| amount as f32))
                })
            }),
            capacities: Table::new(fleet.vehicle_count, arena, |vehicle| {
                let rules = fleet.truck(problem, vehicle).rules;
                rules.capacity.map(|capacity| {
                    ((capacity + 1e-6) * F32_MARGIN * (1.0 + f64::from(rules.max_reloads))) as f32
                })
            }),
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> Sums {
        self.stops[stop]
    }

    #[inline(always)]
    fn join(&self, first: Sums, _: Arc, second: Sums) -> Sums {
        core::array::from_fn(|way| {
            core::array::from_fn(|unit| first[way][unit] + second[way][unit])
        })
    }

    #[inline(always)]
    fn assess(
        &self,
        [delivery, pickup]: Sums,
        _: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        for (unit, capacity) in self.capacities[vehicle].into_iter().enumerate() {
            assessment.broken |= (delivery[unit] > capacity) | (pickup[unit] > capacity);
        }
    }
}
