//! Finds the cheapest place for a client: the inner loop of the search.

use super::Plan;
use super::pricing::segment::float;
use super::pricing::{Gap, Pricing, Probe};
use super::record::DepotSet;
use super::routes::{Route, UNSERVED};
use crate::limits;
use crate::random::Random;

/// With more routes than this, only those near the client are looked at.
const MOST_ROUTES: usize = 192;
/// The same where there are windows, as capacity then rules out few routes.
const FEW_ROUTES: usize = 16;
/// If the routes with room have no more stops than this, every gap is priced.
const FEW_STOPS: usize = 100;
/// Otherwise: changed routes up to this long, and the gaps beside so many neighbours.
const SHORT_ROUTE: u16 = 30;
const NEIGHBOURS: usize = 18;

/// What placing may do.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    /// Depots whose opening cost counts as spent.
    pub depots: DepotSet,
    /// A depot that costs no more than this to open is in every set: annealing opens and closes it unaided.
    pub cheap: f64,
    /// Per unit above the capacity of a depot, and of a truck; `None` if that is forbidden.
    pub overload_prices: Option<[f32; 2]>,
    /// How far above its capacity a truck may be loaded, where pricing allows that.
    pub leeway: i64,
    /// The chance of overlooking a place, which keeps greedy insertion from repeating itself.
    pub blink: f32,
    /// A depot of the set may be traded for another. In a race, that would make the sets alike.
    pub roams: bool,
}

impl Rules {
    #[inline]
    pub fn is_soft(&self) -> bool {
        self.overload_prices.is_some()
    }

    #[inline(always)]
    pub fn price_of(&self, [depot, truck]: [i64; 2]) -> f32 {
        match self.overload_prices {
            _ if depot | truck == 0 => 0.0,
            Some(prices) => float(depot) * prices[0] + float(truck) * prices[1],
            None => f32::INFINITY,
        }
    }
}

/// Where a client could go.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub cost: f32,
    /// `None` for a new route from the depot `prev`.
    pub slot: Option<u16>,
    pub prev: u16,
}

struct Scan<'p, 'a, P> {
    plan: &'p Plan<'a>,
    probe: P,
    random: &'p mut Random,
    client: usize,
    best: Place,
}

impl Plan<'_> {
    /// The cheapest place found for an unserved client.
    pub fn cheapest_place(&mut self, client: usize, random: &mut Random) -> Option<Place> {
        self.near.learn(client);
        let Self {
            instance,
            routes,
            rules: Rules { leeway, .. },
            ..
        } = &*self;
        let leeway = *leeway;
        let best = match &self.pricing {
            Pricing::Simple(simple) if instance.timed => Scan::run(
                self,
                simple.probe::<true>(instance, routes, client, leeway),
                client,
                random,
            ),
            Pricing::Simple(simple) => Scan::run(
                self,
                simple.probe::<false>(instance, routes, client, leeway),
                client,
                random,
            ),
            Pricing::Full(full) => Scan::run(
                self,
                full.probe(instance, routes, client, leeway),
                client,
                random,
            ),
        };
        (best.cost < f32::MAX).then_some(best)
    }

    /// What a route to this client alone would cost; infinite if a rule forbids it.
    pub fn cost_alone(&self, client: usize, depot: usize) -> f32 {
        let Self {
            instance, routes, ..
        } = self;
        match &self.pricing {
            _ if instance.carrier(client).is_some() => f32::INFINITY,
            Pricing::Simple(simple) if instance.timed => simple
                .probe::<true>(instance, routes, client, 0)
                .alone(depot),
            Pricing::Simple(simple) => simple
                .probe::<false>(instance, routes, client, 0)
                .alone(depot),
            Pricing::Full(full) => full.probe(instance, routes, client, 0).alone(depot),
        }
    }

    /// Puts the client there. Returns the slot, or `None` if there is none for a new route.
    #[inline]
    pub fn place(&mut self, client: usize, place: Place) -> Option<usize> {
        let prev = usize::from(place.prev);
        let slot = match place.slot {
            Some(slot) => usize::from(slot),
            None => {
                let slot = self.routes.vacancy(&self.instance)?;
                self.routes.base(slot, prev);
                slot
            }
        };
        let next = self.routes.after(slot, prev);
        self.attach(client, slot, prev);
        self.reprice(slot, [prev, next]);
        Some(slot)
    }

    /// Puts a client that has been taken up in the cheapest place found, or gives it up.
    #[inline]
    pub fn serve(&mut self, client: usize, random: &mut Random) -> bool {
        let place = self.cheapest_place(client, random);
        self.serve_at(client, place)
    }

    /// Puts a client that has been taken up in the place found for it, or gives it up.
    #[inline]
    pub fn serve_at(&mut self, client: usize, place: Option<Place>) -> bool {
        let served = place.and_then(|place| self.place(client, place)).is_some();
        if !served {
            self.give_up(client);
        }
        served
    }

    /// The price of the overload that so much more would cause at a depot.
    #[inline]
    pub fn toll(&self, depot: usize, delivery: i64, pickup: i64) -> f32 {
        self.rules
            .price_of([self.routes.depots[depot].strain(delivery, pickup), 0])
    }

    /// Whether a new route from the depot may be started as a matter of course.
    #[inline]
    pub fn is_open(&self, depot: usize) -> bool {
        self.rules.depots.has(depot) || self.routes.depots[depot].routes > 0 || self.is_cheap(depot)
    }

    #[inline]
    pub fn is_cheap(&self, depot: usize) -> bool {
        self.instance.bases[depot].opening_cost <= self.rules.cheap
    }
}

