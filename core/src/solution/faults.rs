//! Measures how far routes are from keeping the rules, for a move that passes through broken plans.

use super::plan::Plan;
use super::routes::Route;
use crate::instance::demand::Demand;
use crate::rules::capacity;
use crate::units::{Id, Load, Slot, VehicleId};

/// What overloading counts: one for every `unit_kg`, and `per_overload` for each route that has any.
#[derive(Clone, Copy)]
pub(crate) struct FaultWeights {
    pub unit_kg: f32,
    pub per_overload: f32,
}

impl Plan<'_> {
    /// The overloading, one for each leg that no route could have, and a half for any other fault of a route.
    pub fn faults(&self, slots: &[Slot], weights: FaultWeights) -> f32 {
        let mut faults = self.overload(self.routes.totals.excess.depot, weights);
        for &slot in slots {
            let (route, stops) = (self.route(slot), self.routes.stops(slot));
            let mut excess = route.excess_load;
            if route.is_broken() {
                let is_late = |&(first, second): &(_, _)| {
                    !self.routes.links[first].arc.is_missing() && !self.may_precede(first, second)
                };
                let late_legs = if self.instance.has_time_limits {
                    stops.clone().zip(stops.skip(1)).filter(is_late).count()
                } else {
                    0
                };
                faults += ((route.totals().missing_roads + late_legs) as f32).max(0.5);
                excess = self.excess_with(route.vehicle.some(), route.demand);
            }
            faults += f32::from(!self.has_whole_shipments(slot)) + self.overload(excess, weights);
        }
        faults
    }

    /// The least faults of two routes once the first has handed goods to the second.
    pub fn faults_after_moving(
        &self,
        [from, to]: [Slot; 2],
        goods: Demand,
        weights: FaultWeights,
    ) -> f32 {
        let least = |route: &Route, demand: Demand| {
            let may_grow = route
                .allowed
                .iter()
                .any(|vehicle| vehicle > route.vehicle && self.routes.vehicles.free[vehicle] > 0);
            let held = route.vehicle.some().filter(|_| !may_grow);
            self.overload(self.excess_with(held, demand), weights)
        };
        let (from, to) = (self.route(from), self.route(to));
        least(from, from.demand - goods) + least(to, to.demand + goods)
    }

    /// The load that a vehicle could not carry; without one, that the largest could not.
    #[inline]
    fn excess_with(&self, vehicle: Option<VehicleId>, demand: Demand) -> Load {
        vehicle.map_or_else(
            || self.least_excess(demand),
            |vehicle| capacity::excess_on(&self.instance, vehicle, demand),
        )
    }

    fn overload(&self, excess: Load, weights: FaultWeights) -> f32 {
        excess.to_f32() / (weights.unit_kg / self.instance.load.unit).max(1.0)
            + weights.per_overload * f32::from(excess > Load::ZERO)
    }
}
