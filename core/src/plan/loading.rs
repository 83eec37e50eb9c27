//! Puts routes from elsewhere into the plan: a record, the caller's start, or the old day.

use super::Plan;
use super::pricing::Pricing;
use super::pricing::full::Driver;
use super::routes::NO_VEHICLE;
use crate::{Outcome, Tour, limits};

impl Plan<'_> {
    /// Adds a route without checking it; [`Self::mend`] must follow. Skips clients that have a place.
    pub fn lay_route(
        &mut self,
        slot: usize,
        depot: usize,
        vehicle: usize,
        stops: impl Iterator<Item = usize>,
    ) {
        let left = self.instance.under_way(slot).is_some();
        if !left {
            if !self.routes.can_have(NO_VEHICLE, vehicle) {
                return;
            }
            self.routes.base(slot, depot);
            self.routes.assign(slot, vehicle as u8);
        }
        let mut prev = depot;
        for client in stops.take(limits::STOPS) {
            if self.is_unserved(client) && self.may_visit(slot, client) {
                if left {
                    *self.routes.riding.edit(slot) -= self.instance.sites[client].delivery;
                }
                self.attach(client, slot, prev);
                prev = client;
            }
        }
    }

    /// Adds a recorded route, in its old slot if slots have a meaning.
    pub fn lay_tour(&mut self, tour: Tour) {
        let slot = if self.instance.trucks.is_empty() {
            usize::from(self.routes.totals.high)
        } else {
            tour.slot
        };
        let first_client = self.instance.depots;
        if slot < self.routes.routes.len() {
            self.lay_route(
                slot,
                tour.depot,
                tour.vehicle_type,
                tour.stops.map(|stop| usize::from(stop) + first_client),
            );
        }
    }

    /// Replaces the plan by a recorded one.
    pub fn load(&mut self, record: &[u64]) {
        self.clear();
        Outcome(record)
            .routes()
            .for_each(|tour| self.lay_tour(tour));
        self.mend();
    }

    /// Adds the open stops of the old plan in their old order. `keys` is scratch, one for each client.
    pub fn lay_old_day(&mut self, keys: &mut [u64]) {
        let Some(day) = self.instance.problem.day else {
            return;
        };
        let places = (self.instance.depots as u64..)
            .zip(day.orders)
            .filter_map(|(site, order)| {
                Some(u64::from(order.trip?) << 32 | u64::from(order.rank?) << 16 | site)
            });
        let count = keys
            .iter_mut()
            .zip(places)
            .map(|(key, place)| *key = place)
            .count();
        keys[..count].sort_unstable();
        for stops in keys[..count].chunk_by(|a, b| a >> 32 == b >> 32) {
            let slot = (stops[0] >> 32) as usize;
            let truck = self.instance.trucks[slot];
            self.lay_route(
                slot,
                usize::from(truck.depot),
                usize::from(truck.vehicle),
                stops.iter().map(|&key| usize::from(key as u16)),
            );
        }
    }

    /// Prices the routes that were laid, and drops stops until every rule that must hold does.
    pub fn mend(&mut self) {
        for slot in 0..usize::from(self.routes.totals.high) {
            if self
                .instance
                .under_way(slot)
                .is_some_and(|truck| truck.broken_down == 1)
            {
                continue;
            }
            if self.routes.routes[slot].len == 0 && self.instance.under_way(slot).is_none() {
                self.routes.assign(slot, NO_VEHICLE);
            }
            self.reprice_as_laid(slot);
            while let Some(client) = self.culprit(slot) {
                self.detach(client);
                self.reprice_all(slot);
                self.give_up(client);
            }
        }
    }

    /// Where trucks may be overloaded a route keeps its own if it can, so that a plan which keeps every rule stays so.
    fn reprice_as_laid(&mut self, slot: usize) {
        let soft = self.rules.is_soft();
        self.pin(soft.then_some(slot));
        self.reprice_all(slot);
        self.pin(None);
        if soft && self.routes.broken[slot] == 1 {
            self.reprice_all(slot);
        }
    }

    /// The first stop that is late or has no road, else the last one of a route that must shrink.
    fn culprit(&self, slot: usize) -> Option<usize> {
        let route = &self.routes.routes[slot];
        let overloads = !self.rules.is_soft()
            && (self.routes.depots[usize::from(route.depot)].overload() > 0
                || route.delivery > self.routes.soft_capacity);
        if route.len == 0 || !(overloads || self.routes.broken[slot] == 1) {
            return None;
        }
        let late = |&client: &usize| match &self.pricing {
            Pricing::Simple(simple) => simple.is_late(&self.instance, client),
            Pricing::Full(full) => {
                full.prefix(&self.instance, Driver::of(slot, route), client)
                    .0
                    .faults
                    > 0
            }
        };
        self.routes
            .stops(slot)
            .find(late)
            .or(Some(usize::from(route.last)))
    }
}
