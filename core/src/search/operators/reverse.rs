//! The 2-opt move (Croes 1958). Strings are too short to turn a long stretch round, and with
//! pickups or fuel even the direction of a whole route matters.

use crate::parameters::operators::{REVERSE_ALL_CHANCE, REVERSE_CHANCE, REVERSE_NEIGHBOURS};
use crate::search::context::Context;
use crate::units::{Node, Slot};

/// Reverses a stretch that brings `seed` next to a neighbour on its route, if the two new legs cost
/// at most `most_added` more than the old ones. Now and then it reverses the whole route instead.
pub(super) fn reverse(context: &mut Context, seed: Node, slot: Slot, most_added: f32) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    // The legs that are cut either leave both stops, or reach both.
    let cuts_after = random.chance(0.5);
    let beside = |stop: Node| {
        if cuts_after {
            plan.routes.links[stop].next
        } else {
            plan.routes.links[stop].prev
        }
    };
    let is_promising = |&other: &Node| {
        let cost = |from, to| plan.leg_cost(slot, from, to);
        beside(seed) != other
            && beside(other) != seed
            && cost(seed, other) + cost(beside(seed), beside(other))
                - cost(seed, beside(seed))
                - cost(other, beside(other))
                <= most_added
    };
    let neighbours = plan.instance.near.stops(seed).take(REVERSE_NEIGHBOURS);
    let partner = neighbours
        .filter(|&other| plan.routes.slot_of(other) == Some(slot) && random.chance(REVERSE_CHANCE))
        .find(is_promising);
    // Spread over its stops, so that a long route is not turned round more often than a short one.
    if partner.is_none() && !random.chance(REVERSE_ALL_CHANCE / plan.route(slot).len() as f32) {
        return false;
    }
    let stops = plan.copy_stops(slot, buffer);
    let find = |wanted: Node| {
        stops
            .iter()
            .position(|&stop| stop == wanted)
            .map(|index| index + usize::from(cuts_after))
    };
    let stretch = match partner.and_then(find).zip(find(seed)) {
        Some((there, here)) => there.min(here)..there.max(here),
        None => 0..stops.len(),
    };
    let mut prev = plan.routes.links[stops[stretch.start]].prev;
    stops[stretch.clone()]
        .iter()
        .for_each(|&stop| plan.detach(stop));
    for &stop in stops[stretch].iter().rev() {
        plan.attach(stop, slot, prev);
        prev = stop;
    }
    plan.reprice_near(slot, Some(prev));
    // A ruin may mend a missing road, but hardly a stretch whose windows are the wrong way round.
    !(plan.instance.has_time_limits && plan.route(slot).is_broken())
}