impl<'p, 'a, P: Probe> Scan<'p, 'a, P> {
    #[inline(never)]
    fn run(plan: &'p Plan<'a>, probe: P, client: usize, random: &'p mut Random) -> Place {
        let mut scan = Self {
            plan,
            probe,
            random,
            client,
            best: Place {
                cost: f32::MAX,
                slot: None,
                prev: 0,
            },
        };
        if let Some(slot) = plan.instance.carrier(client) {
            scan.all_of([slot].into_iter());
            return scan.best;
        }
        let exhaustive = scan.likely_places();
        scan.new_routes();
        if scan.best.cost == f32::MAX && !exhaustive {
            scan.all_of(0..usize::from(plan.routes.totals.high));
        }
        scan.best
    }

    /// Returns whether it looked everywhere.
    #[inline(always)]
    fn likely_places(&mut self) -> bool {
        let routes = &self.plan.routes.routes;
        let high = usize::from(self.plan.routes.totals.high);
        let (mut roomy, mut count, mut gaps) = ([0u8; 256], 0u8, 0);
        if high
            <= if self.plan.instance.timed {
                FEW_ROUTES
            } else {
                MOST_ROUTES
            }
        {
            // Without branches: which routes have room is as good as random.
            for (slot, route) in routes[..high].iter().enumerate() {
                let fits = self.probe.has_room(slot, route);
                roomy[usize::from(count)] = slot as u8;
                count += u8::from(fits);
                gaps += usize::from(fits) * usize::from(route.len);
            }
            if gaps <= FEW_STOPS {
                for &slot in &roomy[..usize::from(count)] {
                    self.route(usize::from(slot), &routes[usize::from(slot)]);
                }
                return true;
            }
        }
        // The routes that this move has changed are where room has just been made.
        let scanned = |slot: usize| routes.is_changed(slot) && routes[slot].len <= SHORT_ROUTE;
        self.all_of(
            routes
                .changed()
                .iter()
                .map(|&slot| usize::from(slot))
                .filter(|&slot| scanned(slot)),
        );
        let links = &*self.plan.routes.links;
        for &neighbour in self
            .plan
            .near
            .neighbours(self.client)
            .iter()
            .take(NEIGHBOURS)
        {
            let (site, link) = (usize::from(neighbour), &links[usize::from(neighbour)]);
            let slot = usize::from(link.route);
            if link.route >= UNSERVED || !self.probe.has_room(slot, &routes[slot]) || scanned(slot)
            {
                continue;
            }
            let (route, prev) = (&routes[slot], usize::from(link.prev));
            let toll = self.toll(slot, route);
            let edge = if self.plan.routes.is_depot(prev) {
                route.edge
            } else {
                links[prev].edge
            };
            self.gap(
                slot,
                route,
                Gap {
                    prev,
                    next: site,
                    edge,
                },
                toll,
            );
            self.gap(
                slot,
                route,
                Gap {
                    prev: site,
                    next: usize::from(link.next),
                    edge: link.edge,
                },
                toll,
            );
        }
        // Legs to and from a depot are long, and pass clients that are near neither end.
        let few = if count <= FEW_ROUTES as u8 {
            &roomy[..usize::from(count)]
        } else {
            &[]
        };
        for slot in few
            .iter()
            .map(|&slot| usize::from(slot))
            .filter(|&slot| !scanned(slot))
        {
            let route = &routes[slot];
            let (depot, last, toll) = (
                usize::from(route.depot),
                usize::from(route.last),
                self.toll(slot, route),
            );
            self.gap(
                slot,
                route,
                Gap {
                    prev: depot,
                    next: usize::from(route.first),
                    edge: route.edge,
                },
                toll,
            );
            self.gap(
                slot,
                route,
                Gap {
                    prev: last,
                    next: depot,
                    edge: links[last].edge,
                },
                toll,
            );
        }
        false
    }

