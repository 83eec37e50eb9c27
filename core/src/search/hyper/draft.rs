//! One or two routes copied out as a list, to be rearranged freely and then priced or put back.

use crate::solution::plan::{Ends, Plan};
use crate::units::{DepotId, Node, ShiftId, Slot};

pub(super) struct Draft<'d> {
    /// The first route's stops, then the second's.
    pub stops: &'d mut [Node],
    /// Where the second route begins.
    pub split: usize,
    /// The same twice for a draft of one route.
    slots: [Slot; 2],
    pub depots: [DepotId; 2],
}

impl<'d> Draft<'d> {
    pub fn of(plan: &Plan, slots: [Slot; 2], buffer: &'d mut [Node]) -> Self {
        let split = plan.copy_stops(slots[0], buffer).len();
        let second = if slots[0] == slots[1] {
            0
        } else {
            plan.copy_stops(slots[1], &mut buffer[split..]).len()
        };
        Self {
            stops: &mut buffer[..split + second],
            split,
            slots,
            depots: slots.map(|slot| plan.route(slot).depots.start),
        }
    }

    pub fn index(&self, wanted: Node) -> usize {
        self.stops
            .iter()
            .position(|&stop| stop == wanted)
            .unwrap_or(0)
    }

    /// Swaps two stretches of stops, given by start and length. The first must end before the second starts.
    pub fn swap(&mut self, [a, a_len]: [usize; 2], [b, b_len]: [usize; 2]) {
        let span = &mut self.stops[a..b + b_len];
        span.rotate_left(a_len);
        let before_a = span.len() - a_len;
        span[..before_a].rotate_right(b_len);
        if self.slots[0] != self.slots[1] {
            self.split = self.split + b_len - a_len;
        }
    }

    /// Each route's slot, shift and stops. A route whose shift cannot change keeps its depot.
    fn routes(
        &self,
        plan: &Plan,
    ) -> impl Iterator<Item = (Slot, ShiftId, &[Node])> + Clone + use<'_> {
        let (first, second) = self.stops.split_at(self.split);
        let routes = [(0, first), (1, second)].map(|(side, stops)| {
            let slot = self.slots[side];
            (
                slot,
                plan.shift_for(slot, self.depots[side])
                    .unwrap_or(plan.route(slot).shift),
                stops,
            )
        });
        routes
            .into_iter()
            .take(1 + usize::from(self.slots[0] != self.slots[1]))
    }

    /// Whether the routes are feasible and look cheaper, counting a depot that they would close.
    pub fn pays(&self, plan: &Plan) -> bool {
        let (mut old, mut increase) = (0.0, 0.0);
        for (slot, shift, stops) in self.routes(plan) {
            let (route, depots) = (plan.route(slot), &plan.routes.depots);
            let Some(change) = plan.increase_with(slot, shift, stops, Ends::BOTH) else {
                return false;
            };
            let closes = stops.is_empty() && depots.uses[route.depots.start].routes() == 1;
            increase += change
                - if closes {
                    depots.opening_costs[route.depots.start] as f32
                } else {
                    0.0
                };
            old += route.cost;
        }
        increase < -1e-6 * old
    }

    /// Puts the routes into the plan. Returns whether that keeps every rule; the caller commits or rolls back.
    pub fn enact(&self, plan: &mut Plan) -> bool {
        let routes = self.routes(plan);
        routes.clone().for_each(|(slot, ..)| plan.vacate(slot));
        routes.for_each(|(slot, shift, stops)| plan.replace(slot, shift, stops.iter().copied()));
        plan.settle()
    }
}
