//! Prices routes under one list of rules, and chooses the best vehicle for each.

use super::policy::Policy;
use super::routes::{Excess, Route};
use super::summaries::{Summaries, View};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::rules::rule::{ArcRates, Assessment, Rule, Totals};
use crate::table::Table;
use crate::travel::kind::Travel;
use crate::units::{Id, Load, Node, ShiftId, Slot, UNLIMITED, VehicleId};

/// Keeps the search from saving a truck's drive home by leaving it where no road leads there.
const STRANDING_COST: f32 = 1e5;

/// A route's assessment with the best vehicle that it can have.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub vehicle: VehicleId,
    pub assessment: Assessment,
}

/// Which ends of its shift a list of stops is joined to.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub start: bool,
    pub end: bool,
}

impl Ends {
    pub const BOTH: Self = Self {
        start: true,
        end: true,
    };
}

pub(super) struct Evaluator<'a, R: Rule<'a>> {
    pub summaries: Summaries<'a, R>,
    /// The least that a detour costs each vehicle. At one speed, the rate per metre includes the others.
    pub detour_rates: Table<'a, VehicleId, ArcRates>,
    /// The least of each rate among the vehicles.
    pub least_rates: ArcRates,
}

impl Totals {
    /// Takes the detour as a whole, as the difference of its arcs is more exact than each sum.
    #[inline(always)]
    pub(super) fn with_stop(
        mut self,
        demand: Demand,
        [there, onward]: [Arc; 2],
        direct: Arc,
    ) -> Self {
        self.demand = self.demand + demand;
        self.metres += there.metres + onward.metres - direct.metres;
        self.drag += there.drag + onward.drag - direct.drag;
        self.driving += (there.time() + onward.time() - direct.time()).to_f32();
        self.stops += 1;
        self.missing_roads += usize::from(there.is_missing()) + usize::from(onward.is_missing());
        self.missing_roads -= usize::from(direct.is_missing());
        self
    }

    fn add_arc(&mut self, arc: Arc) {
        self.metres += arc.metres;
        self.drag += arc.drag;
        self.driving += arc.ticks as f32;
        self.missing_roads += usize::from(arc.is_missing());
    }
}

