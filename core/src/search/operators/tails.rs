//! The 2-opt* exchange (Potvin and Rousseau 1995). It may overfill a route a little, as the ruin
//! that follows makes room.

use crate::parameters::operators::{TAIL_CHANCE, TAIL_EXCESS, TAIL_NEIGHBOURS};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::units::{Id, Node, Slot, VehicleId};

/// The seed's route up to the seed is joined to the partner's from the partner on. Either route
/// may be turned round first.
struct Exchange {
    partner: Node,
    slot: Slot,
    reverses: [bool; 2],
}

/// Joins `seed` to a neighbour on another route, and the loose ends to each other, if the two new
/// legs cost at most `most_added` more than the old ones.
pub(super) fn exchange_tails(
    context: &mut Context,
    seed: Node,
    slot: Slot,
    most_added: f32,
) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let Some(Exchange {
        partner,
        slot: other,
        reverses,
    }) = draw(plan, random, seed, slot, most_added)
    else {
        return false;
    };
    let (mine, theirs) = buffer.split_at_mut(plan.route(slot).len());
    let (mine, theirs) = (plan.copy_stops(slot, mine), plan.copy_stops(other, theirs));
    for (route, _) in [&mut *mine, &mut *theirs]
        .into_iter()
        .zip(reverses)
        .filter(|&(_, reverses)| reverses)
    {
        route.reverse();
    }
    let find = |stops: &[Node], wanted| stops.iter().position(|&stop| stop == wanted).unwrap_or(0);
    let ((my_head, my_tail), (their_head, their_tail)) = (
        mine.split_at(find(mine, seed) + 1),
        theirs.split_at(find(theirs, partner)),
    );
    let demand = plan
        .instance
        .nodes
        .total_demand(my_head.iter().chain(their_tail).copied());
    let rest = plan.route(slot).demand + plan.route(other).demand - demand;
    if !(plan.could_carry(demand, TAIL_EXCESS) && plan.could_carry(rest, TAIL_EXCESS)) {
        return false;
    }
    // A head that keeps its direction stays where it is.
    let new_routes = [
        (slot, my_head, their_tail, reverses[0]),
        (other, their_head, my_tail, reverses[1]),
    ]
    .map(|(slot, head, tail, reverses)| {
        let kept = if reverses { 0 } else { head.len() };
        plan.truncate(slot, kept);
        // Both vehicles are free for whichever route needs them.
        plan.routes.assign(slot, VehicleId::NONE);
        (slot, head[kept..].iter().chain(tail).copied())
    });
    for (slot, stops) in new_routes {
        plan.extend(slot, stops);
    }
    true
}

fn draw(
    plan: &Plan,
    random: &mut Random,
    seed: Node,
    slot: Slot,
    most_added: f32,
) -> Option<Exchange> {
    let links = &plan.routes.links;
    for partner in plan.instance.near.stops(seed).take(TAIL_NEIGHBOURS) {
        let Some(other) = plan
            .routes
            .slot_of(partner)
            .filter(|&other| other != slot && random.chance(TAIL_CHANCE))
        else {
            continue;
        };
        let reverses = [(); 2].map(|()| !plan.instance.has_time_limits && random.chance(0.5));
        let after = if reverses[0] {
            links[seed].prev
        } else {
            links[seed].next
        };
        let before = if reverses[1] {
            links[partner].next
        } else {
            links[partner].prev
        };
        let merges = !plan.routes.is_stop(after) && !plan.routes.is_stop(before);
        let added = plan.leg_cost(slot, seed, partner) + plan.leg_cost(slot, before, after)
            - plan.leg_cost(slot, seed, after)
            - plan.leg_cost(slot, before, partner);
        if (merges || added <= most_added)
            && plan.may_splice(seed, partner)
            && plan.may_splice(before, after)
        {
            return Some(Exchange {
                partner,
                slot: other,
                reverses,
            });
        }
    }
    None
}
