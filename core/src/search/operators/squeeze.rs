//! Forces unserved stops into the plan, and then exchanges stretches of routes until no rule is
//! broken: the squeeze of Nagata and Bräysy (2009).
//!
//! With trucks that must be filled to the kilogram, or few roads, the plans that serve everyone are
//! too far apart to reach through plans that keep every rule. Cost is left to later moves.

use core::ops::Range;

use crate::parameters::squeeze::{
    ALL_CHANCE, DEPOT_CHANCE, LOAD_HEAT, MOST_FORCED, MOST_STOPS, NEIGHBOURS, NEW_ROUTE_CHANCE,
    ORDER_HEAT, PER_OVERLOAD, SWAP_CHANCE, TRIALS, TRIALS_PER_PAIR, UNTRIED_SHARE, WALKED_TRIALS,
};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::faults::FaultWeights;
use crate::solution::plan::Plan;
use crate::units::{DepotId, Id, Node, ShiftId, Slot};

/// Returns whether it came to a plan that keeps every rule.
pub(super) fn squeeze(
    Context {
        plan,
        random,
        seeds,
        buffer,
        ..
    }: &mut Context,
    seed: Node,
) -> bool {
    let mut forced = Some(seed);
    let most_forced = if random.chance(ALL_CHANCE) {
        MOST_FORCED
    } else {
        1
    };
    for _ in 0..most_forced {
        if forced.is_some_and(|stop| force(plan, random, stop, buffer).is_none()) {
            return false;
        }
        forced = seeds.draw_unserved(plan, random);
    }
    let is_overloaded = plan.routes.totals.broken == 0 && plan.instance.problem.travel.is_metric();
    let ([cold, hot], per_overload) = if is_overloaded {
        (LOAD_HEAT, 0.0)
    } else {
        (ORDER_HEAT, PER_OVERLOAD)
    };
    let stops = plan.instance.nodes.stops();
    let unit_kg = if is_overloaded {
        plan.instance.size_kg(seed)
    } else {
        let sample = stops.clone().take(MOST_STOPS);
        sample
            .clone()
            .map(|stop| plan.instance.size_kg(stop))
            .sum::<f32>()
            / sample.len() as f32
    };
    let trials =
        (TRIALS_PER_PAIR * stops.len().min(MOST_STOPS).pow(2)).min(if plan.walks_routes() {
            WALKED_TRIALS
        } else {
            TRIALS
        });
    let weights = FaultWeights {
        unit_kg,
        per_overload,
    };
    let mut spent = 0.0;
    while spent < 1.0 {
        let totals = &plan.routes.totals;
        if totals.broken == 0 && totals.excess.is_none() && plan.keeps_shipments_whole() {
            return true;
        }
        let swaps = is_overloaded && random.chance(SWAP_CHANCE);
        let tolerance = -(hot + (cold - hot) * spent) * libm::logf(1.0 - random.unit());
        let is_tried = Exchange::draw(plan, random, buffer, swaps)
            .is_some_and(|exchange| exchange.try_out(plan, buffer, weights, tolerance));
        spent += if is_tried { 1.0 } else { UNTRIED_SHARE } / trials as f32;
    }
    false
}

/// Puts a stop at the end of a random route or on a new one, whatever that breaks.
fn force(plan: &mut Plan, random: &mut Random, stop: Node, buffer: &mut [Node]) -> Option<()> {
    let (fleet, routes) = (&plan.instance.fleet, &plan.routes);
    let shift = ShiftId::new(random.below(fleet.shift_count - fleet.trucks_out));
    let has_truck = plan.has_free_vehicle(shift);
    let old = random
        .rotation(routes.totals.slots_used)
        .map(Slot::new)
        .find(|&slot| plan.route(slot).is_driven());
    let slot = match old.filter(|_| !(has_truck && random.chance(NEW_ROUTE_CHANCE))) {
        Some(slot) => {
            if random.chance(DEPOT_CHANCE) && plan.route(slot).len() > 0 {
                super::depots::move_route(
                    plan,
                    slot,
                    DepotId::new(random.below(plan.instance.depots().len())),
                    buffer,
                );
            }
            slot
        }
        None => {
            let slot = routes.vacancy()?;
            plan.routes.set_shift(&plan.instance, slot, shift);
            slot
        }
    };
    plan.extend(slot, plan.instance.nodes.order_stops(stop));
    Some(())
}

