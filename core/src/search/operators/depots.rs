//! The operators that change which routes leave which depots.

use super::ruin::Ruin;
use crate::parameters::operators::{
    BALANCE_DRAWS, BALANCE_STRING, CLOSED_DEPOT_CHANCE, DEPOT_CHANCE, EXCHANGE_ROUTE_CHANCE,
    RELOCATE_CHANCE, RELOCATE_DEARER,
};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::insertion::Position;
use crate::solution::plan::Plan;
use crate::units::{DepotId, Id, Load, Node, Slot};

/// Starts a route with one of the removed stops. A new route pays its fixed cost and both depot
/// legs with its first stop, so greedy insertion starts too few.
pub(super) fn start_route(Context { plan, random, .. }: &mut Context, ruin: &mut Ruin) {
    let index = random.below(ruin.removed.len());
    let Some(stop) = ruin.removed.get(index).map(|key| key.id()) else {
        return;
    };
    let shift = draw_depot(plan, random, stop).and_then(|depot| {
        let mut shifts = plan.instance.fleet.shifts_at(depot);
        shifts.nth(random.below(shifts.len()))
    });
    if let Some(shift) = shift.filter(|&shift| plan.can_serve_alone(stop, shift))
        && plan.insert(stop, Position::NewRoute(shift)).is_some()
    {
        ruin.removed.swap_remove(index);
    }
}

/// An open depot, a near one more often. Where depot sets are not raced, now and then a closed one.
fn draw_depot(plan: &Plan, random: &mut Random, stop: Node) -> Option<DepotId> {
    let any = !plan.policy.allows_excess() && random.chance(CLOSED_DEPOT_CHANCE);
    let mut depots = plan
        .instance
        .near
        .depots(stop)
        .filter(|&depot| any || plan.is_open(depot));
    let nearest = depots.clone().next();
    depots.find(|_| random.chance(DEPOT_CHANCE)).or(nearest)
}

/// Moves a route to a depot near one of its stops. If that has no room, it sends a route back.
pub(super) fn change_depot(context: &mut Context, seed: Node, slot: Slot) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let (old, demand) = (plan.route(slot).depots.start, plan.route(slot).demand);
    let Some(new) = draw_depot(plan, random, seed) else {
        return false;
    };
    if new != old && !plan.depot_has_room(new, demand) {
        let there = plan
            .routes
            .with_stops()
            .filter(|&other| plan.route(other).depots.start == new);
        let loss = |other: Slot| {
            let ends = [plan.route(other).first, plan.route(other).last];
            ends.into_iter()
                .map(|end| loss_by_moving(plan, end, [new, old]))
                .sum()
        };
        if let Some(other) = least(there.filter(|_| random.chance(EXCHANGE_ROUTE_CHANCE)), loss) {
            move_route(plan, other, old, buffer);
        }
    }
    move_route(plan, slot, new, buffer)
}

/// Closes a route's depot and opens another in its place, with the routes much as they are.
pub(super) fn relocate(context: &mut Context, slot: Slot) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let (old, opening_costs) = (
        plan.route(slot).depots.start,
        &plan.routes.depots.opening_costs,
    );
    let most = if plan.limits_depots() {
        f64::INFINITY
    } else {
        opening_costs[old] + f64::from(RELOCATE_DEARER * plan.policy.short_leg)
    };
    // A truck that is out may begin with a reload.
    let Some(first) = plan
        .routes
        .stops(slot)
        .find(|&stop| !plan.instance.nodes.is_reload(stop))
    else {
        return false;
    };
    let mut closed = plan
        .instance
        .near
        .depots(first)
        .filter(|&depot| !plan.is_used(depot) && opening_costs[depot] < most);
    let Some(new) = closed.find(|_| random.chance(RELOCATE_CHANCE)) else {
        return false;
    };
    for slot in plan.routes.slots() {
        if plan.route(slot).len() > 0 && plan.route(slot).depots.start == old {
            move_route(plan, slot, new, buffer);
        }
    }
    true
}

/// Ruins at a depot with room, and returns where to ruin at an overloaded one, however far apart
/// they are. Where capacities only just hold the demand, nothing between neighbours removes the
/// last few kilograms.
pub(super) fn balance(Context { plan, random, .. }: &mut Context, ruin: &mut Ruin) -> Option<Node> {
    let uses = &plan.routes.depots.uses;
    let full = random
        .rotation(uses.len())
        .map(DepotId::new)
        .find(|&depot| uses[depot].excess() > Load::ZERO)?;
    let roomy = random
        .rotation(uses.len())
        .map(DepotId::new)
        .find(|&depot| uses[depot].is_used() && uses[depot].has_room())?;
    let mut least_attached = |depots: [DepotId; 2]| {
        let nodes = &plan.instance.nodes;
        let drawn = (0..BALANCE_DRAWS).map(|_| nodes.stop(random.below(nodes.stops().len())));
        let there = drawn.filter(|&stop| {
            plan.routes
                .slot_of(stop)
                .is_some_and(|slot| plan.route(slot).depots.start == depots[0])
        });
        least(there, |stop| loss_by_moving(plan, stop, depots))
    };
    let (here, there) = (
        least_attached([full, roomy])?,
        least_attached([roomy, full])?,
    );
    ruin.remove_string(plan, random, there, BALANCE_STRING);
    Some(here)
}

/// How much further a stop is from the second depot than from the first.
fn loss_by_moving(plan: &Plan, stop: Node, [from, to]: [DepotId; 2]) -> f32 {
    plan.instance.near.seconds(to.node(), stop) - plan.instance.near.seconds(from.node(), stop)
}

fn least<T: Copy>(items: impl Iterator<Item = T>, value: impl Fn(T) -> f32) -> Option<T> {
    items
        .map(|item| (value(item), item))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}

/// Gives a route another depot, if it can have one. Without time limits, the depot enters the
/// cycle of its stops where that is cheapest.
pub(crate) fn move_route(plan: &mut Plan, slot: Slot, depot: DepotId, buffer: &mut [Node]) -> bool {
    let Some(shift) = plan.shift_for(slot, depot) else {
        return false;
    };
    let stops = plan.copy_stops(slot, buffer);
    let nodes = &plan.instance.nodes;
    if !(plan.instance.has_time_limits || nodes.has_shipments() || nodes.has_reloads()) {
        stops.rotate_left(best_entry(plan, stops, depot).0);
    }
    plan.replace(slot, shift, stops.iter().copied());
    true
}

/// The stop at which a depot best enters a cycle of stops, and roughly the seconds that it adds.
pub(crate) fn best_entry(plan: &Plan, cycle: &[Node], depot: DepotId) -> (usize, f32) {
    let near = &plan.instance.near;
    let detour = |index: usize| {
        let (last, first) = (
            cycle[index.checked_sub(1).unwrap_or(cycle.len() - 1)],
            cycle[index],
        );
        near.seconds(last, depot.node()) + near.seconds(depot.node(), first)
            - near.seconds(last, first)
    };
    least(0..cycle.len(), detour).map_or((0, 0.0), |index| (index, detour(index)))
}
