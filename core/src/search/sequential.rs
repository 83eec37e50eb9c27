//! Builds one route at a time, after Solomon (1987). A route starts at the unserved stop that is
//! furthest from its depot, and takes in neighbours until it is full.
//!
//! With windows this needs far fewer trucks than the savings heuristic, whose chains soon span too
//! much of the day to be joined.

use crate::arena::Arena;
use crate::parameters::sequential::{MOST_FAILURES, NEIGHBOURS};
use crate::random::Random;
use crate::solution::insertion::Position;
use crate::solution::plan::Plan;
use crate::table::Table;
use crate::units::{Id, Node, Slot, SortKey};

pub(super) struct Sequential<'a> {
    /// The stops that may yet start a route, furthest last.
    seeds: &'a mut [SortKey],
    seed_count: usize,
    /// The route that is being filled, and the stops in a row that it has refused.
    slot: Option<Slot>,
    failures: usize,
    /// The stops to offer it, in turn.
    queue: &'a mut [Node],
    waiting: core::ops::Range<usize>,
    /// The route that each stop was last queued for.
    queued_for: Table<'a, Node, Slot>,
}

impl<'a> Sequential<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let nodes = &plan.instance.nodes;
        Self {
            seeds: arena.take(nodes.stops().len()),
            seed_count: 0,
            slot: None,
            failures: 0,
            queue: arena.take(nodes.stops().len()),
            waiting: 0..0,
            queued_for: Table::zeroed(nodes.len(), arena),
        }
    }

    pub fn begin(&mut self, plan: &Plan) {
        let near = &plan.instance.near;
        for (key, stop) in self.seeds.iter_mut().zip(plan.instance.nodes.stops()) {
            let depot = near.depots(stop).find(|&depot| plan.is_open(depot));
            *key = SortKey::ascending(
                depot.map_or(0.0, |depot| near.seconds(stop, depot.node())),
                stop,
            );
        }
        self.seeds.sort_unstable();
        self.queued_for.fill(Slot::NONE);
        (self.seed_count, self.slot) = (self.seeds.len(), None);
    }

    /// Offers one stop a place. Returns false once every stop has had its turn.
    pub fn advance(&mut self, plan: &mut Plan, random: &mut Random) -> bool {
        let slot = self.slot.filter(|_| self.failures < MOST_FAILURES);
        let Some((slot, rank)) = slot.zip(self.waiting.next()) else {
            return self.start_route(plan);
        };
        let stop = self.queue[rank];
        // A stop that would rather have a route of its own is left for one.
        let limit = plan
            .cheapest_new_route(stop)
            .map_or(f32::MAX, |alone| alone.cost);
        self.failures += 1;
        if let Some(insertion) = plan.cheapest_insertion_in(slot, stop, limit, random) {
            self.place(plan, stop, insertion.position);
        }
        true
    }

    fn start_route(&mut self, plan: &mut Plan) -> bool {
        let Some(last) = self.seeds[..self.seed_count]
            .iter()
            .rposition(|key| plan.routes.is_unserved(key.id()))
        else {
            return false;
        };
        let stop = self.seeds[last].id();
        (self.seed_count, self.slot, self.waiting) = (last, None, 0..0);
        if let Some(alone) = plan.cheapest_new_route(stop) {
            self.place(plan, stop, alone.position);
        }
        true
    }

    /// Puts a stop there, and queues its neighbours for the same route.
    fn place(&mut self, plan: &mut Plan, stop: Node, position: Position) {
        plan.insert(stop, position);
        plan.keep_if_acceptable();
        let Some(slot) = plan.routes.slot_of(stop) else {
            return;
        };
        (self.slot, self.failures) = (Some(slot), 0);
        let unserved = plan
            .instance
            .near
            .stops(stop)
            .filter(|&other| plan.routes.is_unserved(other));
        for other in unserved.take(NEIGHBOURS) {
            if core::mem::replace(&mut self.queued_for[other], slot) != slot {
                self.queue[self.waiting.end] = other;
                self.waiting.end += 1;
            }
        }
    }
}
