//! Measures how far routes are from keeping the rules, for a move that passes through broken plans.

use super::plan::Plan;
use crate::rules::capacity;
use crate::units::{Id, Load, Slot};

impl Plan<'_> {
    /// One for each leg that no route could have, a half for any other fault of a route, and one for
    /// every `unit_kg` above a capacity. An overloaded route counts `per_overload` besides.
    pub fn faults(&self, slots: &[Slot], unit_kg: f32, per_overload: f32) -> f32 {
        let (mut faults, mut all_excess) = (0.0, self.routes.totals.excess.depot);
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
                excess = route.vehicle.some().map_or_else(
                    || self.least_excess(route.demand),
                    |vehicle| capacity::excess_on(&self.instance, vehicle, route.demand),
                );
            }
            all_excess += excess;
            faults += f32::from(!self.has_whole_shipments(slot))
                + per_overload * f32::from(excess > Load::ZERO);
        }
        faults + all_excess.to_f32() / (unit_kg / self.instance.load.unit).max(1.0)
    }
}
