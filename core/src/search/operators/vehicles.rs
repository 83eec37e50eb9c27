//! Gives a route another vehicle. Greedy insertion takes a larger one only when forced, and so
//! never learns that it pays.

use super::ruin::Ruin;
use crate::extras::only_with_extras;
use crate::instance::fleet::Vehicles;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::units::{Id, Node, Slot, VehicleId};

pub(super) fn change_vehicle(context: &mut Context, ruin: &mut Ruin, slot: Slot) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let (held, types) = (
        plan.route(slot).vehicle,
        plan.instance.problem.vehicle_types.len(),
    );
    let wanted = VehicleId::new(random.below(types));
    if wanted == held || plan.instance.fleet.fixed_shift(slot).is_some() {
        return false;
    }
    // Types that differ in more than size can seldom drive each other's routes as they are.
    let sheds_stops = !only_with_extras(plan.instance.problem.vehicle_rules).is_empty();
    if plan.routes.vehicles.can_exchange(held, wanted) {
        plan.routes.assign(slot, wanted);
    } else {
        // All of that type are in use: trade with one of them.
        let mut slots = random
            .rotation(plan.routes.totals.slots_used)
            .map(Slot::new);
        let Some(other) = slots.find(|&other| plan.route(other).vehicle == wanted) else {
            return false;
        };
        plan.routes.assign(other, VehicleId::NONE);
        plan.routes.assign(slot, wanted);
        suit_shift(plan, other, held, buffer);
        plan.reprice(other);
        if sheds_stops && !ruin.remove_until_sound(plan, random, other) {
            return false;
        } else if !plan.is_sound(other) {
            ruin.remove_route(plan, other);
        }
    }
    suit_shift(plan, slot, wanted, buffer);
    plan.allow_only(slot, Vehicles::only(wanted));
    plan.reprice(slot);
    !sheds_stops || ruin.remove_until_sound(plan, random, slot)
}

/// Gives a route a shift that the vehicle can drive, at the same depot if it may start there.
fn suit_shift(plan: &mut Plan, slot: Slot, vehicle: VehicleId, buffer: &mut [Node]) {
    let (instance, route) = (&plan.instance, plan.route(slot));
    let shift = core::iter::once(route.depots.start)
        .chain(instance.depots())
        .find_map(|depot| instance.fleet.shift_with(depot, vehicle));
    if let Some(shift) = shift.filter(|&shift| shift != route.shift) {
        let stops = plan.copy_stops(slot, buffer);
        plan.replace(slot, shift, stops.iter().copied());
    }
}