impl<'a, R: Rule<'a>> Evaluator<'a, R> {
    #[inline(always)]
    pub fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let summaries = Summaries::<R>::new(instance, arena);
        let speed = match instance.problem.travel {
            Travel::Straight(line) => Some(line.speed_kmh as f32 / 3.6),
            _ => None,
        };
        let mut least_rates = ArcRates {
            per_metre: f32::MAX,
            per_drag: f32::MAX,
            per_tick: f32::MAX,
        };
        let detour_rates = Table::new(instance.fleet.vehicle_count, arena, |vehicle| {
            let mut rates = ArcRates::default();
            summaries.rules.add_detour_rates(vehicle, &mut rates);
            if let Some(speed) = speed {
                let per_metre =
                    rates.per_drag * speed * speed + rates.per_tick / (speed * instance.time.unit);
                rates = ArcRates {
                    per_metre: rates.per_metre + per_metre,
                    ..ArcRates::default()
                };
            }
            least_rates.per_metre = least_rates.per_metre.min(rates.per_metre);
            least_rates.per_drag = least_rates.per_drag.min(rates.per_drag);
            least_rates.per_tick = least_rates.per_tick.min(rates.per_tick);
            rates
        });
        Self {
            summaries,
            detour_rates,
            least_rates,
        }
    }

    #[inline(always)]
    pub fn rules(&self) -> &R {
        &self.summaries.rules
    }

    pub fn needs_summaries(&self) -> bool {
        Summaries::<R>::ARE_NEEDED
    }

    #[inline(always)]
    fn assess(&self, summary: R::Summary, totals: &Totals, vehicle: VehicleId) -> Assessment {
        let mut assessment = Assessment::default();
        self.rules()
            .assess(summary, totals, vehicle, &mut assessment);
        assessment
    }

    /// What `route` would cost with this summary and these totals, or `None` if it would break a
    /// rule with every vehicle that it may have.
    #[inline(always)]
    pub fn price(
        &self,
        view: View,
        policy: &Policy,
        route: &Route,
        (summary, totals): (R::Summary, &Totals),
        most_excess: Load,
    ) -> Option<Price> {
        let vehicles = &view.routes.vehicles;
        // A fixed cost may dwarf the rest, so only its change is added to it.
        let held_cost = vehicles.fixed_cost(route.vehicle);
        let (mut best, mut least) = (None, f32::MAX);
        for vehicle in route.allowed.iter() {
            let assessment = self.assess(summary, totals, vehicle);
            let rank = (vehicles.fixed_cost(vehicle) - held_cost)
                + assessment.cost
                + policy.vehicle_weight() * assessment.excess_load.to_f32();
            let sound = !assessment.broken & (assessment.excess_load <= most_excess);
            if sound && rank < least && vehicles.can_exchange(route.vehicle, vehicle) {
                (best, least) = (
                    Some(Price {
                        vehicle,
                        assessment,
                    }),
                    rank,
                );
            }
        }
        best
    }

    /// What giving `route` that price would add to the plan's cost and penalties.
    #[inline(always)]
    pub fn increase(view: View, policy: &Policy, route: &Route, price: &Price) -> f32 {
        let vehicles = &view.routes.vehicles;
        let excess = Excess {
            vehicle: price.assessment.excess_load - route.excess_load,
            ..Excess::default()
        };
        (vehicles.fixed_cost(price.vehicle) - vehicles.fixed_cost(route.vehicle))
            + (price.assessment.cost - route.cost)
            + policy.price_of(excess)
    }

    /// The price of a route as it stands. It is quickest if the last change was just after `near`.
    #[inline]
    pub fn reprice(
        &self,
        view: View,
        policy: &Policy,
        slot: Slot,
        near: Option<Node>,
    ) -> Option<Price> {
        let route = &view.routes.routes[slot];
        let whole = (self.summaries.whole(view, slot, near), &route.totals());
        if route.len() == 0 {
            return Some(self.price_without_stops(view, route.shift, whole));
        }
        self.price(view, policy, route, whole, Load(UNLIMITED))
    }

    /// Such a route breaks no rule: a truck that is out goes home, however late.
    fn price_without_stops(
        &self,
        view: View,
        shift: ShiftId,
        (summary, totals): (R::Summary, &Totals),
    ) -> Price {
        let vehicle = view.instance.fleet.shifts[shift].resident;
        let assessment = vehicle
            .some()
            .map(|vehicle| self.assess(summary, totals, vehicle));
        let mut assessment = Assessment {
            broken: false,
            excess_load: Load::ZERO,
            ..assessment.unwrap_or_default()
        };
        if vehicle != VehicleId::NONE && totals.missing_roads > 0 {
            assessment.cost += STRANDING_COST;
            assessment.avoidable += STRANDING_COST;
        }
        Price {
            vehicle,
            assessment,
        }
    }

    /// What `route` would add to the plan's cost with these stops in place of its own, or `None`
    /// if that would break a rule. It walks them all.
    pub fn increase_with(
        &self,
        view: View,
        policy: &Policy,
        route: &Route,
        stops: &[Node],
        ends: Ends,
    ) -> Option<f32> {
        let (Instance { fleet, nodes, .. }, rules) = (view.instance, self.rules());
        let shift = &fleet.shifts[route.shift];
        let start = ends.start.then(|| (shift.start, rules.start(route.shift)));
        let end = ends.end.then(|| (shift.end, rules.end(route.shift)));
        let mut totals = Totals {
            demand: nodes.total_demand(stops.iter().copied()),
            stops: stops.len(),
            ..Totals::default()
        };

        if rules.least_excess(totals.demand) > policy.most_excess {
            return None;
        }
        let visits = stops.iter().map(|&stop| (stop, rules.visit(stop)));
        let (_, summary) =
            start
                .into_iter()
                .chain(visits)
                .chain(end)
                .reduce(|(from, first), (to, second)| {
                    let arc = view.instance.arc(route.shift, from, to);
                    totals.add_arc(arc);
                    (to, rules.join(first, arc, second))
                })?;
        let price = match stops {
            [] => self.price_without_stops(view, route.shift, (summary, &totals)),
            _ => self.price(view, policy, route, (summary, &totals), policy.most_excess)?,
        };
        Some(Self::increase(view, policy, route, &price))
    }

    /// False if one stop cannot come just before another on any route with the legs of this shift.
    pub fn may_precede(&self, view: View, shift: ShiftId, [first, second]: [Node; 2]) -> bool {
        let arc = view.instance.arc(shift, first, second);
        !arc.is_missing()
            && R::may_follow(self.rules().visit(first), arc, self.rules().visit(second))
    }

    /// False if a route up to one stop cannot go on with another route from a second.
    pub fn may_splice(&self, view: View, from: Node, to: Node) -> bool {
        let routes = view.routes;
        let Some((head, tail)) = routes
            .slot_of(from)
            .zip(routes.slot_of(to))
            .filter(|_| R::ORDERS_STOPS)
        else {
            return true;
        };
        let shift = routes.routes[head].shift;
        let head = self.summaries.prefix(view, shift, from);
        let tail = self.summaries.suffix(view, routes.routes[tail].shift, to);
        R::may_follow(head, view.instance.arc(shift, from, to), tail)
    }

    /// The first stop of a route that it cannot reach without breaking a rule.
    pub fn first_fault(&self, view: View, slot: Slot) -> Option<Node> {
        let (routes, shift) = (view.routes, view.routes.routes[slot].shift);
        routes.stops(slot).find(|&stop| {
            routes
                .arc(view.instance, shift, routes.links[stop].prev, stop)
                .is_missing()
                || R::is_broken(self.summaries.prefix(view, shift, stop))
        })
    }
}