    fn all_of(&mut self, slots: impl Iterator<Item = usize>) {
        for slot in slots {
            let route = &self.plan.routes.routes[slot];
            if self.probe.has_room(slot, route) {
                self.route(slot, route);
            }
        }
    }

    #[inline(always)]
    fn toll(&self, slot: usize, route: &Route) -> f32 {
        if usize::from(route.len) >= limits::STOPS {
            return f32::INFINITY;
        }
        let site = &self.plan.instance.sites[self.client];
        let drawn = if self.plan.instance.under_way(slot).is_some() {
            0
        } else {
            site.delivery
        };
        let over = route.delivery - self.plan.routes.soft_capacity;
        let strain = self.plan.routes.depots[usize::from(route.depot)].strain(drawn, site.pickup);
        self.plan
            .rules
            .price_of([strain, (over + drawn).max(0) - over.max(0)])
    }

    #[inline(always)]
    fn route(&mut self, slot: usize, route: &Route) {
        let toll = self.toll(slot, route);
        if toll > 0.0 && toll >= self.best.cost {
            return;
        }
        let (links, first_client) = (&*self.plan.routes.links, self.plan.instance.depots);
        let mut gap = Gap {
            prev: usize::from(route.depot),
            next: usize::from(route.first),
            edge: route.edge,
        };
        loop {
            self.gap(slot, route, gap, toll);
            if gap.next < first_client || self.probe.is_past(gap.next) {
                return;
            }
            let link = &links[gap.next];
            gap = Gap {
                prev: gap.next,
                next: usize::from(link.next),
                edge: link.edge,
            };
        }
    }

    #[inline(always)]
    fn gap(&mut self, slot: usize, route: &Route, gap: Gap, toll: f32) {
        let cost = self.probe.detour(slot, route, gap, self.best.cost - toll) + toll;
        if cost < self.best.cost && !self.random.chance(self.plan.rules.blink) {
            self.best = Place {
                cost,
                slot: Some(slot as u16),
                prev: gap.prev as u16,
            };
        }
    }

    /// Tries the nearest open depots that have room. A closed one is the last resort, unless
    /// capacities are hard, when it competes at its opening cost.
    #[inline(always)]
    fn new_routes(&mut self) {
        let plan = self.plan;
        if self.best.cost <= plan.instance.least_fixed_cost {
            return;
        }
        let site = &plan.instance.sites[self.client];
        let homes = plan
            .near
            .homes(self.client)
            .iter()
            .map(|&depot| usize::from(depot));
        let mut wanted = if plan.instance.timed { 3 } else { 1 };
        for depot in homes.clone().filter(|&depot| plan.is_open(depot)) {
            let toll = plan.toll(depot, site.delivery, site.pickup);
            let opens = plan.is_cheap(depot) && plan.routes.depots[depot].routes == 0;
            let toll = toll
                + if opens {
                    plan.instance.bases[depot].opening_cost as f32
                } else {
                    0.0
                };
            if toll < self.best.cost && self.new_route(depot, toll) && toll == 0.0 {
                wanted -= 1;
                if wanted == 0 {
                    break;
                }
            }
        }
        if self.best.cost == f32::MAX || !plan.rules.is_soft() {
            for depot in homes.filter(|&depot| !plan.is_open(depot)) {
                let toll = plan.instance.bases[depot].opening_cost as f32
                    + plan.toll(depot, site.delivery, site.pickup);
                if toll < self.best.cost {
                    self.new_route(depot, toll);
                }
            }
        }
    }

    /// Returns whether the route is allowed.
    fn new_route(&mut self, depot: usize, toll: f32) -> bool {
        let cost = self.probe.alone(depot) + toll;
        if cost < self.best.cost {
            self.best = Place {
                cost,
                slot: None,
                prev: depot as u16,
            };
        }
        cost.is_finite()
    }
}
