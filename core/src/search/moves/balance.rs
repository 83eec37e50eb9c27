//! Ruins at an overloaded depot and at one with room, however far apart they are. Where capacities
//! only just hold the demand, nothing between neighbours removes the last few kilograms.

use super::Move;

/// Clients drawn in search of one that would not mind changing depots.
const DRAWS: usize = 48;

impl Move<'_, '_> {
    /// Ruins at the depot with room, and returns where to ruin at the overloaded one.
    pub(super) fn balance(&mut self) -> Option<usize> {
        let depots = &self.plan.routes.depots;
        let full = self
            .random
            .rotation(depots.len())
            .find(|&depot| depots[depot].overload() > 0)?;
        let roomy = self.random.rotation(depots.len()).find(|&depot| {
            depots[depot].routes > 0 && depots[depot].room[0].min(depots[depot].room[1]) > 0
        })?;
        let (here, there) = (
            self.keenest_client(full, roomy)?,
            self.keenest_client(roomy, full)?,
        );
        self.plan.near.learn(here);
        self.plan.near.learn(there);
        let slot = self.plan.routes.route_of(there)?;
        self.remove_string(slot, there, 3.0);
        Some(here)
    }

    fn keenest_client(&mut self, from: usize, to: usize) -> Option<usize> {
        let (plan, clients) = (&*self.plan, self.plan.instance.clients());
        let drawn = (0..DRAWS).map(|_| clients.start + self.random.below(clients.len()));
        let there = drawn.filter(|&client| {
            plan.routes
                .route_of(client)
                .is_some_and(|slot| usize::from(plan.routes.routes[slot].depot) == from)
        });
        let loss = |client: usize| {
            (
                plan.rough_cost(to, client) - plan.rough_cost(from, client),
                client,
            )
        };
        there
            .map(loss)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }
}
