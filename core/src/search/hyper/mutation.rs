//! Operators h1 to h8, which change the plan at random and keep it feasible.

use super::draft::Draft;
use crate::plan::Plan;
use crate::random::Random;

/// Random draws before an operator gives up on finding a feasible change.
const ATTEMPTS: usize = 6;

struct Mutation<'m, 'a> {
    plan: &'m mut Plan<'a>,
    random: &'m mut Random,
    buffer: &'m mut [u16],
}

/// Leaves a feasible change uncommitted, or returns false with the plan as it was.
pub(super) fn apply(
    operator: usize,
    plan: &mut Plan,
    random: &mut Random,
    buffer: &mut [u16],
) -> bool {
    let mut mutation = Mutation {
        plan,
        random,
        buffer,
    };
    (0..ATTEMPTS).any(|_| {
        let done = mutation.attempt(operator) == Some(true);
        if !done {
            mutation.plan.rollback();
        }
        done
    })
}

impl Mutation<'_, '_> {
    fn attempt(&mut self, operator: usize) -> Option<bool> {
        let (client, slot) = self.some_stop()?;
        match operator {
            0 => self.within_route(slot, |len, random| {
                let first = random.below(len.checked_sub(1).filter(|&pairs| pairs > 0)?);
                Some([[first, 1], [first + 1, 1]])
            }),
            1 => self.within_route(slot, |len, random| {
                let others = len.checked_sub(2).filter(|&others| others > 0)?;
                let from = random.below(others + 1);
                let to = (from + 1 + random.below(others)) % (others + 1);
                Some(if from < to {
                    [[from, 2], [to + 2, 0]]
                } else {
                    [[to, 0], [from, 2]]
                })
            }),
            2 => self.between_routes(client, slot, 0),
            3 => self.between_routes(client, slot, 1),
            4 => self.change_depots(slot),
            5 => Some(self.reassign_routes()),
            6 => self.split(slot),
            _ => self.merge(client, slot),
        }
    }

    fn some_stop(&mut self) -> Option<(usize, usize)> {
        let clients = self.plan.instance.clients();
        self.random
            .rotation(clients.len())
            .map(|index| clients.start + index)
            .find_map(|client| Some((client, self.plan.routes.route_of(client)?)))
    }

    /// A stop of another route, a near one more often.
    fn partner(&mut self, client: usize, slot: usize) -> Option<(usize, usize)> {
        self.plan.near.learn(client);
        let placed = |&other: &u16| {
            Some((
                usize::from(other),
                self.plan.routes.route_of(usize::from(other))?,
            ))
        };
        let near = self
            .plan
            .near
            .neighbours(client)
            .iter()
            .filter_map(placed)
            .find(|&(_, other)| other != slot && self.random.chance(0.15));
        near.or_else(|| self.some_stop().filter(|&(_, other)| other != slot))
    }

    /// h1 swaps two adjacent stops, and h2 moves two adjacent stops elsewhere.
    fn within_route(
        &mut self,
        slot: usize,
        runs: impl FnOnce(usize, &mut Random) -> Option<[[usize; 2]; 2]>,
    ) -> Option<bool> {
        let mut draft = Draft::of(self.plan, [slot; 2], self.buffer);
        let [a, b] = runs(draft.split, self.random)?;
        draft.swap(a, b);
        Some(draft.enact(self.plan))
    }

    /// h3 moves a client to another route, and h4 swaps it with one from there.
    fn between_routes(&mut self, client: usize, slot: usize, returned: usize) -> Option<bool> {
        let (partner, other) = self.partner(client, slot)?;
        let mut draft = Draft::of(self.plan, [slot, other], self.buffer);
        let place = draft.index(partner) + self.random.below(2 - returned);
        draft.swap([draft.index(client), 1], [place, returned]);
        Some(draft.enact(self.plan))
    }

