//! Closes a depot and opens another in its place, with the routes much as they are.

use super::Move;

/// The new depot may cost so many typical short legs more to open.
const DEARER: f64 = 15.0;

impl Move<'_, '_> {
    pub(super) fn relocate(&mut self, slot: usize) -> bool {
        let route = self.plan.routes.routes[slot];
        let (old, first) = (usize::from(route.depot), usize::from(route.first));
        self.plan.near.learn(first);
        let plan = &*self.plan;
        let opening_cost = |depot: usize| plan.instance.bases[depot].opening_cost;
        let most = opening_cost(old) + DEARER * plan.rules.cheap;
        let homes = plan
            .near
            .homes(first)
            .iter()
            .map(|&depot| usize::from(depot));
        let mut closed = homes
            .filter(|&depot| plan.routes.depots[depot].routes == 0 && opening_cost(depot) < most);
        let Some(new) = closed.find(|_| self.random.chance(0.5)) else {
            return false;
        };
        for slot in 0..usize::from(plan.routes.totals.high) {
            let route = &self.plan.routes.routes[slot];
            if route.len > 0
                && usize::from(route.depot) == old
                && self.plan.instance.under_way(slot).is_none()
            {
                self.plan.move_route(slot, new, self.stops);
            }
        }
        true
    }
}
