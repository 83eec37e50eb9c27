//! The 2-opt* exchange (Potvin and Rousseau 1995). It may overfill a route a little, as the ruin
//! that follows makes room.

use crate::instance::nodes::Demand;
use crate::parameters::operators::{TAIL_CHANCE, TAIL_EXCESS, TAIL_NEIGHBOURS};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::units::{Node, Slot};

/// Joins `seed` to a neighbour on another route, and the loose ends to each other.
pub(super) fn exchange_tails(context: &mut Context, seed: Node, slot: Slot) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let Some((partner, other)) = draw_partner(plan, random, seed, slot) else {
        return false;
    };
    let (mine, theirs) = buffer.split_at_mut(plan.route(slot).len());
    let (mine, theirs) = (plan.copy_stops(slot, mine), plan.copy_stops(other, theirs));
    if !plan.instance.has_time_limits {
        for route in [&mut *mine, &mut *theirs]
            .into_iter()
            .filter(|_| random.chance(0.5))
        {
            route.reverse();
        }
    }
    let find = |stops: &[Node], wanted| stops.iter().position(|&stop| stop == wanted).unwrap_or(0);
    let ((my_head, my_tail), (their_head, their_tail)) = (
        mine.split_at(find(mine, seed) + 1),
        theirs.split_at(find(theirs, partner)),
    );
    let new_routes = [
        (slot, my_head.iter().chain(their_tail).copied()),
        (other, their_head.iter().chain(my_tail).copied()),
    ];
    let demand = new_routes[0]
        .1
        .clone()
        .fold(Demand::default(), |sum, stop| {
            sum + plan.instance.nodes.demand(stop)
        });
    let rest = plan.route(slot).demand + plan.route(other).demand - demand;
    if !(plan.could_carry(demand, TAIL_EXCESS) && plan.could_carry(rest, TAIL_EXCESS)) {
        return false;
    }
    plan.vacate(slot);
    plan.vacate(other);
    for (slot, stops) in new_routes {
        plan.replace(slot, plan.route(slot).shift, stops);
    }
    true
}

fn draw_partner(plan: &Plan, random: &mut Random, seed: Node, slot: Slot) -> Option<(Node, Slot)> {
    let links = &plan.routes.links;
    plan.instance
        .near
        .stops(seed)
        .take(TAIL_NEIGHBOURS)
        .filter_map(|stop| {
            Some((
                stop,
                plan.routes.slot_of(stop).filter(|&other| other != slot)?,
            ))
        })
        .filter(|_| random.chance(TAIL_CHANCE))
        .find(|&(partner, _)| {
            plan.may_splice(seed, partner) && plan.may_splice(links[partner].prev, links[seed].next)
        })
}
