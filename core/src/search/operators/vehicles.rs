//! Gives a route another vehicle. Greedy insertion takes a larger one only when forced, and so
//! never learns that it pays.

use super::ruin::Ruin;
use crate::instance::fleet::Vehicles;
use crate::search::context::Context;
use crate::units::{Id, Slot, VehicleId};

pub(super) fn change_vehicle(context: &mut Context, ruin: &mut Ruin, slot: Slot) -> bool {
    let Context { plan, random, .. } = context;
    let (held, mut allowed) = (plan.route(slot).vehicle, plan.route(slot).allowed.iter());
    let Some(wanted) = allowed
        .nth(random.below(allowed.len()))
        .filter(|&wanted| wanted != held)
    else {
        return false;
    };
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
        plan.reprice(other);
        if !plan.is_sound(other) {
            ruin.remove_route(plan, other);
        }
    }
    plan.allow_only(slot, Vehicles::only(wanted));
    plan.reprice(slot);
    true
}
