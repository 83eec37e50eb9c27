//! Finds the cheapest place for a stop: the inner loop of the search.
//!
//! A scan first lists the gaps that the rules may allow, each with a lower bound from its detour
//! alone. It then prices them exactly, from the least bound up, until none can be better. In a large
//! plan only gaps beside the stop's neighbours are listed, as in granular search (Toth and Vigo 2003).

mod new_routes;
mod pairs;
mod trips;

use core::cell::Cell;

use crate::instance::arcs::Arc;
use crate::instance::legs::LegSet;
use crate::solution::detour::{ByChords, ByLegs, Detour};
use crate::solution::evaluator::Evaluator;
use crate::solution::plan::Plan;
use crate::solution::policy::Policy;
use crate::solution::quick_walk::Reached;
use crate::solution::routes::{Route, Routes};
use crate::solution::shortlist::Shortlist;
use crate::solution::summaries::View;
use crate::solution::walking::Walking;

use crate::instance::demand::{Demand, RouteDepots};
use crate::parameters::insertion::{
    BATCH, COUNTED_ROUTE, FEW_ROUTES, FEW_STOPS, LIKELY_ROUTES, MOST_ROUTES, NEIGHBOURS, REACH,
    SHORT_ROUTE,
};
use crate::random::Random;
use crate::rules::rule::{ArcRates, Rule, Totals};
use crate::units::{DepotId, Id, Node, ShiftId, Slot, VehicleId};

// Slots are counted in bytes.
const _: () = assert!(MOST_ROUTES <= u8::MAX as usize);

/// Longer than any leg.
const FAR_METRES: f32 = 1e15;

/// Where a stop could go.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    After(Slot, Node),
    /// The two ends of a shipment, each after a node. The second node may be the first end.
    Pair(Slot, [Node; 2]),
    /// A trip of its own, after a route's start or a trip's last stop.
    NewTrip(Slot, Node),
    NewRoute(ShiftId),
}

