//! Operators h1 to h8, which change the plan at random and keep it feasible.

use super::draft::Draft;
use crate::random::Random;
use crate::search::operators::depots::{best_entry, move_route};
use crate::solution::plan::Plan;
use crate::units::{DepotId, Id, Node, Slot};

/// Random draws before an operator gives up on finding a feasible change.
const ATTEMPTS: usize = 6;

struct Mutation<'m, 'a> {
    plan: &'m mut Plan<'a>,
    random: &'m mut Random,
    buffer: &'m mut [Node],
}

/// Leaves a feasible change uncommitted, or returns false with the plan as it was.
pub(super) fn apply(
    operator: usize,
    plan: &mut Plan,
    random: &mut Random,
    buffer: &mut [Node],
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
        let (stop, slot) = self.some_stop()?;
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
            2 => self.between_routes(stop, slot, 0),
            3 => self.between_routes(stop, slot, 1),
            4 => self.change_depots(slot),
            5 => Some(self.reassign_routes()),
            6 => self.split(slot),
            _ => self.merge(stop, slot),
        }
    }

    fn some_stop(&mut self) -> Option<(Node, Slot)> {
        let nodes = &self.plan.instance.nodes;
        let mut stops = self
            .random
            .rotation(nodes.stops().len())
            .map(|rank| nodes.stop(rank));
        stops.find_map(|stop| Some((stop, self.plan.routes.slot_of(stop)?)))
    }

    /// A stop of another route, a near one more often.
    fn partner(&mut self, stop: Node, slot: Slot) -> Option<(Node, Slot)> {
        let mut placed = self
            .plan
            .instance
            .near
            .stops(stop)
            .filter_map(|other| Some((other, self.plan.routes.slot_of(other)?)));
        let near = placed.find(|&(_, other)| other != slot && self.random.chance(0.15));
        near.or_else(|| self.some_stop().filter(|&(_, other)| other != slot))
    }

    fn some_depot(&mut self) -> DepotId {
        DepotId::new(self.random.below(self.plan.instance.depots().len()))
    }

    /// h1 swaps two adjacent stops, and h2 moves two adjacent stops elsewhere.
    fn within_route(
        &mut self,
        slot: Slot,
        runs: impl FnOnce(usize, &mut Random) -> Option<[[usize; 2]; 2]>,
    ) -> Option<bool> {
        let mut draft = Draft::of(self.plan, [slot; 2], self.buffer);
        let [a, b] = runs(draft.split, self.random)?;
        draft.swap(a, b);
        Some(draft.enact(self.plan))
    }

    /// h3 moves a client to another route, and h4 swaps it with one from there.
    fn between_routes(&mut self, stop: Node, slot: Slot, returned: usize) -> Option<bool> {
        let (partner, other) = self.partner(stop, slot)?;
        let mut draft = Draft::of(self.plan, [slot, other], self.buffer);
        let place = draft.index(partner) + self.random.below(2 - returned);
        draft.swap([draft.index(stop), 1], [place, returned]);
        Some(draft.enact(self.plan))
    }

    /// h5 opens a depot for up to two thirds of the routes, or closes one in favour of another.
    fn change_depots(&mut self, slot: Slot) -> Option<bool> {
        let (from, totals) = (self.plan.route(slot).depots.start, self.plan.routes.totals);
        let opens = self.random.chance(0.3);
        let mut choices = self
            .plan
            .instance
            .depots()
            .filter(|&depot| depot != from && !(opens && self.plan.is_used(depot)));
        let to = choices.nth(self.random.below(choices.clone().count()))?;
        let mut quota = if opens {
            1 + self.random.below(2 * totals.routes / 3)
        } else {
            totals.routes
        };
        for slot in self.random.rotation(totals.slots_used).map(Slot::new) {
            let route = self.plan.route(slot);
            let moves = if opens {
                self.plan.depot_has_room(to, route.demand)
            } else {
                route.depots.start == from
            };
            if route.len() > 0 && moves && quota > 0 {
                move_route(self.plan, slot, to, self.buffer);
                quota -= 1;
            }
        }
        Some(self.plan.settle())
    }

    /// h6 treats each route as one client, and gives it the open depot that is cheapest to insert into it.
    fn reassign_routes(&mut self) -> bool {
        for slot in self
            .random
            .rotation(self.plan.routes.totals.slots_used)
            .map(Slot::new)
            .take(64)
        {
            let (plan, route) = (&*self.plan, self.plan.route(slot));
            let cycle = plan.copy_stops(slot, self.buffer);
            let has_room = |&depot: &DepotId| {
                depot == route.depots.start
                    || (plan.is_used(depot) && plan.depot_has_room(depot, route.demand))
            };
            let entries = plan
                .instance
                .depots()
                .filter(has_room)
                .map(|depot| (best_entry(plan, cycle, depot), depot));
            let best = entries
                .min_by(|a, b| a.0.1.total_cmp(&b.0.1))
                .filter(|_| route.len() > 0);
            if let Some((_, depot)) =
                best.filter(|&((entry, _), depot)| entry > 0 || depot != route.depots.start)
            {
                move_route(self.plan, slot, depot, self.buffer);
            }
        }
        self.plan.settle()
    }

    /// h7 cuts a route in two.
    fn split(&mut self, slot: Slot) -> Option<bool> {
        let (vacancy, elsewhere) = (self.plan.routes.vacancy()?, self.some_depot());
        let mut draft = Draft::of(self.plan, [slot, vacancy], self.buffer);
        draft.split = 1 + self
            .random
            .below(draft.split.checked_sub(1).filter(|&cuts| cuts > 0)?);
        // The second half may need another depot to have any reason to exist.
        let keeps = !self.plan.is_used(elsewhere) || self.random.chance(0.5);
        draft.depots[1] = if keeps { draft.depots[0] } else { elsewhere };
        Some(draft.enact(self.plan))
    }

    /// h8 joins two routes, at a depot picked at random.
    fn merge(&mut self, stop: Node, slot: Slot) -> Option<bool> {
        let (_, other) = self.partner(stop, slot)?;
        if !self.plan.could_carry(
            self.plan.route(slot).demand + self.plan.route(other).demand,
            0.0,
        ) {
            return None;
        }
        let elsewhere = self.some_depot();
        let mut draft = Draft::of(self.plan, [slot, other], self.buffer);
        draft.split = draft.stops.len();
        draft.depots[0] = *draft.depots.get(self.random.below(3)).unwrap_or(&elsewhere);
        Some(draft.enact(self.plan))
    }
}
