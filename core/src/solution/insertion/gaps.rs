//! Tries a single stop in the gaps of existing routes.
//!
//! It first lists the gaps that the rules may allow, each with a lower bound from its detour alone.
//! It then prices them exactly, from the least bound up, until none can be better. In a large plan
//! only gaps beside the stop's neighbours are listed, as in granular search (Toth and Vigo 2003).

use core::cell::Cell;

use super::detour::{ByChords, Detour};
use super::shortlist::Shortlist;
use super::{Position, Scan, stops_with};
use crate::instance::arcs::Arc;
use crate::parameters::insertion::{
    BATCH, COUNTED_ROUTE, FEW_ROUTES, FEW_STOPS, MOST_ROUTES, NEIGHBOURS, REACH, SHORT_ROUTE,
};
use crate::random::Random;
use crate::rules::rule::{ArcRates, Rule};
use crate::solution::routes::Route;
use crate::solution::summaries::View;
use crate::units::{Id, Node, Slot};

// Slots are counted in bytes.
const _: () = assert!(MOST_ROUTES <= u8::MAX as usize);

/// Longer than any leg.
const FAR_METRES: f32 = 1e15;

impl<'a, R: Rule<'a>> Scan<'_, 'a, R> {
    #[inline(always)]
    pub(super) fn try_gaps(&mut self, random: &mut Random) {
        let list = &mut Shortlist::new();
        let exhaustive = match &self.view.instance.chords {
            Some((_, chords)) => {
                self.try_likely_places(ByChords::new(chords, self.stop), list, random)
            }
            None => self.try_likely_places(self.legs, list, random),
        };
        if self.best.cost == f32::MAX && !exhaustive {
            self.try_all_gaps(self.view.routes.slots(), list, random);
        }
    }

    /// Returns whether it looked everywhere.
    #[inline(never)]
    fn try_likely_places(
        &mut self,
        detour: impl Detour,
        list: &mut Shortlist,
        random: &mut Random,
    ) -> bool {
        let exhaustive = self.list_likely_gaps(detour, list, random);
        self.price_listed(list, random);
        self.try_new_routes(detour);
        exhaustive
    }

    #[inline(never)]
    pub(super) fn try_all_gaps(
        &mut self,
        slots: impl Iterator<Item = Slot>,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        for slot in slots {
            if self.has_room(&self.view.routes.routes[slot]) {
                match &self.view.instance.chords {
                    Some((_, chords)) => {
                        self.list_route(ByChords::new(chords, self.stop), slot, list, random)
                    }
                    None => self.list_route(self.legs, slot, list, random),
                }
            }
        }
        self.price_listed(list, random);
    }

    /// Returns whether it looked everywhere.
    #[inline(always)]
    fn list_likely_gaps<D: Detour>(
        &mut self,
        detour: D,
        list: &mut Shortlist,
        random: &mut Random,
    ) -> bool {
        let View {
            instance, routes, ..
        } = self.view;
        let slots = routes.totals.slots_used;
        let has_short_routes =
            instance.nodes.stops().len() <= COUNTED_ROUTE * slots && !instance.has_time_limits;
        let is_counted = slots
            <= if has_short_routes {
                MOST_ROUTES
            } else {
                FEW_ROUTES
            };
        let (mut roomy, mut count, mut stops) = ([0u8; 256], 0u8, 0);
        // Without branches: which routes have room is as good as random.
        for (slot, route) in routes
            .routes
            .iter()
            .take(if is_counted { slots } else { 0 })
            .enumerate()
        {
            let fits = self.has_room(route);
            roomy[usize::from(count)] = slot as u8;
            count += u8::from(fits);
            stops += usize::from(fits) * route.len();
        }
        let roomy = roomy[..usize::from(count)]
            .iter()
            .map(|&slot| Slot::new(usize::from(slot)));
        if is_counted && stops <= FEW_STOPS {
            for slot in roomy {
                self.list_route(detour, slot, list, random);
            }
            return true;
        }
        // The routes that this move has changed are where room has just been made.
        let changed = routes.routes.changed().iter().copied();
        for slot in changed.clone() {
            let route = &routes.routes[slot];
            if self.is_listed_whole(slot, route) && self.has_room(route) {
                self.list_route(detour, slot, list, random);
            }
        }
        self.list_beside_neighbours(detour, list, random);
        // The legs at either end of a route are long, and pass stops that are near neither of their
        // ends. A truck that is out may have no others.
        if is_counted && roomy.len() <= FEW_ROUTES {
            for slot in roomy {
                self.list_ends(detour, slot, list, random);
            }
        } else {
            for slot in changed.chain(Slot::range(0..instance.fleet.trucks_out)) {
                self.list_ends(detour, slot, list, random);
            }
        }
        false
    }