impl Position {
    /// `NONE` for a new route.
    fn slot(self) -> Slot {
        match self {
            Self::After(slot, _) | Self::Pair(slot, _) | Self::NewTrip(slot, _) => slot,
            Self::NewRoute(_) => Slot::NONE,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Insertion {
    /// What it adds to the plan's cost and penalties.
    pub cost: f32,
    pub position: Position,
}

/// The place between two consecutive nodes of a route.
#[derive(Clone, Copy)]
struct Gap {
    prev: Node,
    next: Node,
    arc: Arc,
}

pub(super) struct Scan<'s, 'a, R: Rule<'a>> {
    evaluator: &'s Evaluator<'a, R>,
    view: View<'s, 'a>,
    policy: &'s Policy,
    walking: Option<&'s Walking<'a>>,
    stop: Node,
    /// Where the shipment that is loaded at `stop` is unloaded.
    second: Option<Node>,
    visit: R::Summary,
    demand: Demand,
    stop_cost: f32,
    overload_price: f32,
    legs: ByLegs<'s, 'a>,
    best: Insertion,
    has_found: bool,
}

impl Policy {
    /// Whether a new route from the depot may be started as a matter of course.
    #[inline]
    pub(super) fn is_open(&self, view: View, depot: DepotId) -> bool {
        self.depots.contains(depot)
            || view.routes.depots.uses[depot].is_used()
            || self.is_cheap(view, depot)
    }

    #[inline]
    pub(super) fn is_cheap(&self, view: View, depot: DepotId) -> bool {
        let ledger = &view.routes.depots;
        ledger.opening_costs[depot] <= f64::from(self.short_leg) && ledger.most_open == usize::MAX
    }
}

impl<'s, 'a, R: Rule<'a>> Scan<'s, 'a, R> {
    #[inline(always)]
    pub fn new(evaluator: &'s Evaluator<'a, R>, plan: &'s Plan<'a>, stop: Node) -> Self {
        let (instance, rules) = (&plan.instance, evaluator.rules());
        let (stop, second) = instance.nodes.order(stop);
        Self {
            evaluator,
            view: plan.view(),
            policy: &plan.policy,
            walking: plan.walking.as_ref(),
            stop,
            second,
            visit: rules.visit(stop),
            demand: instance.nodes.demand(stop)
                + second.map_or(Demand::default(), |second| instance.nodes.demand(second)),
            // Lower bounds assume that a route keeps its vehicle, so they may hide a place that is best
            // with another. In a tiny problem this makes them all too low to hide anything.
            stop_cost: if instance.is_tiny() {
                f32::NEG_INFINITY
            } else {
                rules.stop_cost(stop)
            },
            overload_price: plan.policy.vehicle_price.unwrap_or(0.0),
            legs: ByLegs::new(&instance.legs, LegSet::default(), stop),
            best: Insertion {
                cost: f32::MAX,
                position: Position::NewRoute(ShiftId::NONE),
            },
            has_found: false,
        }
    }

    /// The cheapest place found that costs less than `limit`.
    #[inline(always)]
    pub fn cheapest(&mut self, limit: f32, random: &mut Random) -> Option<Insertion> {
        self.best.cost = limit;
        match self.second {
            Some(second) => {
                self.try_new_routes(self.legs);
                self.try_likely_routes(|scan, slot| scan.try_pair(second, slot, random));
            }
            None => self.try_gaps(random),
        }
        if self.view.instance.nodes.has_reloads() {
            self.try_likely_routes(Self::try_new_trips);
        }
        self.has_found.then_some(self.best)
    }

    #[inline(always)]
    fn try_gaps(&mut self, random: &mut Random) {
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

    /// Offers the routes that this move has changed or that pass nearby, and the others if need be.
    #[inline(never)]
    fn try_likely_routes(&mut self, mut offer: impl FnMut(&mut Self, Slot)) {
        let View {
            instance, routes, ..
        } = self.view;
        let mut likely: heapless::Vec<Slot, LIKELY_ROUTES> = heapless::Vec::new();
        let is_large = routes.totals.routes > LIKELY_ROUTES;
        if is_large {
            let near = instance
                .near
                .stops(self.stop)
                .zip(instance.near.stops(self.second.unwrap_or(self.stop)))
                .take(NEIGHBOURS)
                .flat_map(<[Node; 2]>::from);
            for slot in routes
                .routes
                .changed()
                .iter()
                .copied()
                .chain(near.filter_map(|stop| routes.slot_of(stop)))
            {
                if !likely.contains(&slot) && likely.push(slot).is_err() {
                    break;
                }
            }
            likely.iter().for_each(|&slot| offer(self, slot));
        }
        if !is_large || self.best.cost == f32::MAX {
            routes
                .with_stops()
                .filter(|slot| !likely.contains(slot))
                .for_each(|slot| offer(self, slot));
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

    pub fn cheapest_in(
        &mut self,
        slot: Slot,
        limit: f32,
        random: &mut Random,
    ) -> Option<Insertion> {
        self.best.cost = limit;
        self.try_all_gaps(
            Slot::range(slot.index()..slot.index() + 1),
            &mut Shortlist::new(),
            random,
        );
        self.has_found.then_some(self.best)
    }

    pub fn cheapest_new_route(&mut self) -> Option<Insertion> {
        self.try_new_routes(self.legs);
        self.has_found.then_some(self.best)
    }

    #[inline(never)]
    fn try_all_gaps(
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

    /// A quick test that rules out most routes.
    #[inline(always)]
    fn has_room(&self, route: &Route) -> bool {
        let rules = self.evaluator.rules();
        (rules.least_excess(route.demand + self.demand) <= self.policy.leeway)
            & (route.vehicle != VehicleId::NONE)
            & rules.admits(route.shift, self.stop)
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

    #[inline(always)]
    fn gap_between(&self, route: &Route, prev: Node, next: Node) -> Gap {
        Gap {
            prev,
            next,
            arc: self
                .view
                .routes
                .arc(self.view.instance, route.shift, prev, next),
        }
    }

    /// A measure of the stop's legs, as a route drives them.
    #[inline(always)]
    fn along<D: Detour>(&self, detour: D, route: &Route) -> D {
        detour.on(self.view.instance.fleet.legs(route.shift))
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

    #[inline(always)]
    fn depot_penalty(&self, depots: RouteDepots) -> f32 {
        self.policy
            .depot_penalty(self.view.routes.depots.added_excess(depots, self.demand))
    }

    /// What the stop costs on a route at least, apart from its detour, and the rates for that.
    #[inline(always)]
    fn floor(&self, route: &Route) -> (f32, ArcRates) {
        let overload = self
            .evaluator
            .rules()
            .least_excess(route.demand + self.demand)
            .above(route.excess_load);
        let rates = self
            .evaluator
            .detour_rates
            .get(route.vehicle.index())
            .copied()
            .unwrap_or_default();
        (
            self.overload_price * overload.to_f32() + self.stop_cost - route.avoidable,
            rates,
        )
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
                    self.list_pair(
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
            self.list_pair(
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
    fn list_pair<D: Detour>(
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

    /// The summaries before and after a gap, unless the stop is out of order there whatever its legs.
    #[inline(always)]
    fn summaries_around(&self, route: &Route, prev: Node, next: Node) -> Option<[R::Summary; 2]> {
        let summaries = &self.evaluator.summaries;
        let before = Some(summaries.prefix(self.view, route.shift, prev))
            .filter(|&before| R::may_follow(before, Arc::default(), self.visit))?;
        let after = Some(summaries.suffix(self.view, route.shift, next))
            .filter(|&after| R::may_follow(self.visit, Arc::default(), after))?;
        Some([before, after])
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

    /// Considers a place in a route that the summaries put at `estimate`. It would give the route `stops`.
    /// If a walk finds those broken, it returns how many come before the fault.
    #[inline(always)]
    fn offer<I: Iterator<Item = Node> + Clone>(
        &mut self,
        estimate: f32,
        route: &Route,
        position: Position,
        stops: impl FnOnce() -> I,
    ) -> Option<Reached> {
        if self.is_promising(estimate) {
            match self.confirmed(estimate, (position.slot(), route), stops) {
                Ok(cost) => self.consider(cost + self.depot_penalty(route.depots), position),
                Err(reached) => return Some(reached),
            }
        }
        None
    }

    /// In a tiny problem no estimate is trusted to hide a place from the walk.
    #[inline(always)]
    fn is_promising(&self, estimate: f32) -> bool {
        estimate < self.best.cost
            || (self.walking.is_some() && self.view.instance.is_tiny() && estimate.is_finite())
    }

    /// An estimate as the exact walk corrects it, if the problem needs that.
    #[inline(always)]
    fn confirmed<I: Iterator<Item = Node> + Clone>(
        &self,
        estimate: f32,
        (slot, route): (Slot, &Route),
        stops: impl FnOnce() -> I,
    ) -> Result<f32, Reached> {
        let Some(walking) = self.walking else {
            return Ok(estimate);
        };
        let (routes, vehicles, rules, stops) = (
            self.view.routes,
            &self.view.routes.vehicles,
            self.evaluator.rules(),
            stops(),
        );
        walking
            .price(self.view.instance, (routes, route), stops.clone(), false)
            .map(|(vehicle, mut cost)| {
                if rules.has_surcharge() {
                    cost += rules.surcharge(slot, route.shift, stops);
                }
                (vehicles.fixed_cost(vehicle) - vehicles.fixed_cost(route.vehicle))
                    + (cost - route.cost - route.surcharge)
            })
    }

    #[inline(always)]
    fn consider(&mut self, cost: f32, position: Position) {
        if cost < self.best.cost {
            (self.best, self.has_found) = (Insertion { cost, position }, true);
        }
    }

    #[inline(always)]
    fn exact_cost(&self, slot: Slot, route: &Route, gap: Gap) -> f32 {
        let Some([before, after]) = self.summaries_around(route, gap.prev, gap.next) else {
            return f32::INFINITY;
        };
        let legs = self.along(self.legs, route);
        let (there, onward) = (legs.reaching(gap.prev), legs.leaving(gap.next));
        let summary = self.join(self.join(before, there, self.visit), onward, after);
        self.increase(route, summary, || {
            route
                .totals()
                .with_stop(self.demand, [there, onward], gap.arc)
        }) + self
            .evaluator
            .rules()
            .insertion_surcharge(self.stop, slot, [gap.prev, gap.next])
    }

    /// As [`Self::exact_cost`], for several nodes in a row.
    fn cost_of_all(&self, route: &Route, gap: Gap, nodes: impl Iterator<Item = Node>) -> f32 {
        let (view, summaries) = (self.view, &self.evaluator.summaries);
        let (mut head, mut totals, mut gap) = (
            summaries.prefix(view, route.shift, gap.prev),
            route.totals(),
            gap,
        );
        for node in nodes {
            let [there, onward] = [[gap.prev, node], [node, gap.next]]
                .map(|[from, to]| view.instance.arc(route.shift, from, to));
            head = self.join(head, there, self.evaluator.rules().visit(node));
            totals = totals.with_stop(view.instance.nodes.demand(node), [there, onward], gap.arc);
            (gap.prev, gap.arc) = (node, onward);
        }
        self.increase(
            route,
            self.join(head, gap.arc, summaries.suffix(view, route.shift, gap.next)),
            || totals,
        )
    }

    /// What a route would add to the plan with this summary and these totals; infinite if it would break a rule.
    #[inline(always)]
    fn increase(&self, route: &Route, summary: R::Summary, totals: impl FnOnce() -> Totals) -> f32 {
        let Self {
            evaluator,
            view,
            policy,
            ..
        } = *self;
        if R::is_broken(summary) {
            return f32::INFINITY;
        }
        let price = evaluator.price(
            view,
            policy,
            route,
            (summary, &totals()),
            policy.most_excess.max(route.excess_load),
        );
        price.map_or(f32::INFINITY, |price| {
            Evaluator::<R>::increase(view, policy, route, &price)
        })
    }

    #[inline(always)]
    fn join(&self, first: R::Summary, arc: Arc, second: R::Summary) -> R::Summary {
        self.evaluator.rules().join(first, arc, second)
    }

    /// The stop, and the other end if it is a shipment's.
    fn order(&self) -> impl Iterator<Item = Node> + Clone + use<'a, R> {
        core::iter::once(self.stop).chain(self.second)
    }
}

/// A route's stops with others after `prev`.
fn stops_with(
    routes: &Routes,
    slot: Slot,
    prev: Node,
    added: impl Iterator<Item = Node> + Clone,
) -> impl Iterator<Item = Node> + Clone {
    let next = routes.after(slot, prev);
    routes
        .stops(slot)
        .take_while(move |&stop| stop != next)
        .chain(added)
        .chain(routes.onward(next))
}
