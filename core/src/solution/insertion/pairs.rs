//! Tries the two ends of a shipment in a route.
//!
//! For each gap of the first end, one summary grows from there along the route, so each pair of gaps
//! is priced in constant time.

use super::detour::{ByLegs, Detour};
use super::{Gap, Position, Scan, stops_with};
use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::random::Random;
use crate::rules::rule::{ArcRates, Rule};
use crate::units::{Node, Slot};

impl<'a, R: Rule<'a>> Scan<'_, 'a, R> {
    pub(super) fn try_pair(&mut self, second: Node, slot: Slot, random: &mut Random) {
        let (view, routes) = (self.view, self.view.routes);
        let route = &routes.routes[slot];
        if !self.has_room(route) || !self.evaluator.rules().admits(route.shift, second) {
            return;
        }
        let ((floor, rates), legs) = (self.floor(route), self.along(self.legs, route));
        for (position, prev) in core::iter::once(view.instance.fleet.shifts[route.shift].start)
            .chain(routes.stops(slot))
            .enumerate()
        {
            let before = self.evaluator.summaries.prefix(view, route.shift, prev);
            if !R::may_follow(before, Arc::default(), self.visit) {
                return;
            }
            let gap = self.gap_between(route, prev, routes.after(slot, prev));
            let bound =
                floor + legs.cost(&rates, legs.reaching(prev), legs.leaving(gap.next), gap.arc);
            if bound < self.best.cost && !random.chance(self.policy.blink) {
                self.try_second(second, slot, (gap, position, before), (bound, rates));
            }
        }
    }

    /// Tries the second end in every gap of the trip from the first end's on, which has `position` stops before it.
    fn try_second(
        &mut self,
        second: Node,
        slot: Slot,
        (first_gap, mut position, before): (Gap, usize, R::Summary),
        (bound, rates): (f32, ArcRates),
    ) {
        let Self {
            view,
            evaluator,
            stop: first,
            ..
        } = *self;
        let (routes, route, rules) = (view.routes, &view.routes.routes[slot], evaluator.rules());
        let (first_legs, set) = (
            self.along(self.legs, route),
            view.instance.fleet.legs(route.shift),
        );
        let (legs, visit) = (
            ByLegs::new(&view.instance.legs, set, second),
            rules.visit(second),
        );
        let first_arcs = [
            first_legs.reaching(first_gap.prev),
            first_legs.leaving(first_gap.next),
        ];
        let totals = route
            .totals()
            .with_stop(self.demand, first_arcs, first_gap.arc);
        let mut head = self.join(before, first_arcs[0], self.visit);
        let mut gap = Gap {
            prev: first,
            next: first_gap.next,
            arc: first_arcs[1],
        };
        while !R::is_broken(head) && R::may_follow(head, Arc::default(), visit) {
            let Gap { prev, next, arc } = gap;
            position += 1;
            let (there, onward) = (legs.reaching(prev), legs.leaving(next));
            if bound + legs.cost(&rates, there, onward, arc) < self.best.cost {
                let summary = self.join(
                    self.join(head, there, visit),
                    onward,
                    evaluator.summaries.suffix(view, route.shift, next),
                );
                let estimate = self.increase(route, summary, || {
                    totals.with_stop(Demand::default(), [there, onward], arc)
                });
                let reached = self.offer(
                    estimate,
                    route,
                    Position::Pair(slot, [first_gap.prev, prev]),
                    || {
                        let with_first =
                            stops_with(routes, slot, first_gap.prev, core::iter::once(first));
                        with_first
                            .take_while(move |&stop| stop != next)
                            .chain([second])
                            .chain(routes.onward(next))
                    },
                );
                // A fault before the second end is there for every later gap too.
                if reached.is_some_and(|reached| reached < position) {
                    return;
                }
            }
            if view.instance.nodes.client(next).is_none() {
                return;
            }
            head = self.join(head, arc, rules.visit(next));
            gap = self.gap_between(route, next, routes.links[next].next);
        }
    }
}
