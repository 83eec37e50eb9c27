//! The plan that a search works on: changed in place, priced as it changes, and undone if need be.

pub(crate) mod instance;
mod journal;
mod loading;
mod outlook;
pub(crate) mod placing;
pub(crate) mod pricing;
pub(crate) mod proximity;
pub(crate) mod record;
pub(crate) mod routes;
mod surcharge;
#[cfg(test)]
mod tests;

use instance::Instance;
use outlook::Outlook;
use placing::Rules;
use pricing::Pricing;
use pricing::full::Full;
use pricing::simple::Simple;
use proximity::Proximity;
use record::Score;
use routes::{ASIDE, Routes, UNSERVED};
use surcharge::Surcharges;

use crate::Problem;
use crate::arena::Arena;
use crate::extras::EXTRAS;

/// How much of each structure a search wants.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub neighbours: usize,
    /// Use the fast path where the problem allows it.
    pub simple: bool,
}

pub(crate) struct Plan<'a> {
    pub instance: Instance<'a>,
    pub routes: Routes<'a>,
    pub pricing: Pricing<'a>,
    pub near: Proximity<'a>,
    pub rules: Rules,
    pub outlook: Outlook<'a>,
    surcharges: Surcharges<'a>,
    /// By site: 1 if no route could serve it.
    hopeless: &'a mut [u8],
    /// The best plan since [`Self::forget`], and the slots in which the plan has changed since.
    pub record: &'a mut [u64],
    stale: journal::Journal<'a, u8>,
}

impl<'a> Plan<'a> {
    pub fn new(problem: &Problem<'a>, shape: Shape, arena: &mut Arena<'a>) -> Self {
        let instance = Instance::new(problem, arena);
        let pricing =
            if let Some(extras) = EXTRAS.filter(|_| shape.simple && Simple::suits(problem)) {
                Pricing::Simple(Simple::new(&instance, extras, arena))
            } else {
                let stops = if surcharge::is_exact(problem) {
                    surcharge::EXACT_CLIENTS
                } else {
                    0
                };
                Pricing::Full(Full::new(&instance, stops, arena))
            };
        let mut routes = Routes::new(&instance, arena);
        if let Pricing::Simple(_) = pricing {
            routes.soft_capacity = instance.largest_capacity;
        }
        Self {
            routes,
            pricing,
            near: Proximity::new(&instance, shape.neighbours, arena),
            rules: Rules::default(),
            surcharges: Surcharges::new(problem, arena),
            outlook: Outlook::new(&instance, arena),
            hopeless: arena.take(problem.sites()),
            record: arena.take(record::words(&instance)),
            stale: journal::Journal::new(instance.slots(), arena),
            instance,
        }
    }

    /// Does a bounded part of the set-up. Returns false once none is left.
    pub fn prepare(&mut self) -> bool {
        match &mut self.pricing {
            Pricing::Simple(simple) => simple.prepare(&self.instance),
            Pricing::Full(_) => false,
        }
    }

    /// Empties the plan.
    pub fn clear(&mut self) {
        let (instance, hopeless) = (&self.instance, &*self.hopeless);
        self.routes.clear(instance, |client| {
            hopeless[client] == 0 && instance.wanted(client)
        });
        for slot in 0..self.routes.routes.len() {
            self.stale.edit(slot);
            if self
                .instance
                .under_way(slot)
                .is_some_and(|truck| truck.broken_down == 0)
            {
                self.reprice_all(slot);
            }
        }
    }

    /// Stops trying to serve an unserved client that no route could serve.
    pub fn abandon(&mut self, client: usize) {
        self.hopeless[client] = 1;
        self.set_aside(client);
    }

    /// Hides an unserved client from the search until the plan is next cleared.
    pub fn set_aside(&mut self, client: usize) {
        self.routes.links.edit(client).route = ASIDE;
        self.routes.totals.unserved -= 1;
    }

    #[inline]
    pub fn is_unserved(&self, client: usize) -> bool {
        self.routes.links[client].route == UNSERVED
    }

