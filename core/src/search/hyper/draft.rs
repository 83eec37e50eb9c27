//! One or two routes copied out as a list, to be rearranged freely and then priced or put back.

use crate::limits;
use crate::plan::Plan;
use crate::plan::pricing::Pricing;
use crate::plan::pricing::full::Driver;
use crate::plan::pricing::segment::Segment;

pub(super) struct Draft<'d> {
    /// The first route's stops, then the second's.
    pub stops: &'d mut [u16],
    /// Where the second route begins.
    pub split: usize,
    /// The same twice for a draft of one route.
    slots: [usize; 2],
    pub depots: [usize; 2],
}

impl<'d> Draft<'d> {
    pub fn of(plan: &Plan, slots: [usize; 2], buffer: &'d mut [u16]) -> Self {
        let second = plan.routes.stops(slots[1]).filter(|_| slots[0] != slots[1]);
        let len = buffer
            .iter_mut()
            .zip(plan.routes.stops(slots[0]).chain(second))
            .map(|(entry, stop)| *entry = stop as u16)
            .count();
        let [first, second] = slots.map(|slot| &plan.routes.routes[slot]);
        Self {
            stops: &mut buffer[..len],
            split: usize::from(first.len),
            slots,
            depots: [first.depot, second.depot].map(usize::from),
        }
    }

    pub fn index(&self, client: usize) -> usize {
        self.stops
            .iter()
            .position(|&stop| usize::from(stop) == client)
            .unwrap_or(0)
    }

    /// Swaps two runs of stops, given by start and length. The first must end before the second starts.
    pub fn swap(&mut self, [a, a_len]: [usize; 2], [b, b_len]: [usize; 2]) {
        let span = &mut self.stops[a..b + b_len];
        span.rotate_left(a_len);
        let before_a = span.len() - a_len;
        span[..before_a].rotate_right(b_len);
        if self.slots[0] != self.slots[1] {
            self.split = self.split + b_len - a_len;
        }
    }

    fn routes(&self) -> impl Iterator<Item = (usize, usize, &[u16])> + Clone {
        let (first, second) = self.stops.split_at(self.split);
        [
            (self.slots[0], self.depots[0], first),
            (self.slots[1], self.depots[1], second),
        ]
        .into_iter()
        .take(1 + usize::from(self.slots[0] != self.slots[1]))
    }

    fn is_allowed(&self, plan: &Plan) -> bool {
        self.routes().all(|(slot, _, stops)| {
            stops.len() <= limits::STOPS
                && stops
                    .iter()
                    .all(|&stop| plan.may_visit(slot, usize::from(stop)))
        })
    }

    /// Whether the routes are feasible and look cheaper. Emptying a depot is left for [`Self::enact`] to show.
    pub fn pays(&self, plan: &Plan) -> bool {
        let (Pricing::Full(full), instance) = (&plan.pricing, &plan.instance) else {
            return true;
        };
        let (mut old, mut new) = (0.0, 0.0);
        for (slot, depot, stops) in self.routes() {
            let route = &plan.routes.routes[slot];
            old += route.cost as f32;
            if stops.is_empty() && instance.under_way(slot).is_none() {
                new -= if plan.routes.depots[depot].routes == 1 {
                    instance.bases[depot].opening_cost as f32
                } else {
                    0.0
                };
                continue;
            }
            if stops
                .iter()
                .map(|&stop| instance.sites[usize::from(stop)].delivery)
                .sum::<i64>()
                > instance.largest_capacity
            {
                return false;
            }
            let driver = Driver {
                slot,
                depot,
                vehicle: route.vehicle,
            };
            let (mut run, mut at) = full.prefix(instance, driver, depot);
            for stop in stops.iter().map(|&stop| usize::from(stop)) {
                (run, at) = (
                    run.then(
                        full.hop(instance, at, stop),
                        &Segment::visit(&instance.sites[stop]),
                    ),
                    stop,
                );
            }
            let whole = run.then(
                full.hop(instance, at, depot),
                &full.suffix(instance, driver, depot),
            );
            let Some(price) = full.price(instance, &plan.routes, driver, &whole) else {
                return false;
            };
            new += price.cost;
        }
        new < old * (1.0 - 1e-6)
    }

    /// Puts the routes into the plan. Returns whether that keeps every rule; the caller commits or rolls back.
    pub fn enact(&self, plan: &mut Plan) -> bool {
        if !self.is_allowed(plan) {
            return false;
        }
        self.routes().for_each(|(slot, ..)| plan.vacate(slot));
        for (slot, depot, stops) in self.routes() {
            plan.fill(slot, depot, stops.iter().map(|&stop| usize::from(stop)));
        }
        plan.settle()
    }
}