    /// Moves a route to a depot, entering it where that is cheapest.
    fn rehome(&mut self, slot: usize, depot: usize) {
        if self.plan.instance.under_way(slot).is_none() {
            self.plan.move_route(slot, depot, self.buffer);
        }
    }

    /// h5 opens a depot for between one and two thirds of the routes, or closes one in favour of another.
    fn change_depots(&mut self, slot: usize) -> Option<bool> {
        let (from, high) = (
            self.plan.routes.routes[slot].depot,
            usize::from(self.plan.routes.totals.high),
        );
        let opens = self.random.chance(0.3);
        let suits = |&depot: &usize| {
            depot != usize::from(from) && (!opens || self.plan.routes.depots[depot].routes == 0)
        };
        let choices = (0..self.plan.instance.depots).filter(suits);
        let to = choices.clone().nth(self.random.below(choices.count()))?;
        let mut quota = if opens {
            1 + self.random.below(2 * self.plan.routes.live().count() / 3)
        } else {
            high
        };
        for slot in self.random.rotation(high) {
            let route = self.plan.routes.routes[slot];
            let moves = if opens {
                self.plan.toll(to, route.delivery, route.pickup) == 0.0
            } else {
                route.depot == from
            };
            if route.len > 0 && moves && quota > 0 {
                self.rehome(slot, to);
                quota -= 1;
            }
        }
        Some(self.plan.settle())
    }

    /// h6 treats each route as one client, and gives it the open depot that is cheapest to insert into it.
    fn reassign_routes(&mut self) -> bool {
        for slot in self
            .random
            .rotation(usize::from(self.plan.routes.totals.high))
            .take(64)
        {
            let (plan, route) = (&*self.plan, self.plan.routes.routes[slot]);
            let cycle = &*Draft::of(plan, [slot; 2], self.buffer).stops;
            let has_room = |&depot: &usize| {
                depot == usize::from(route.depot)
                    || (plan.routes.depots[depot].routes > 0
                        && plan.toll(depot, route.delivery, route.pickup) == 0.0)
            };
            let entries = (0..plan.instance.depots)
                .filter(has_room)
                .map(|depot| (plan.best_entry(cycle, depot), depot));
            let best = entries
                .min_by(|a, b| a.0.1.total_cmp(&b.0.1))
                .filter(|_| route.len > 0);
            if let Some(((_, _), depot)) =
                best.filter(|&((entry, _), depot)| entry > 0 || depot != usize::from(route.depot))
            {
                self.rehome(slot, depot);
            }
        }
        self.plan.settle()
    }

    /// h7 cuts a route in two.
    fn split(&mut self, slot: usize) -> Option<bool> {
        let vacancy = self.plan.routes.vacancy(&self.plan.instance)?;
        let mut draft = Draft::of(self.plan, [slot, vacancy], self.buffer);
        draft.split = 1 + self
            .random
            .below(draft.split.checked_sub(1).filter(|&cuts| cuts > 0)?);
        // The second half may need another depot to have any reason to exist.
        let elsewhere = self.random.below(self.plan.instance.depots);
        let keeps = self.plan.routes.depots[elsewhere].routes == 0 || self.random.chance(0.5);
        draft.depots[1] = if keeps { draft.depots[0] } else { elsewhere };
        Some(draft.enact(self.plan))
    }

    /// h8 joins two routes, at a depot picked at random.
    fn merge(&mut self, client: usize, slot: usize) -> Option<bool> {
        let (_, other) = self.partner(client, slot)?;
        let mut draft = Draft::of(self.plan, [slot, other], self.buffer);
        let [first, second] = [slot, other].map(|slot| self.plan.routes.routes[slot]);
        if (first.delivery + second.delivery).max(first.pickup + second.pickup)
            > self.plan.instance.largest_capacity
        {
            return None;
        }
        draft.split = draft.stops.len();
        draft.depots[0] = *draft
            .depots
            .get(self.random.below(3))
            .unwrap_or(&self.random.below(self.plan.instance.depots));
        Some(draft.enact(self.plan))
    }
}
