//! Slack induction by string removal (Christiaens and Vanden Berghe 2020).

use heapless::Vec;

use crate::parameters::ruin::{
    LONG_STRING, LONG_STRING_CHANCE, LONGEST_STRING, MEAN_REMOVED, MOST_REMOVED, RELOAD_CHANCE,
    ROUTE_LENGTHS, SPLIT_CHANCE, SPLIT_END_CHANCE, UNSERVED_RETRIES,
};
use crate::parameters::service::MOST_RETRIES;
use crate::random::Random;
use crate::solution::plan::Plan;
use crate::units::{Id, Node, Slot, SortKey};

/// The most routes that one move takes a string from.
const MOST_STRINGS: usize = 24;

/// The stops that a move has taken off their routes.
#[derive(Default)]
pub(super) struct Ruin {
    /// Each in a key, so that they can be sorted in place.
    pub removed: Vec<SortKey, MOST_REMOVED>,
    /// No ruined route may take a smaller vehicle until the move is over.
    pub keeps_vehicles: bool,
}

impl Ruin {
    /// Takes a string off each of a few routes that pass near `seed`, and picks up unserved stops
    /// that it meets on the way.
    pub fn remove_strings(
        &mut self,
        plan: &mut Plan,
        random: &mut Random,
        seed: Node,
        spared: Option<Slot>,
    ) {
        let mean_len =
            plan.instance.nodes.stops().len() as f32 / plan.routes.totals.slots_used.max(1) as f32;
        let here = plan
            .routes
            .slot_of(seed)
            .map_or(mean_len, |slot| plan.route(slot).len() as f32);
        let size =
            ((mean_len - ROUTE_LENGTHS[0]) / (ROUTE_LENGTHS[1] - ROUTE_LENGTHS[0])).clamp(0.0, 1.0);
        let by_size = |[short, long]: [f32; 2]| short + (long - short) * size;
        let most = if random.chance(LONG_STRING_CHANCE) {
            LONG_STRING
        } else {
            by_size(LONGEST_STRING.get(plan.instance.has_time_limits))
        };
        // Equations 5 to 7 of Christiaens and Vanden Berghe (2020).
        let longest = mean_len.min(2.0 * here).min(most).max(1.0);
        let strings = 1
            + (random.unit()
                * (4.0 * by_size(MEAN_REMOVED.get(plan.instance.has_time_limits))
                    / (1.0 + longest)
                    - 1.0)) as usize;

        let mut ruined: Vec<Slot, MOST_STRINGS> = Vec::new();
        let mut retries = if plan.routes.losses.has_optional {
            1 + random.below(MOST_RETRIES)
        } else {
            UNSERVED_RETRIES
        };
        for stop in core::iter::once(seed).chain(plan.instance.near.stops(seed)) {
            match plan.routes.slot_of(stop) {
                Some(slot) if spared != Some(slot) && !ruined.contains(&slot) => {
                    self.remove_string(plan, random, stop, longest);
                    if ruined.push(slot).is_err() || ruined.len() == strings {
                        break;
                    }
                }
                // A stop that this move has removed counts as changed.
                None if retries > 0
                    && plan.routes.is_unserved(stop)
                    && !plan.routes.links.is_changed(stop) =>
                {
                    let first = plan.instance.nodes.order(stop).0;
                    if self.removed.iter().all(|key| key.id::<Node>() != first) {
                        self.note(first);
                        retries -= 1;
                    }
                }
                _ => {}
            }
        }
    }

    /// Removes a string around a stop; often one with some stops in its middle spared.
    pub fn remove_string(
        &mut self,
        plan: &mut Plan,
        random: &mut Random,
        stop: Node,
        longest: f32,
    ) {
        let slot = plan.routes.links[stop].slot;
        let route = plan.route(slot);
        let len = route.len();
        let count = (1 + (random.unit() * longest.min(len as f32)) as usize)
            .min(len)
            .min(MOST_REMOVED - self.removed.len());
        let mut spared = 0;
        if count > 1
            && count < len
            && random.chance(SPLIT_CHANCE.get(plan.instance.has_time_limits))
        {
            spared = 1;
            while count + spared < len && !random.chance(SPLIT_END_CHANCE) {
                spared += 1;
            }
        }
        if let Some(vehicle) = route
            .vehicle
            .some()
            .filter(|&vehicle| self.keeps_vehicles && route.allowed.contains(vehicle))
        {
            plan.allow_only(slot, route.allowed.at_least(vehicle));
        }
        let first = first_of_span(plan, stop, count + spared, random);
        let prev = plan.routes.links[first].prev;
        let gap_at = if spared > 0 {
            1 + random.below(count - 1)
        } else {
            count
        };
        let mut next = first;
        for index in 0..count + spared {
            let stop = next;
            // The other ends of shipments leave gaps, but still lead on along the route.
            if !plan.routes.is_stop(stop) {
                break;
            }
            next = plan.routes.links[stop].next;
            let stays = (gap_at..gap_at + spared).contains(&index)
                || (plan.instance.nodes.is_reload(stop) && !random.chance(RELOAD_CHANCE));
            if !stays && plan.routes.slot_of(stop).is_some() {
                self.remove(plan, stop);
            }
        }
        plan.reprice_near(slot, Some(prev));
    }

    /// Empties a route, unless it is too long to put back in one move.
    pub fn remove_route(&mut self, plan: &mut Plan, slot: Slot) -> bool {
        let len = plan.route(slot).len();
        if len + self.removed.len() > MOST_REMOVED / 2 {
            return false;
        }
        while plan.route(slot).len() > 0 {
            self.remove(plan, plan.route(slot).first);
        }
        plan.reprice(slot);
        true
    }

    /// Takes stops off a route until it keeps every rule: those that its vehicle may not serve or
    /// reaches too late, and else any. Returns false if that would be too many.
    pub fn remove_until_sound(&mut self, plan: &mut Plan, random: &mut Random, slot: Slot) -> bool {
        while !plan.is_sound(slot) {
            let (route, stops) = (plan.route(slot), || plan.routes.stops(slot));
            let barred = stops().find(|&stop| !plan.admits(stop, route.shift));
            let stop = barred
                .or_else(|| plan.first_fault(slot))
                .or_else(|| stops().nth(random.below(route.len())));
            match stop.filter(|_| self.removed.len() < MOST_REMOVED / 2) {
                Some(stop) => self.remove(plan, stop),
                None => return false,
            }
            plan.reprice(slot);
        }
        true
    }

    /// Returns whether there was room for it.
    #[inline]
    fn note(&mut self, stop: Node) -> bool {
        self.removed.push(SortKey::ascending(0.0, stop)).is_ok()
    }

    /// A shipment goes as a whole, and is noted by its first end. A reload is not put back.
    #[inline]
    fn remove(&mut self, plan: &mut Plan, stop: Node) {
        let (first, second) = plan.instance.nodes.order(stop);
        if plan.instance.nodes.is_reload(stop) || self.note(first) {
            plan.detach(first);
            second.into_iter().for_each(|second| plan.detach(second));
        }
    }
}

/// The first of so many consecutive stops that include `stop`. The route must have that many.
fn first_of_span(plan: &Plan, stop: Node, span: usize, random: &mut Random) -> Node {
    // Walk forward a random part of the span, then back all of it, as far as the route allows.
    let routes = &plan.routes;
    let mut first = routes
        .onward(stop)
        .take(1 + random.below(span))
        .last()
        .unwrap_or(stop);
    for _ in 1..span {
        let prev = routes.links[first].prev;
        if !routes.is_stop(prev) {
            break;
        }
        first = prev;
    }
    first
}