    /// Whether all of a route's gaps are listed as those of a changed route.
    #[inline(always)]
    fn is_listed_whole(&self, slot: Slot, route: &Route) -> bool {
        self.view.routes.routes.is_changed(slot) & (route.len() <= SHORT_ROUTE)
    }

    /// The leg between two consecutive nodes of a route.
    #[inline(always)]
    fn direct<D: Detour>(&self, detour: D, prev: Node, next: Node) -> D::Leg {
        let routes = self.view.routes;
        if routes.is_stop(prev) {
            D::known(routes.links[prev].arc)
        } else {
            detour.between(prev, next)
        }
    }

    /// Lists the gaps of a route that are neither too early nor too late.
    #[inline(always)]
    fn list_route<D: Detour>(
        &mut self,
        detour: D,
        slot: Slot,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let (view, summaries, visit) = (self.view, &self.evaluator.summaries, self.visit);
        let (route, links) = (&view.routes.routes[slot], &*view.routes.links);
        let ((floor, rates), penalty) = (self.floor(route), self.depot_penalty(route.depots));
        let floor = floor + penalty;
        if penalty == f32::INFINITY || (floor > 0.0 && floor >= self.best.cost) {
            return;
        }
        let detour = self.along(detour, route);
        let (mut prev, mut next) = (view.instance.fleet.shifts[route.shift].start, route.first);
        if R::ORDERS_STOPS {
            summaries.update_all(view, route);
            while view.routes.is_stop(next)
                && !R::may_follow(visit, Arc::default(), summaries.updated_suffix(next))
            {
                (prev, next) = (next, links[next.index()].next);
            }
            if view.routes.is_stop(prev)
                && !R::may_follow(summaries.updated_prefix(prev), Arc::default(), visit)
            {
                return;
            }
        }
        let (mut there, mut direct, mut limit) = (
            detour.reaching(prev),
            self.direct(detour, prev, next),
            self.best.cost - floor,
        );
        loop {
            let onward = detour.leaving(next);
            let driving = detour.cost(&rates, there, onward, direct);
            if driving < limit {
                self.list_gap(floor + driving, slot, prev, list, random);
                limit = self.best.cost - floor;
            }
            if !view.routes.is_stop(next)
                || (R::ORDERS_STOPS
                    && !R::may_follow(summaries.updated_prefix(next), Arc::default(), visit))
            {
                return;
            }
            there = detour.reversed(onward, next);
            let link = &links[next.index()];
            (prev, next, direct) = (next, link.next, D::known(link.arc));
        }
    }

