//! Finds the cheapest place for a stop: the inner loop of the search.
//!
//! A scan first lists the gaps that the rules may allow, each with a lower bound from its detour
//! alone. It then prices them exactly, from the least bound up, until none can be better. In a large
//! plan only gaps beside the stop's neighbours are listed, as in granular search (Toth and Vigo 2003).

use super::evaluator::Evaluator;
use super::policy::Policy;
use super::routes::Route;
use super::shortlist::Shortlist;
use super::summaries::View;
use crate::instance::arcs::Arc;
use crate::instance::legs::Row;
use crate::instance::nodes::Demand;
use crate::parameters::insertion::{
    FEW_ROUTES, FEW_STOPS, MOST_ROUTES, NEIGHBOURS, NEW_ROUTE_DEPOTS, SHORT_ROUTE,
};
use crate::random::Random;
use crate::rules::rule::{ArcRates, Rule};
use crate::units::{DepotId, Id, Node, ShiftId, Slot, VehicleId};

/// Where a stop could go.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    After(Slot, Node),
    NewRoute(ShiftId),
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

/// What a detour costs at least. With `ONE_SPEED` its length says it all, and both directions are alike.
#[inline(always)]
fn detour_cost<const ONE_SPEED: bool>(
    rates: &ArcRates,
    there: Arc,
    onward: Arc,
    direct: Arc,
) -> f32 {
    let cost = rates.per_metre * (there.metres + onward.metres - direct.metres);
    if ONE_SPEED {
        return cost;
    }
    let ticks = there.ticks as f32 + onward.ticks as f32 - direct.ticks as f32;
    cost + rates.per_drag * (there.drag + onward.drag - direct.drag) + rates.per_tick * ticks
}

pub(super) struct Scan<'s, 'a, R: Rule<'a>> {
    evaluator: &'s Evaluator<'a, R>,
    view: View<'s, 'a>,
    policy: &'s Policy,
    stop: Node,
    visit: R::Summary,
    demand: Demand,
    stop_cost: f32,
    overload_price: f32,
    reaching: Row<'s, 'a>,
    leaving: Row<'s, 'a>,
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
        view.routes.depots.opening_costs[depot] <= f64::from(self.short_leg)
    }
}

