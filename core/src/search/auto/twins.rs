//! Twins are stops at one address. A route that passes it twice may serve them on either pass at the
//! same cost, but a driver would call once.

use crate::solution::plan::Plan;
use crate::units::Node;

/// The neighbours among which a twin is looked for.
const NEIGHBOURS: usize = 8;
const MOST_STOPS: usize = 5_000;
/// The share of a route's cost that may be rounding.
const NOISE: f32 = 1e-6;

fn are_twins(plan: &Plan, first: Node, second: Node) -> bool {
    plan.instance.nodes.client(first).is_some() && plan.instance.near.seconds(first, second) == 0.0
}

fn twins(plan: &Plan, stop: Node) -> impl Iterator<Item = Node> {
    plan.instance
        .near
        .stops(stop)
        .take(NEIGHBOURS)
        .filter(move |&other| are_twins(plan, other, stop))
}

/// Large plans are passed over, as time is short by now, and so are those with reloads.
pub(super) fn exist(plan: &Plan) -> bool {
    let mut stops = plan.instance.nodes.stops();
    stops.len() <= MOST_STOPS
        && !plan.instance.nodes.has_reloads()
        && stops.any(|stop| twins(plan, stop).next().is_some())
}

/// Moves stops up behind an earlier twin wherever that is free. Returns whether any moved.
pub(super) fn gather(plan: &mut Plan) -> bool {
    let mut has_moved = false;
    for slot in plan.routes.slots() {
        let mut next = plan.route(slot).first;
        while plan.routes.is_stop(next) {
            let (stop, link) = (next, plan.routes.links[next]);
            next = link.next;
            let is_apart = !are_twins(plan, link.prev, stop)
                && twins(plan, stop).any(|twin| plan.routes.slot_of(twin) == Some(slot));
            let earlier = plan
                .routes
                .stops(slot)
                .take_while(|&other| is_apart && other != stop);
            let Some(twin) = earlier.filter(|&other| are_twins(plan, other, stop)).last() else {
                continue;
            };
            let ceiling = plan.score().cost + f64::from(NOISE * plan.route(slot).cost);
            plan.detach(stop);
            plan.attach(stop, slot, twin);
            plan.reprice(slot);
            if plan.settle() && plan.keeps_shipments_whole() && plan.score().cost <= ceiling {
                plan.commit();
                has_moved = true;
            } else {
                plan.rollback();
            }
        }
    }
    has_moved
}
