//! Tries a route of its own for a stop.

use super::detour::Detour;
use super::{Gap, Position, Scan};
use crate::parameters::insertion::NEW_ROUTE_DEPOTS;
use crate::rules::rule::Rule;
use crate::solution::routes::Route;
use crate::units::{DepotId, Id, ShiftId, Slot};

impl<'a, R: Rule<'a>> Scan<'_, 'a, R> {
    /// What the summaries put a route to this stop alone at; infinite if they forbid it.
    #[inline(never)]
    pub fn alone(&self, shift: ShiftId) -> f32 {
        let route = Route::empty(self.view.instance, shift);
        let (prev, next) = (route.last, route.first);
        let gap = Gap {
            prev,
            next,
            arc: self.view.instance.arc(shift, prev, next),
        };
        match self.second {
            Some(_) => self.cost_of_all(&route, gap, self.order()),
            None => self.exact_cost(Slot::NONE, &route, gap),
        }
    }

    /// Tries the nearest open depots that have room. A closed one is the last resort, unless
    /// capacities must be kept, when it competes at its opening cost.
    #[inline(always)]
    pub(super) fn try_new_routes(&mut self, detour: impl Detour) {
        let Self { view, policy, .. } = *self;
        if self.best.cost <= view.routes.vehicles.least_fixed_cost
            || policy
                .most_routes
                .is_some_and(|most| view.routes.totals.routes >= most)
        {
            return;
        }
        let depots = view.instance.near.depots(self.stop);
        // Where types differ in their depots or hours, the nearest depot may have the worst trucks.
        let is_uniform = view.instance.problem.vehicle_rules.is_empty();
        let mut wanted =
            NEW_ROUTE_DEPOTS.get(view.instance.has_time_limits) + if is_uniform { 0 } else { 2 };
        for depot in depots.clone().filter(|&depot| policy.is_open(view, depot)) {
            wanted -= u32::from(self.try_depot(detour, depot));
            if wanted == 0 {
                break;
            }
        }
        if self.best.cost == f32::MAX || !policy.allows_excess() {
            for depot in depots.filter(|&depot| !policy.is_open(view, depot)) {
                self.try_depot(detour, depot);
            }
        }
    }

    /// What it costs to start or end a route at a depot. That of a depot in the set counts as spent.
    #[inline(always)]
    fn opening_cost(&self, depot: DepotId) -> f32 {
        let Self { view, policy, .. } = *self;
        let is_paid = view.routes.depots.uses[depot].is_used()
            || (policy.depots.contains(depot) && !policy.is_cheap(view, depot));
        if is_paid {
            0.0
        } else {
            view.routes.depots.opening_costs[depot] as f32
        }
    }

    /// Returns whether the depot has room at no further cost, and no rule forbids all its routes.
    #[inline(always)]
    fn try_depot(&mut self, detour: impl Detour, depot: DepotId) -> bool {
        let (fleet, routes) = (&self.view.instance.fleet, self.view.routes);
        let mut is_free = false;
        for shift in fleet.shifts_at(depot) {
            let depots = fleet.shifts[shift].depots;
            let extra = self.depot_penalty(depots)
                + depots
                    .iter()
                    .map(|depot| self.opening_cost(depot))
                    .sum::<f32>();
            let most_open = routes.depots.most_open;
            let may_open = most_open == usize::MAX
                || routes.totals.open_depots + routes.depots.closed_among(depots).0 <= most_open;
            is_free |= extra < self.best.cost
                && may_open
                && self.try_new_route(detour, shift, extra)
                && extra == 0.0;
        }
        is_free
    }

    /// Returns false if a rule forbids the route.
    #[inline(always)]
    fn try_new_route(&mut self, detour: impl Detour, shift: ShiftId, extra: f32) -> bool {
        let instance = self.view.instance;
        let (start, end) = (
            instance.fleet.shifts[shift].start,
            instance.fleet.shifts[shift].end,
        );
        let detour = detour.on(instance.fleet.legs(shift));
        let driving = detour.cost(
            &self.evaluator.least_rates,
            detour.reaching(start),
            detour.leaving(end),
            detour.between(start, start),
        );
        if extra + self.view.routes.vehicles.least_fixed_cost + driving >= self.best.cost {
            return true;
        }
        let mut cost = self.alone(shift);
        if self.walking.is_some() && self.is_promising(cost + extra) {
            cost = self
                .confirmed(cost, (Slot::NONE, &Route::empty(instance, shift)), || {
                    self.order()
                })
                .unwrap_or(f32::INFINITY);
        }
        self.consider(cost + extra, Position::NewRoute(shift));
        cost.is_finite()
    }
}
