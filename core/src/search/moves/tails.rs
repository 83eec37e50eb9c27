//! The 2-opt* exchange. It may overfill a route, as the ruin that follows makes room.

use super::Move;

impl Move<'_, '_> {
    /// Joins `seed` to a neighbour on another route, and the loose ends to each other.
    pub(super) fn exchange_tails(&mut self, seed: usize, slot: usize) -> bool {
        let plan = &*self.plan;
        let elsewhere = |&client: &u16| {
            plan.routes
                .route_of(usize::from(client))
                .map(|other| (usize::from(client), other))
        };
        let mut partners = plan
            .near
            .neighbours(seed)
            .iter()
            .take(20)
            .filter_map(elsewhere)
            .filter(|&(_, other)| other != slot)
            .filter(|&(partner, _)| {
                let links = &plan.routes.links;
                plan.may_join(seed, partner)
                    && plan.may_join(
                        usize::from(links[partner].prev),
                        usize::from(links[seed].next),
                    )
            });
        let Some((partner, other)) = partners.find(|_| self.random.chance(0.3)) else {
            return false;
        };
        if plan.instance.under_way(slot).is_some() || plan.instance.under_way(other).is_some() {
            return false;
        }
        let (mine, theirs) = (plan.routes.routes[slot], plan.routes.routes[other]);
        let (len, total) = (usize::from(mine.len), usize::from(mine.len + theirs.len));
        for (entry, stop) in self
            .stops
            .iter_mut()
            .zip(plan.routes.stops(slot).chain(plan.routes.stops(other)))
        {
            *entry = stop as u16;
        }
        let stops = &mut self.stops[..total];
        if !plan.instance.timed {
            let (first, second) = stops.split_at_mut(len);
            for route in [first, second]
                .into_iter()
                .filter(|_| self.random.chance(0.5))
            {
                route.reverse();
            }
        }
        let find = |client: usize| {
            stops
                .iter()
                .position(|&stop| usize::from(stop) == client)
                .unwrap_or(0)
        };
        let (cut, other_cut) = (find(seed) + 1, find(partner));
        let new_routes = [
            [&stops[..cut], &stops[other_cut..]],
            [&stops[len..other_cut], &stops[cut..len]],
        ];
        let sites = |pieces: [&[u16]; 2]| {
            pieces
                .iter()
                .flat_map(|piece| piece.iter())
                .map(|&stop| plan.instance.sites[usize::from(stop)].delivery)
                .sum::<i64>()
        };
        let capacity = plan.instance.largest_capacity;
        let too_much = |&pieces: &[&[u16]; 2]| {
            sites(pieces) > capacity + capacity / 8
                || pieces[0].len() + pieces[1].len() > crate::limits::STOPS
        };
        if new_routes.iter().any(too_much) {
            return false;
        }
        for slot in [slot, other] {
            self.plan.vacate(slot);
        }
        for ((slot, depot), [head, tail]) in [(slot, mine.depot), (other, theirs.depot)]
            .into_iter()
            .zip(new_routes)
        {
            self.plan.fill(
                slot,
                usize::from(depot),
                head.iter().chain(tail).map(|&stop| usize::from(stop)),
            );
        }
        true
    }
}