    /// Goes outwards, and stops once the neighbours are too far away to better what it has.
    #[inline(always)]
    fn list_beside_neighbours<D: Detour>(
        &mut self,
        detour: D,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let (links, routes, near) = (
            &*self.view.routes.links,
            &*self.view.routes.routes,
            &self.view.instance.near,
        );
        let neighbours = near.list(self.stop);
        for (index, batch) in neighbours[..neighbours.len().min(NEIGHBOURS)]
            .chunks(BATCH)
            .enumerate()
        {
            if index > 0 {
                self.price_listed(list, random);
                if self.stop_cost + REACH * near.cost(self.stop, batch[0].get()) > self.best.cost {
                    return;
                }
            }
            let limit = self.best.cost - self.stop_cost;
            for neighbour in batch.iter().map(Cell::get) {
                let link = &links[neighbour.index()];
                let Some(route) = routes.get(link.slot.index()) else {
                    continue;
                };
                // The leg from a place is not in its link, and may be long.
                let longest = link.arc.metres.max(if self.view.routes.is_stop(link.prev) {
                    links[link.prev.index()].arc.metres
                } else {
                    FAR_METRES
                });
                let is_near = detour.may_cost_less(
                    &self.evaluator.least_rates,
                    neighbour,
                    longest,
                    limit + route.avoidable,
                );
                if is_near & self.has_room(route) && !self.is_listed_whole(link.slot, route) {
                    self.list_two_gaps(
                        detour,
                        link.slot,
                        route,
                        [[link.prev, neighbour], [neighbour, link.next]],
                        list,
                        random,
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn list_ends<D: Detour>(
        &mut self,
        detour: D,
        slot: Slot,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let route = &self.view.routes.routes[slot];
        if self.has_room(route) & !self.is_listed_whole(slot, route) {
            let shift = &self.view.instance.fleet.shifts[route.shift];
            self.list_two_gaps(
                detour,
                slot,
                route,
                [[shift.start, route.first], [route.last, shift.end]],
                list,
                random,
            );
        }
    }

    #[inline(always)]
    fn list_two_gaps<D: Detour>(
        &mut self,
        detour: D,
        slot: Slot,
        route: &Route,
        [first, second]: [[Node; 2]; 2],
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let (terms, detour) = (self.floor(route), self.along(detour, route));
        if let Some(bound) = self.bound(detour, route, terms, first) {
            self.list_gap(bound, slot, first[0], list, random);
        }
        if let Some(bound) = self.bound(detour, route, terms, second) {
            self.list_gap(bound, slot, second[0], list, random);
        }
    }

    /// What a gap costs at least, or `None` if it is no use.
    #[inline(always)]
    fn bound<D: Detour>(
        &self,
        detour: D,
        route: &Route,
        (floor, rates): (f32, ArcRates),
        [prev, next]: [Node; 2],
    ) -> Option<f32> {
        // On a long route the summaries may be out of date far and wide, so they are left for the exact price.
        let tests_order = R::ORDERS_STOPS && route.len() <= SHORT_ROUTE;
        if tests_order && !D::IS_QUICK && self.summaries_around(route, prev, next).is_none() {
            return None;
        }
        let bound = floor
            + detour.cost(
                &rates,
                detour.reaching(prev),
                detour.leaving(next),
                self.direct(detour, prev, next),
            );
        (bound < self.best.cost
            && !(tests_order && D::IS_QUICK && self.summaries_around(route, prev, next).is_none()))
        .then_some(bound)
    }

    #[inline(always)]
    fn list_gap(
        &mut self,
        bound: f32,
        slot: Slot,
        prev: Node,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        list.push(bound, slot, prev);
        if list.is_full() {
            self.price_listed(list, random);
        }
    }

    /// Empties the list.
    #[inline(never)]
    fn price_listed(&mut self, list: &mut Shortlist, random: &mut Random) {
        let (routes, mut last) = (self.view.routes, None);
        while let Some((slot, prev)) = list.pop_below(self.best.cost) {
            // A gap between two neighbours is listed twice.
            if last.replace((slot, prev)) == Some((slot, prev)) || random.chance(self.policy.blink)
            {
                continue;
            }
            let route = &routes.routes[slot];
            let cost = self.exact_cost(
                slot,
                route,
                self.gap_between(route, prev, routes.after(slot, prev)),
            );
            let stop = self.stop;
            self.offer(cost, route, Position::After(slot, prev), move || {
                stops_with(routes, slot, prev, core::iter::once(stop))
            });
        }
    }
}
