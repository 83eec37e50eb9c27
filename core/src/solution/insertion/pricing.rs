//! What a place costs: a lower bound, the price by summaries, and the walk's correction of that.

use super::detour::Detour;
use super::{Gap, Insertion, Position, Scan};
use crate::instance::arcs::Arc;
use crate::instance::demand::RouteDepots;
use crate::rules::rule::{ArcRates, Rule, Totals};
use crate::solution::evaluator::Evaluator;
use crate::solution::quick_walk::Reached;
use crate::solution::routes::Route;
use crate::units::{Id, Node, Slot, VehicleId};

impl<'a, R: Rule<'a>> Scan<'_, 'a, R> {
    /// A quick test that rules out most routes.
    #[inline(always)]
    pub(super) fn has_room(&self, route: &Route) -> bool {
        let rules = self.evaluator.rules();
        (rules.least_excess(route.demand + self.demand) <= self.policy.leeway)
            & (route.vehicle != VehicleId::NONE)
            & rules.admits(route.shift, self.stop)
    }

    #[inline(always)]
    pub(super) fn depot_penalty(&self, depots: RouteDepots) -> f32 {
        self.policy
            .depot_penalty(self.view.routes.depots.added_excess(depots, self.demand))
    }

    /// What the stop costs on a route at least, apart from its detour, and the rates for that.
    #[inline(always)]
    pub(super) fn floor(&self, route: &Route) -> (f32, ArcRates) {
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

    /// The summaries before and after a gap, unless the stop is out of order there whatever its legs.
    #[inline(always)]
    pub(super) fn summaries_around(
        &self,
        route: &Route,
        prev: Node,
        next: Node,
    ) -> Option<[R::Summary; 2]> {
        let summaries = &self.evaluator.summaries;
        let before = Some(summaries.prefix(self.view, route.shift, prev))
            .filter(|&before| R::may_follow(before, Arc::default(), self.visit))?;
        let after = Some(summaries.suffix(self.view, route.shift, next))
            .filter(|&after| R::may_follow(self.visit, Arc::default(), after))?;
        Some([before, after])
    }

    /// Considers a place in a route that the summaries put at `estimate`. It would give the route `stops`.
    /// If a walk finds those broken, it returns how many come before the fault.
    #[inline(always)]
    pub(super) fn offer<I: Iterator<Item = Node> + Clone>(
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
    pub(super) fn is_promising(&self, estimate: f32) -> bool {
        estimate < self.best.cost
            || (self.walking.is_some() && self.view.instance.is_tiny() && estimate.is_finite())
    }

    /// An estimate as the exact walk corrects it, if the problem needs that.
    #[inline(always)]
    pub(super) fn confirmed<I: Iterator<Item = Node> + Clone>(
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
    pub(super) fn consider(&mut self, cost: f32, position: Position) {
        if cost < self.best.cost {
            (self.best, self.has_found) = (Insertion { cost, position }, true);
        }
    }

    #[inline(always)]
    pub(super) fn exact_cost(&self, slot: Slot, route: &Route, gap: Gap) -> f32 {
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
    pub(super) fn cost_of_all(
        &self,
        route: &Route,
        gap: Gap,
        nodes: impl Iterator<Item = Node>,
    ) -> f32 {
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
    pub(super) fn increase(
        &self,
        route: &Route,
        summary: R::Summary,
        totals: impl FnOnce() -> Totals,
    ) -> f32 {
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
    pub(super) fn join(&self, first: R::Summary, arc: Arc, second: R::Summary) -> R::Summary {
        self.evaluator.rules().join(first, arc, second)
    }
}
