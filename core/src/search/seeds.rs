//! Chooses the stop that each move works around.
//!
//! Seeds come from a window that slides over the stops in their spatial order. Successive moves
//! then touch the same legs and summaries, so a move costs the same in a problem of any size.

use crate::arena::Arena;
use crate::parameters::ruin::{
    OVERLOADED_SEED_CHANCE, SEED_WINDOW, SEEDS_PER_STEP, UNSERVED_SEED_CHANCE,
};
use crate::random::Random;
use crate::solution::plan::Plan;
use crate::units::{Id, Load, Node, Slot};

pub(crate) struct Seeds<'a> {
    /// The stops that are in play, followed by spare room.
    stops: &'a mut [Node],
    count: usize,
    /// Where the window begins, and the seeds drawn since it last moved.
    start: usize,
    drawn: usize,
    /// The route that was last found overloaded.
    overloaded: usize,
}

impl<'a> Seeds<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        Self {
            stops: arena.take(plan.instance.nodes.stops().len()),
            count: 0,
            start: 0,
            drawn: 0,
            overloaded: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Lists the stops that are in play in a plan that has just been loaded.
    pub fn reset(&mut self, plan: &Plan, random: &mut Random) {
        let in_play = plan
            .instance
            .nodes
            .stops()
            .filter(|&stop| plan.routes.is_in_play(stop));
        self.count = self
            .stops
            .iter_mut()
            .zip(in_play)
            .map(|(entry, stop)| *entry = stop)
            .count();
        self.start = random.below(self.count);
    }

    /// A stop in the window, or now and then one anywhere that is unserved.
    #[inline]
    pub fn draw(&mut self, plan: &Plan, random: &mut Random) -> Option<Node> {
        let stops = &self.stops[..self.count];
        if plan.routes.totals.shortfall > 0 && random.chance(UNSERVED_SEED_CHANCE) {
            return self.draw_unserved(plan, random);
        }
        if plan.routes.totals.excess.vehicle > Load::ZERO && random.chance(OVERLOADED_SEED_CHANCE) {
            return self.draw_overloaded(plan, random);
        }
        self.drawn += 1;
        if self.drawn >= SEEDS_PER_STEP {
            (self.start, self.drawn) = (
                if self.start + 1 < stops.len() {
                    self.start + 1
                } else {
                    0
                },
                0,
            );
        }
        let rank = self.start + random.below(SEED_WINDOW.min(stops.len()));
        stops
            .get(rank.checked_sub(stops.len()).unwrap_or(rank))
            .copied()
    }

    /// A stop that is not optional, and waits for a place.
    pub fn draw_unserved(&self, plan: &Plan, random: &mut Random) -> Option<Node> {
        let mut stops = random.rotation(self.count).map(|rank| self.stops[rank]);
        stops.find(|&stop| plan.routes.adds_to_shortfall(stop))
    }

    /// A stop of the next route that is overloaded, going round from the last such.
    fn draw_overloaded(&mut self, plan: &Plan, random: &mut Random) -> Option<Node> {
        let routes = &plan.routes.routes;
        let slots = plan.routes.totals.slots_used;
        let first = (self.overloaded + 1).min(slots);
        self.overloaded = (first..slots)
            .chain(0..first)
            .find(|&slot| routes[Slot::new(slot)].excess_load > Load::ZERO)?;
        let slot = Slot::new(self.overloaded);
        plan.routes
            .stops(slot)
            .nth(random.below(routes[slot].len()))
            .filter(|&stop| !plan.instance.nodes.is_reload(stop))
    }
}
