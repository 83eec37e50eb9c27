//! The 2-opt move. Strings are too short to turn a long stretch round, and with pickups or fuel
//! even the direction of a whole route matters.

use super::Move;

impl Move<'_, '_> {
    /// Reverses the stretch that makes `seed` follow a neighbour on its route, or all of the route.
    pub(super) fn reverse(&mut self, seed: usize, slot: usize) -> bool {
        let plan = &mut *self.plan;
        let route = plan.routes.routes[slot];
        let stops = &mut self.stops[..usize::from(route.len)];
        for (entry, stop) in stops.iter_mut().zip(plan.routes.stops(slot)) {
            *entry = stop as u16;
        }
        let find = |client: u16| stops.iter().position(|&stop| stop == client);
        let neighbours = plan.near.neighbours(seed).iter().take(8);
        let partner = neighbours
            .filter(|_| self.random.chance(0.2))
            .find_map(|&client| find(client));
        let stretch = match partner.zip(find(seed as u16)) {
            Some((there, here)) => there.min(here) + 1..there.max(here) + 1,
            None => 0..stops.len(),
        };
        if stretch.len() < 2 {
            return false;
        }
        stops[stretch].reverse();
        stops
            .iter()
            .for_each(|&stop| plan.detach(usize::from(stop)));
        plan.fill(
            slot,
            usize::from(route.depot),
            stops.iter().map(|&stop| usize::from(stop)),
        );
        !(plan.instance.timed && plan.routes.broken[slot] == 1)
    }
}
