//! Moves a route to another depot, entering its cycle where that is cheapest.

use super::Move;

impl Move<'_, '_> {
    pub(super) fn rehome(&mut self, slot: usize) -> bool {
        let route = self.plan.routes.routes[slot];
        let sample = self
            .plan
            .routes
            .stops(slot)
            .nth(self.random.below(usize::from(route.len)))
            .unwrap_or(usize::from(route.first));
        self.plan.near.learn(sample);
        let Some(depot) = self
            .some_depot(sample)
            .filter(|_| self.plan.instance.under_way(slot).is_none())
        else {
            return false;
        };
        if self.plan.toll(depot, route.delivery, route.pickup) > 0.0
            && depot != usize::from(route.depot)
        {
            // No room there: send back the route that minds least.
            if let Some(other) = self.keenest_to_leave(depot, usize::from(route.depot)) {
                self.plan
                    .move_route(other, usize::from(route.depot), self.stops);
            }
        }
        self.plan.move_route(slot, depot, self.stops);
        true
    }

    fn keenest_to_leave(&mut self, from: usize, to: usize) -> Option<usize> {
        let plan = &*self.plan;
        let there = plan.routes.live().filter(|&slot| {
            usize::from(plan.routes.routes[slot].depot) == from
                && plan.instance.under_way(slot).is_none()
        });
        let loss = |slot: usize| {
            let ends = [
                plan.routes.routes[slot].first,
                plan.routes.routes[slot].last,
            ]
            .map(usize::from);
            ends.iter()
                .map(|&end| plan.rough_cost(to, end) - plan.rough_cost(from, end))
                .sum::<f32>()
        };
        there
            .filter(|_| self.random.chance(0.7))
            .map(|slot| (loss(slot), slot))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }
}
