//! Measures how far routes are from keeping the rules, for a move that passes through broken plans.

use super::plan::Plan;
use crate::units::Slot;

impl Plan<'_> {
    /// One for each leg that no route could have, a half for any other fault of a route, and one for
    /// every `unit_kg` above a capacity.
    pub fn faults(&self, slots: &[Slot], unit_kg: f32) -> f32 {
        let (mut faults, mut excess) = (0.0, self.routes.totals.excess.depot);
        for &slot in slots {
            let (route, stops) = (self.route(slot), self.routes.stops(slot));
            if route.is_broken() {
                let is_late = |&(first, second): &(_, _)| {
                    !self.routes.links[first].arc.is_missing() && !self.may_precede(first, second)
                };
                let legs = route.totals().missing_roads
                    + stops.clone().zip(stops.skip(1)).filter(is_late).count();
                faults += (legs as f32).max(0.5);
                excess += self.least_excess(route.demand);
            } else {
                excess += route.excess_load;
            }
            faults += f32::from(!self.has_whole_shipments(slot));
        }
        faults + excess.to_f32() / (unit_kg / self.instance.load.unit).max(1.0)
    }
}