/// Two stretches that change places, as ranges of a buffer that holds one route or two.
struct Exchange {
    slots: [Slot; 2],
    /// Where each route ends in the buffer. They are the same if there is one.
    ends: [usize; 2],
    stretches: [Range<usize>; 2],
}

impl Exchange {
    /// Draws one that brings a stop after another that it may follow, or to the front of a route.
    fn draw(plan: &Plan, random: &mut Random, buffer: &mut [Node], swaps: bool) -> Option<Self> {
        let (routes, nodes) = (&plan.routes, &plan.instance.nodes);
        let changed = routes.routes.changed();
        let slot = random
            .rotation(changed.len())
            .map(|rank| changed[rank])
            .find(|&slot| !plan.is_sound(slot))
            .unwrap_or(changed[random.below(changed.len())]);
        let len = plan.route(slot).len();
        let at = random.below(len + 1);
        let prev = at
            .checked_sub(1)
            .and_then(|rank| routes.stops(slot).nth(rank))
            .filter(|&prev| !nodes.is_reload(prev));
        let mut drawn = (0..NEIGHBOURS).map(|_| match prev {
            Some(prev) => plan
                .instance
                .near
                .stop(prev, random.below(plan.instance.near.stops(prev).len())),
            None => Some(nodes.stop(random.below(nodes.stops().len()))),
        });
        let next = drawn.find_map(|next| {
            next.filter(|&next| prev.is_none_or(|prev| plan.may_precede(prev, next)))
        })?;
        let other = routes.slot_of(next)?;
        let ends = [
            len,
            if other == slot {
                len
            } else {
                len + plan.route(other).len()
            },
        ];
        if ends[1] > MOST_STOPS {
            return None;
        }
        plan.copy_stops(slot, buffer);
        if other != slot {
            plan.copy_stops(other, &mut buffer[len..]);
        }
        let from = buffer[..ends[1]].iter().position(|&stop| stop == next)?;
        // Short stretches are the most useful, and whole tails.
        let mut length = |least: usize, most: usize| {
            match random.below(4) {
                _ if swaps => 1,
                0 => most,
                1 => least + random.below(most + 1),
                2 => least,
                _ => 1,
            }
            .min(most)
        };
        let stretches = match (other == slot, from >= at) {
            (true, false) => [from..from + length(1, at - from), at..at],
            (true, true) => [
                at..at + length(0, from - at),
                from..from + length(1, len - from),
            ],
            _ => [
                at..at + length(0, len - at),
                from..from + length(1, ends[1] - from),
            ],
        };
        Some(Self {
            slots: [slot, other],
            ends,
            stretches,
        })
    }

    /// Makes the exchange, and undoes it if it adds more to the faults than `tolerance`. Returns false if
    /// the weights alone rule it out.
    fn try_out(
        &self,
        plan: &mut Plan,
        stops: &[Node],
        weights: FaultWeights,
        tolerance: f32,
    ) -> bool {
        let (
            Self {
                slots: both, ends, ..
            },
            [first, second],
        ) = (self, self.stretches.clone());
        let slots = &both[..1 + usize::from(both[0] != both[1])];
        let most = plan.faults(slots, weights) + tolerance;
        let [given, taken] = [&first, &second].map(|stretch| {
            plan.instance
                .nodes
                .total_demand(stops[stretch.clone()].iter().copied())
        });
        if slots.len() == 2 && plan.faults_after_moving(*both, given - taken, weights) > most {
            return false;
        }
        let parts = [
            0..first.start,
            second.clone(),
            first.end..second.start,
            first.clone(),
            second.end..ends[1],
        ];
        let exchanged = parts
            .into_iter()
            .flat_map(|part| stops[part].iter().copied());
        let first_len = if slots.len() == 1 {
            ends[0]
        } else {
            ends[0] + second.len() - first.len()
        };
        refill(plan, slots, exchanged, first_len);
        if plan.faults(slots, weights) > most {
            refill(plan, slots, stops[..ends[1]].iter().copied(), ends[0]);
        }
        true
    }
}

/// Gives the first route so many of the stops, and any second one the rest.
fn refill(
    plan: &mut Plan,
    slots: &[Slot],
    mut stops: impl Iterator<Item = Node>,
    first_len: usize,
) {
    slots.iter().for_each(|&slot| plan.truncate(slot, 0));
    for (&slot, len) in slots.iter().zip([first_len, usize::MAX]) {
        plan.extend(slot, stops.by_ref().take(len));
    }
}
