//! Finds the cheapest place for a stop: the inner loop of the search.
//!
//! A [`Scan`] keeps the best place so far. Each kind of place has a file that tries it: `gaps`,
//! `pairs` for shipments, `trips` and `new_routes`. They share `pricing`.

mod detour;
mod gaps;
mod new_routes;
mod pairs;
mod pricing;
mod shortlist;
mod trips;

use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::instance::fleet::LegSet;
use crate::parameters::insertion::{LIKELY_ROUTES, NEIGHBOURS};
use crate::random::Random;
use crate::rules::rule::Rule;
use crate::solution::evaluator::Evaluator;
use crate::solution::policy::Policy;
use crate::solution::routes::{Route, Routes};
use crate::solution::summaries::View;
use crate::solution::walking::Walking;
use crate::units::{Id, Node, ShiftId, Slot};
use detour::{ByLegs, Detour};
use shortlist::Shortlist;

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

impl<'s, 'a, R: Rule<'a>> Scan<'s, 'a, R> {
    #[inline(always)]
    pub fn new(
        evaluator: &'s Evaluator<'a, R>,
        view: View<'s, 'a>,
        policy: &'s Policy,
        walking: Option<&'s Walking<'a>>,
        stop: Node,
    ) -> Self {
        let (instance, rules) = (view.instance, evaluator.rules());
        let (stop, second) = instance.nodes.order(stop);
        Self {
            evaluator,
            view,
            policy,
            walking,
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
            overload_price: policy.vehicle_price.unwrap_or(0.0),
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