impl<'s, 'a, R: Rule<'a>> Scan<'s, 'a, R> {
    #[inline(always)]
    pub fn new(
        evaluator: &'s Evaluator<'a, R>,
        view: View<'s, 'a>,
        policy: &'s Policy,
        stop: Node,
    ) -> Self {
        let (instance, rules) = (view.instance, evaluator.rules());
        Self {
            evaluator,
            view,
            policy,
            stop,
            visit: rules.visit(stop),
            demand: instance.nodes.demand(stop),
            // The bound is not strict with several vehicle types, and a tiny problem can do without.
            stop_cost: if instance.is_tiny() {
                f32::NEG_INFINITY
            } else {
                rules.stop_cost(stop)
            },
            overload_price: policy.penalties.map_or(0.0, |price| price.vehicle),
            reaching: instance.legs.reaching(stop),
            leaving: instance.legs.leaving(stop),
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
        let list = &mut Shortlist::new();
        let exhaustive = if self.evaluator.has_one_speed {
            self.list_likely_gaps::<true>(list, random)
        } else {
            self.list_likely_gaps::<false>(list, random)
        };
        self.price_listed(list, random);
        self.new_routes();
        if self.best.cost == f32::MAX && !exhaustive {
            self.try_all_gaps(list, random);
        }
        self.has_found.then_some(self.best)
    }

    #[inline(never)]
    fn try_all_gaps(&mut self, list: &mut Shortlist, random: &mut Random) {
        for slot in self.view.routes.slots() {
            if self.has_room(&self.view.routes.routes[slot]) {
                self.list_route::<false>(slot, list, random);
            }
        }
        self.price_listed(list, random);
    }

    /// What a route to this stop alone would cost; infinite if a rule forbids it.
    #[inline(never)]
    pub fn alone(&self, shift: ShiftId) -> f32 {
        let route = Route::empty(self.view.instance, shift);
        let (prev, next) = (route.last, route.first);
        let gap = Gap {
            prev,
            next,
            arc: self.view.instance.legs.between(prev, next),
        };
        self.exact_cost(Slot::NONE, &route, gap)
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
    #[inline(never)]
    fn list_likely_gaps<const ONE_SPEED: bool>(
        &mut self,
        list: &mut Shortlist,
        random: &mut Random,
    ) -> bool {
        let View {
            instance, routes, ..
        } = self.view;
        let (mut roomy, mut count, mut stops) = ([0u8; 256], 0u8, 0);
        let slots = routes.totals.slots_used;
        let counts_all = slots
            <= if instance.has_time_limits {
                FEW_ROUTES
            } else {
                MOST_ROUTES as f32 as usize
            };
        if counts_all {
            // Without branches: which routes have room is as good as random.
            for (slot, route) in routes.routes.iter().take(slots).enumerate() {
                let fits = self.has_room(route);
                roomy[usize::from(count)] = slot as u8;
                count += u8::from(fits);
                stops += usize::from(fits) * route.len();
            }
        }
        let exhaustive = counts_all && stops <= FEW_STOPS;
        // Otherwise the routes that this move has changed are where room has just been made.
        let changed = routes.routes.changed();
        for index in 0..if exhaustive {
            usize::from(count)
        } else {
            changed.len()
        } {
            let slot = if exhaustive {
                Slot::new(usize::from(roomy[index]))
            } else {
                changed[index]
            };
            let route = &routes.routes[slot];
            if exhaustive || (self.is_listed_whole(slot, route) && self.has_room(route)) {
                self.list_route::<ONE_SPEED>(slot, list, random);
            }
        }
        if exhaustive {
            return true;
        }
        self.list_beside_neighbours::<ONE_SPEED>(list, random);
        // The legs at either end of a route are long, and pass stops that are near neither of their
        // ends. A truck that is out may have no others.
        if counts_all && usize::from(count) <= FEW_ROUTES {
            roomy[..usize::from(count)].iter().for_each(|&slot| {
                self.list_ends::<ONE_SPEED>(Slot::new(usize::from(slot)), list, random)
            });
        } else {
            instance
                .fleet
                .trucks_out()
                .for_each(|(slot, _)| self.list_ends::<ONE_SPEED>(slot, list, random));
        }
        false
    }

    /// Whether all of a route's gaps are listed as those of a changed route.
    #[inline(always)]
    fn is_listed_whole(&self, slot: Slot, route: &Route) -> bool {
        self.view.routes.routes.is_changed(slot) & (route.len() <= SHORT_ROUTE)
    }

    #[inline(always)]
    fn gap_between(&self, prev: Node, next: Node) -> Gap {
        Gap {
            prev,
            next,
            arc: self.view.routes.arc(self.view.instance, prev, next),
        }
    }

    #[inline(always)]
    fn depot_penalty(&self, depot: DepotId) -> f32 {
        self.policy
            .depot_penalty(self.view.routes.depots.uses[depot].added_excess(self.demand))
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
    fn list_route<const ONE_SPEED: bool>(
        &mut self,
        slot: Slot,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let (view, summaries, visit) = (self.view, &self.evaluator.summaries, self.visit);
        let (route, links) = (&view.routes.routes[slot], &*view.routes.links);
        let ((floor, rates), penalty) = (self.floor(route), self.depot_penalty(route.depot));
        let floor = floor + penalty;
        if penalty == f32::INFINITY || (floor > 0.0 && floor >= self.best.cost) {
            return;
        }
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
        let (reaching, leaving, mut limit) = (self.reaching, self.leaving, self.best.cost - floor);
        let (mut there, mut direct) = (
            reaching.get(prev),
            view.routes.arc(view.instance, prev, next),
        );
        loop {
            let onward = leaving.get(next);
            let detour = detour_cost::<ONE_SPEED>(&rates, there, onward, direct);
            if detour < limit {
                self.list_gap(floor + detour, slot, prev, list, random);
                limit = self.best.cost - floor;
            }
            if !view.routes.is_stop(next)
                || (R::ORDERS_STOPS
                    && !R::may_follow(summaries.updated_prefix(next), Arc::default(), visit))
            {
                return;
            }
            there = if ONE_SPEED {
                onward
            } else {
                reaching.get(next)
            };
            let link = &links[next.index()];
            (prev, next, direct) = (next, link.next, link.arc);
        }
    }

    #[inline(always)]
    fn list_beside_neighbours<const ONE_SPEED: bool>(
        &mut self,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let routes = self.view.routes;
        for neighbour in self.view.instance.near.stops(self.stop).take(NEIGHBOURS) {
            let link = &routes.links[neighbour];
            let Some(route) = routes.routes.get(link.slot.index()) else {
                continue;
            };
            if self.has_room(route) & !self.is_listed_whole(link.slot, route) {
                self.list_pair::<ONE_SPEED>(
                    link.slot,
                    route,
                    [[link.prev, neighbour], [neighbour, link.next]],
                    list,
                    random,
                );
            }
        }
    }

    #[inline(always)]
    fn list_ends<const ONE_SPEED: bool>(
        &mut self,
        slot: Slot,
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let route = &self.view.routes.routes[slot];
        if self.has_room(route) & !self.is_listed_whole(slot, route) {
            let shift = &self.view.instance.fleet.shifts[route.shift];
            self.list_pair::<ONE_SPEED>(
                slot,
                route,
                [[shift.start, route.first], [route.last, shift.end]],
                list,
                random,
            );
        }
    }

    #[inline(always)]
    fn list_pair<const ONE_SPEED: bool>(
        &mut self,
        slot: Slot,
        route: &Route,
        gaps: [[Node; 2]; 2],
        list: &mut Shortlist,
        random: &mut Random,
    ) {
        let ((floor, rates), summaries) = (self.floor(route), &self.evaluator.summaries);
        for [prev, next] in gaps {
            // On a long route the summaries may be out of date far and wide, so they are left for the exact price.
            if R::ORDERS_STOPS && route.len() <= SHORT_ROUTE {
                let (before, after) = (
                    summaries.prefix(self.view, route.shift, prev),
                    summaries.suffix(self.view, route.shift, next),
                );
                if !(R::may_follow(before, Arc::default(), self.visit)
                    & R::may_follow(self.visit, Arc::default(), after))
                {
                    continue;
                }
            }
            let direct = self.view.routes.arc(self.view.instance, prev, next);
            let bound = floor
                + detour_cost::<ONE_SPEED>(
                    &rates,
                    self.reaching.get(prev),
                    self.leaving.get(next),
                    direct,
                );
            if bound < self.best.cost {
                self.list_gap(bound, slot, prev, list, random);
            }
        }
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
                self.gap_between(prev, routes.after(slot, prev)),
            );
            if cost < self.best.cost {
                self.consider(
                    cost + self.depot_penalty(route.depot),
                    Position::After(slot, prev),
                );
            }
        }
    }

    #[inline(always)]
    fn consider(&mut self, cost: f32, position: Position) {
        if cost < self.best.cost {
            (self.best, self.has_found) = (Insertion { cost, position }, true);
        }
    }

    #[inline(always)]
    fn exact_cost(&self, slot: Slot, route: &Route, gap: Gap) -> f32 {
        let Self {
            evaluator,
            view,
            policy,
            ..
        } = *self;
        let (there, onward) = (self.reaching.get(gap.prev), self.leaving.get(gap.next));
        let before = evaluator.summaries.prefix(view, route.shift, gap.prev);
        let after = evaluator.summaries.suffix(view, route.shift, gap.next);
        let summary = R::join(R::join(before, there, self.visit), onward, after);
        if R::is_broken(summary) {
            return f32::INFINITY;
        }
        let totals = route
            .totals()
            .with_stop(self.demand, [there, onward], gap.arc);
        let most_excess = policy.most_excess.max(route.excess_load);
        let Some(price) = evaluator.price(view, policy, route, (summary, &totals), most_excess)
        else {
            return f32::INFINITY;
        };
        Evaluator::<R>::increase(view, policy, route, &price)
            + evaluator
                .rules()
                .insertion_surcharge(self.stop, slot, [gap.prev, gap.next])
    }

    /// Tries the nearest open depots that have room. A closed one is the last resort, unless
    /// capacities must be kept, when it competes at its opening cost.
    #[inline(always)]
    fn new_routes(&mut self) {
        let Self { view, policy, .. } = *self;
        if self.best.cost <= view.routes.vehicles.least_fixed_cost {
            return;
        }
        let ledger = &view.routes.depots;
        let depots = view.instance.near.depots(self.stop);
        let mut wanted = NEW_ROUTE_DEPOTS.get(view.instance.has_time_limits);
        for depot in depots.clone().filter(|&depot| policy.is_open(view, depot)) {
            let opens = policy.is_cheap(view, depot) && !ledger.uses[depot].is_used();
            let extra = self.depot_penalty(depot)
                + if opens {
                    ledger.opening_costs[depot] as f32
                } else {
                    0.0
                };
            if extra < self.best.cost && self.new_route(depot, extra) && extra == 0.0 {
                wanted -= 1;
                if wanted == 0 {
                    break;
                }
            }
        }
        if self.best.cost == f32::MAX || !policy.allows_excess() {
            for depot in depots.filter(|&depot| !policy.is_open(view, depot)) {
                let extra = ledger.opening_costs[depot] as f32 + self.depot_penalty(depot);
                if extra < self.best.cost {
                    self.new_route(depot, extra);
                }
            }
        }
    }

    /// Returns false if a rule forbids the route.
    fn new_route(&mut self, depot: DepotId, extra: f32) -> bool {
        let (shift, home) = (self.view.instance.fleet.shift_at(depot), depot.node());
        let driving = detour_cost::<false>(
            &self.evaluator.least_rates,
            self.reaching.get(home),
            self.leaving.get(home),
            Arc::default(),
        );
        if extra + self.view.routes.vehicles.least_fixed_cost + driving >= self.best.cost {
            return true;
        }
        let cost = self.alone(shift) + extra;
        self.consider(cost, Position::NewRoute(shift));
        cost.is_finite()
    }
}
