//! The 2-opt move (Croes 1958). Strings are too short to turn a long stretch round, and with
//! pickups or fuel even the direction of a whole route matters.

use crate::parameters::operators::{REVERSE_CHANCE, REVERSE_NEIGHBOURS};
use crate::search::context::Context;
use crate::units::{Node, Slot};

/// Reverses the stretch that makes `seed` follow a neighbour on its route, or all of the route.
pub(super) fn reverse(context: &mut Context, seed: Node, slot: Slot) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let stops = plan.copy_stops(slot, buffer);
    let find = |wanted: Node| stops.iter().position(|&stop| stop == wanted);
    let neighbours = plan.instance.near.stops(seed).take(REVERSE_NEIGHBOURS);
    let partner = neighbours
        .filter(|_| random.chance(REVERSE_CHANCE))
        .find_map(find);
    let stretch = match partner.zip(find(seed)) {
        Some((there, here)) => there.min(here) + 1..there.max(here) + 1,
        None => 0..stops.len(),
    };
    if stretch.len() < 2 {
        return false;
    }
    stops[stretch].reverse();
    plan.replace(slot, plan.route(slot).shift, stops.iter().copied());
    // A ruin may mend a missing road, but hardly a stretch whose windows are the wrong way round.
    !(plan.instance.has_time_limits && plan.route(slot).is_broken())
}