    /// Puts a client after `prev`. [`Self::reprice`] must follow a run of these.
    #[inline]
    pub fn attach(&mut self, client: usize, slot: usize, prev: usize) {
        self.routes.link(&self.instance, client, slot, prev);
        if let Pricing::Simple(simple) = &mut self.pricing {
            simple.linked(&self.instance, &mut self.routes, slot, client);
        }
    }

    /// Takes a client off its route. [`Self::reprice`] must follow a run of these.
    #[inline]
    pub fn detach(&mut self, client: usize) {
        let slot = usize::from(self.routes.links[client].route);
        self.routes.unlink(&self.instance, client);
        if let Pricing::Simple(simple) = &mut self.pricing {
            simple.unlinked(&mut self.routes, slot, client);
        }
    }

    /// Prices a route again after changes that lie between two of its sites.
    #[inline]
    pub fn reprice(&mut self, slot: usize, between: [usize; 2]) {
        match &mut self.pricing {
            Pricing::Simple(simple) => {
                simple.recheck(&self.instance, &mut self.routes, slot, between)
            }
            Pricing::Full(full) => full.reprice(&self.instance, &mut self.routes, slot, between),
        }
    }

    pub fn reprice_all(&mut self, slot: usize) {
        // Listing the slot as changed has a rollback restore its summaries.
        let depot = usize::from(self.routes.routes.edit(slot).depot);
        self.reprice(slot, [depot; 2]);
    }

    /// Gives a route another depot. Unless there are windows, it enters the cycle where that is cheapest.
    pub fn move_route(&mut self, slot: usize, depot: usize, buffer: &mut [u16]) {
        let stops = &mut buffer[..usize::from(self.routes.routes[slot].len)];
        for stop in stops.iter_mut() {
            *stop = self.routes.routes[slot].first;
            self.detach(usize::from(*stop));
        }
        if !self.instance.timed {
            stops.rotate_left(self.best_entry(stops, depot).0);
        }
        self.fill(slot, depot, stops.iter().map(|&stop| usize::from(stop)));
    }

    /// Takes every stop off a route, and frees its truck.
    pub fn vacate(&mut self, slot: usize) {
        for _ in 0..self.routes.routes[slot].len {
            self.detach(usize::from(self.routes.routes[slot].first));
        }
        self.reprice_all(slot);
    }

