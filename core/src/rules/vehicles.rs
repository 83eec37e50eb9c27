//! Each truck that is sent costs its type's fixed cost, and a type may have only so many.
//!
//! The rule binds routes together, so the search keeps a ledger for it in place of a summary.

use super::rule::{Definition, KeptBy, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::journal::Journal;
use crate::model::day::TripStatus;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Id, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "vehicles",
    validate,
    check,
    measure: |walk, figures| figures.cost.vehicles += walk.truck.vehicle.fixed_cost,
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

/// Stands for any number of trucks, with room left to add to it.
const PLENTY: u32 = u32::MAX / 2;

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
        Subject::VehicleType(index).range("fixed_cost", vehicle.fixed_cost, AMOUNT)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    if walk.truck.vehicle.count == Some(0) {
        report(Violation::new("count", None, [1.0, 0.0], |f, _, _| {
            f.write_str("is of a type that has a count of 0")
        }));
    }
}

/// How many of each vehicle are free.
pub(crate) struct VehicleLedger<'a> {
    pub free: Journal<'a, VehicleId, u32>,
    /// How many there are, less those of a type that have left.
    counts: Table<'a, VehicleId, u32>,
    fixed_costs: Table<'a, VehicleId, f32>,
    /// No new route costs less.
    pub least_fixed_cost: f32,
}

impl<'a> VehicleLedger<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let Instance { problem, fleet, .. } = instance;
        let counts = Table::new(fleet.vehicle_count, arena, |vehicle: VehicleId| {
            let trips = if vehicle.index() < problem.vehicle_types.len() {
                problem.trips()
            } else {
                &[]
            };
            let left = trips.iter().filter(|trip| {
                trip.status != TripStatus::AtDepot && trip.vehicle_type == fleet.types[vehicle]
            });
            let count = fleet
                .truck(problem, vehicle)
                .vehicle
                .count
                .unwrap_or(PLENTY)
                .min(PLENTY);
            count.saturating_sub(left.count() as u32)
        });
        let fixed_costs = problem
            .vehicle_types
            .iter()
            .map(|vehicle| vehicle.fixed_cost as f32);
        Self {
            free: Journal::new(fleet.vehicle_count, arena),
            counts,
            least_fixed_cost: fixed_costs.fold(f32::MAX, f32::min),
            fixed_costs: Table::new(fleet.vehicle_count, arena, |vehicle| {
                fleet.truck(problem, vehicle).vehicle.fixed_cost as f32
            }),
        }
    }

    pub fn clear(&mut self) {
        self.free.reset(|vehicle| self.counts[vehicle]);
    }

    /// 0 for `NONE`.
    #[inline(always)]
    pub fn fixed_cost(&self, vehicle: VehicleId) -> f32 {
        self.fixed_costs
            .get(vehicle.index())
            .copied()
            .unwrap_or(0.0)
    }

    /// Whether a route that has `held`, which may be `NONE`, could have `wanted` instead.
    #[inline(always)]
    pub fn can_exchange(&self, held: VehicleId, wanted: VehicleId) -> bool {
        held == wanted || self.free[wanted] > 0
    }

    /// Either may be `NONE`. Returns what the exchange adds to the cost.
    #[inline]
    pub fn exchange(&mut self, held: VehicleId, wanted: VehicleId) -> f64 {
        if let Some(held) = held.some() {
            *self.free.edit(held) += 1;
        }
        if let Some(wanted) = wanted.some() {
            *self.free.edit(wanted) -= 1;
        }
        f64::from(self.fixed_cost(wanted)) - f64::from(self.fixed_cost(held))
    }
}
