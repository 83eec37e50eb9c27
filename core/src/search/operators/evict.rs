//! Makes room for an unserved stop at the expense of others, as an ejection pool does (Nagata and
//! Bräysy 2009). Strings only make room nearby, but the one truck that suits it may be anywhere.

use super::ruin::Ruin;
use crate::parameters::ruin::LONG_STRING;
use crate::parameters::service::WHOLE_ROUTE_CHANCE;
use crate::search::context::Context;
use crate::units::{Id, Node, Slot};

/// Empties much or all of a random route, and serves the stop first.
pub(super) fn evict(
    Context { plan, random, .. }: &mut Context,
    ruin: &mut Ruin,
    stop: Node,
) -> bool {
    let mut slots = random
        .rotation(plan.routes.totals.slots_used)
        .map(Slot::new);
    let Some(slot) = slots.find(|&slot| plan.route(slot).len() > 0) else {
        return false;
    };
    if !(random.chance(WHOLE_ROUTE_CHANCE) && ruin.remove_route(plan, slot)) {
        let centre = plan
            .routes
            .stops(slot)
            .nth(random.below(plan.route(slot).len()));
        centre
            .into_iter()
            .for_each(|centre| ruin.remove_string(plan, random, centre, LONG_STRING));
    }
    plan.serve(stop, random)
}