    /// The stop at which a depot best enters a cycle of stops, and roughly what that adds.
    pub fn best_entry(&self, cycle: &[u16], depot: usize) -> (usize, f32) {
        let detour = |index: usize| {
            let [last, first] =
                [cycle[(index + cycle.len() - 1) % cycle.len()], cycle[index]].map(usize::from);
            self.rough_cost(last, depot) + self.rough_cost(depot, first)
                - self.rough_cost(last, first)
        };
        (0..cycle.len())
            .map(|index| (index, detour(index)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    }

    /// Gives an empty route these stops and, unless it has left, this depot.
    pub fn fill(&mut self, slot: usize, depot: usize, stops: impl IntoIterator<Item = usize>) {
        if self.instance.under_way(slot).is_none() {
            self.routes.base(slot, depot);
        }
        let mut prev = usize::from(self.routes.routes[slot].depot);
        for stop in stops {
            self.attach(stop, slot, prev);
            prev = stop;
        }
        self.reprice_all(slot);
    }

    /// Leaves a client unserved for now: if its delivery is on a truck, it rides home.
    #[inline]
    pub fn give_up(&mut self, client: usize) {
        self.shift_riding(client, 1);
    }

    /// Undoes [`Self::give_up`], before the client is offered a place.
    #[inline]
    pub fn take_up(&mut self, client: usize) {
        self.shift_riding(client, -1);
    }

    #[inline]
    fn shift_riding(&mut self, client: usize, sign: i64) {
        if let Some(slot) = self.instance.carrier(client) {
            *self.routes.riding.edit(slot) += sign * self.instance.sites[client].delivery;
            self.reprice_all(slot);
        }
    }

    /// Whether a route may visit a client at all: a delivery cannot get onto or off a truck that has left.
    #[inline]
    pub fn may_visit(&self, slot: usize, client: usize) -> bool {
        match self.instance.under_way(slot) {
            Some(truck) if truck.broken_down == 1 => false,
            Some(_) if self.instance.sites[client].delivery > 0 => {
                self.instance.carrier(client) == Some(slot)
            }
            _ => self.instance.carrier(client).is_none(),
        }
    }

    /// Roughly what a leg costs.
    #[inline]
    pub fn rough_cost(&self, from: usize, to: usize) -> f32 {
        match &self.pricing {
            Pricing::Simple(simple) => simple.cost(from, to),
            Pricing::Full(_) => self.near.seconds(from, to) * self.near.rate,
        }
    }

    /// Whether the clock allows a route up to `from` to go on with another from `to`.
    pub fn may_join(&self, from: usize, to: usize) -> bool {
        let (instance, routes) = (&self.instance, &self.routes);
        match &self.pricing {
            _ if !instance.timed || routes.is_depot(from) || routes.is_depot(to) => true,
            Pricing::Simple(simple) => simple.may_join(from, to),
            Pricing::Full(full) => full.may_join(instance, from, to),
        }
    }

    /// Completes a move. Returns whether it keeps every rule that must hold.
    #[inline]
    pub fn settle(&mut self) -> bool {
        if let Pricing::Full(full) = &mut self.pricing {
            full.unstick(&self.instance, &mut self.routes);
            if let Some(slot) = full.pinned.take() {
                self.reprice_all(slot);
                return self.settle();
            }
            self.surcharges
                .apply(&self.instance, full, &mut self.routes);
        }
        !self.routes.any_broken() && (self.rules.is_soft() || self.routes.totals.overload == [0; 2])
    }

    /// Keeps the changes since the last commit, and records the plan if it is the best so far.
    /// Returns whether it is.
    #[inline]
    pub fn commit(&mut self) -> bool {
        for &slot in self.routes.routes.changed() {
            self.stale.edit(usize::from(slot));
        }
        self.routes.commit();
        if let Pricing::Simple(simple) = &mut self.pricing {
            simple.conclude(true);
        }
        let better = self.routes.totals.overload == [0; 2] && self.score().beats(&self.recorded());
        if better {
            self.memorise();
        }
        better
    }

    /// Records the committed plan, whatever it is worth.
    pub fn memorise(&mut self) {
        let stale = self.stale.changed().iter().map(|&slot| usize::from(slot));
        let score = self.score();
        record::update(
            self.record,
            &self.instance,
            &self.routes,
            score,
            self.rules.cheap,
            stale,
        );
        self.stale.commit();
    }

    /// Undoes the changes since the last commit.
    #[inline]
    pub fn rollback(&mut self) {
        self.routes.revert();
        match &mut self.pricing {
            Pricing::Simple(simple) => simple.conclude(false),
            Pricing::Full(full) => {
                full.pinned = None;
                full.sticky = false;
                for &slot in self.routes.routes.changed() {
                    let slot = usize::from(slot);
                    if let Some(between) = self.routes.relinked(slot) {
                        full.summarise(&self.instance, &self.routes, slot, between);
                    }
                }
            }
        }
        self.routes.commit();
    }

    /// Names the route that must keep its vehicle type until the move is settled.
    pub fn pin(&mut self, slot: Option<usize>) {
        if let Pricing::Full(full) = &mut self.pricing {
            full.pinned = slot;
        }
    }

    /// Lets depots and trucks be overloaded at these prices for a unit, or forbids that.
    pub fn price_overload(&mut self, prices: Option<[f32; 2]>) {
        self.rules.overload_prices = prices;
        if let Pricing::Full(full) = &mut self.pricing {
            full.overload_price = prices.map(|[_, truck]| truck);
        }
    }

    /// The cost, with the price of any overload.
    #[inline]
    pub fn penalised(&self, totals: &routes::Totals) -> f64 {
        match totals.overload {
            [0, 0] => totals.cost,
            overload => totals.cost + f64::from(self.rules.price_of(overload)),
        }
    }

    #[inline]
    pub fn score(&self) -> Score {
        let totals = &self.routes.totals;
        Score {
            unserved: u64::from(totals.unserved),
            cost: totals.cost,
        }
    }

    #[inline]
    pub fn recorded(&self) -> Score {
        record::header(self.record).score
    }

    /// Starts a new record.
    pub fn forget(&mut self) {
        record::erase(self.record);
    }
}
