//! Constant-time pricing for the whole model. Each client keeps a summary of its route up to it
//! and from it, so any route made of a few old pieces is priced by joining them.

mod probe;

use super::legs::{Hop, Legs};
use super::segment::{Segment, float};
use crate::arena::Arena;
use crate::plan::instance::Instance;
use crate::plan::routes::{NO_VEHICLE, Route, Routes};

/// A route's cost with the best vehicle type that it can have.
#[derive(Clone, Copy)]
pub(crate) struct Price {
    /// With the price of any overload.
    pub cost: f32,
    pub vehicle: u8,
}

/// Who would drive a route.
#[derive(Clone, Copy)]
pub(crate) struct Driver {
    /// Past the last slot for a route that does not exist yet.
    pub slot: usize,
    pub depot: usize,
    pub vehicle: u8,
}

impl Driver {
    #[inline(always)]
    pub fn of(slot: usize, route: &Route) -> Self {
        Self {
            slot,
            depot: usize::from(route.depot),
            vehicle: route.vehicle,
        }
    }

    #[inline(always)]
    pub fn new_at(depot: usize) -> Self {
        Self {
            slot: usize::MAX,
            depot,
            vehicle: NO_VEHICLE,
        }
    }
}

pub(crate) struct Full<'a> {
    pub legs: Legs<'a>,
    /// By client: from the start of its route through it, and from it to the end.
    prefixes: &'a mut [Segment],
    suffixes: &'a mut [Segment],
    /// The least that a metre of detour costs; 0 where a detour could save waiting or find a better road.
    least_per_metre: f32,
    /// Per unit above a truck's capacity; `None` if that is forbidden.
    pub overload_price: Option<f32>,
    /// A slot that must keep its vehicle type for now.
    pub pinned: Option<usize>,
    /// No route takes a smaller truck for now: one that shrank in a ruin would not win its stops back.
    pub sticky: bool,
}

impl<'a> Full<'a> {
    pub fn new(instance: &Instance<'a>, timetable_stops: usize, arena: &mut Arena<'a>) -> Self {
        let clients = instance.problem.clients.len();
        let legs = Legs::new(instance, timetable_stops, arena);
        Self {
            legs,
            prefixes: arena.take(clients),
            suffixes: arena.take(clients),
            least_per_metre: probe::least_per_metre(instance),
            overload_price: None,
            pinned: None,
            sticky: false,
        }
    }

    /// The route up to and including `site`, and the site where the truck then stands.
    #[inline(always)]
    pub fn prefix(&self, instance: &Instance, driver: Driver, site: usize) -> (Segment, usize) {
        if let Some(prefix) = self.prefixes.get(site.wrapping_sub(instance.depots)) {
            return (*prefix, site);
        }
        if let Some(truck) = instance.under_way(driver.slot) {
            return (
                Segment::terminal(truck.ready, truck.ready),
                usize::from(truck.site),
            );
        }
        let depot = &instance.sites[site];
        (
            Segment::terminal(
                depot.opens,
                if instance.fixed_departure {
                    depot.opens
                } else {
                    depot.closes
                },
            ),
            site,
        )
    }

    /// The route from `site` to its end.
    #[inline(always)]
    pub fn suffix(&self, instance: &Instance, driver: Driver, site: usize) -> Segment {
        match self.suffixes.get(site.wrapping_sub(instance.depots)) {
            Some(suffix) => *suffix,
            None => Segment::terminal(
                0,
                instance
                    .under_way(driver.slot)
                    .map_or(instance.sites[site].closes, |truck| truck.back_by),
            ),
        }
    }

    #[inline(always)]
    pub fn hop(&self, instance: &Instance, from: usize, to: usize) -> Hop {
        self.legs.get(instance, from, to)
    }

    #[inline(always)]
    fn overload_cost(&self, overload: i64) -> f32 {
        self.overload_price.unwrap_or(0.0) * float(overload)
    }

    pub fn may_join(&self, instance: &Instance, from: usize, to: usize) -> bool {
        let (head, tail) = (
            &self.prefixes[from - instance.depots],
            &self.suffixes[to - instance.depots],
        );
        head.finish() + self.hop(instance, from, to).ticks <= tail.latest
    }

    /// Prices a whole route, or gives `None` if it breaks a rule.
    #[inline(always)]
    pub fn price(
        &self,
        instance: &Instance,
        plan: &Routes,
        driver: Driver,
        whole: &Segment,
    ) -> Option<Price> {
        if whole.faults > 0 {
            return None;
        }
        let time_cost =
            instance.wait_price * whole.wait + instance.duration_price * float(whole.duration);
        if instance.under_way(driver.slot).is_some() {
            let (riding, vehicle) = (
                plan.riding[driver.slot].max(0),
                &instance.vehicles[usize::from(driver.vehicle)],
            );
            let haul = vehicle.per_kg_metre * float(riding) * instance.kg_per_unit * whole.metres;
            let cost = whole.driving_cost(vehicle) + haul + time_cost;
            return (whole.peak + riding <= vehicle.capacity).then_some(Price {
                cost,
                vehicle: driver.vehicle,
            });
        }
        let mut best = Price {
            cost: f32::MAX,
            vehicle: NO_VEHICLE,
        };
        let pinned = self.pinned == Some(driver.slot) && driver.vehicle != NO_VEHICLE;
        let least = instance
            .vehicles
            .get(usize::from(driver.vehicle))
            .filter(|_| self.sticky)
            .map_or(0, |vehicle| vehicle.capacity);
        for (index, vehicle) in instance.vehicles.iter().enumerate() {
            let free = if pinned {
                index == usize::from(driver.vehicle)
            } else {
                plan.can_have(driver.vehicle, index) && vehicle.capacity >= least
            };
            let overload = (whole.peak - vehicle.capacity).max(0);
            let cost = vehicle.fixed_cost
                + whole.driving_cost(vehicle)
                + time_cost
                + self.overload_cost(overload);
            if overload <= self.overload_price.map_or(0, |_| vehicle.capacity / 2)
                && whole.duration <= vehicle.longest
                && free
                && cost < best.cost
            {
                best = Price {
                    cost,
                    vehicle: index as u8,
                };
            }
        }
        (best.vehicle != NO_VEHICLE).then_some(best)
    }

    /// Summarises a route again where a change between `prev` and `next` outdates it, and returns all of it.
    pub fn summarise(
        &mut self,
        instance: &Instance,
        plan: &Routes,
        slot: usize,
        [prev, next]: [usize; 2],
    ) -> Segment {
        let driver = Driver::of(slot, &plan.routes[slot]);
        let (mut run, mut at) = (self.suffix(instance, driver, next), next);
        let mut client = plan.before(slot, next);
        while !plan.is_depot(client) {
            run =
                Segment::visit(&instance.sites[client]).then(self.hop(instance, client, at), &run);
            self.suffixes[client - instance.depots] = run;
            (at, client) = (client, usize::from(plan.links[client].prev));
        }
        let (mut run, mut at) = self.prefix(instance, driver, prev);
        for client in plan.onward(plan.after(slot, prev)) {
            run = run.then(
                self.hop(instance, at, client),
                &Segment::visit(&instance.sites[client]),
            );
            self.prefixes[client - instance.depots] = run;
            at = client;
        }
        run.then(
            self.hop(instance, at, driver.depot),
            &self.suffix(instance, driver, driver.depot),
        )
    }

    /// Prices a route again after a change between two of its sites.
    pub fn reprice(
        &mut self,
        instance: &Instance,
        plan: &mut Routes,
        slot: usize,
        between: [usize; 2],
    ) {
        let whole = self.summarise(instance, plan, slot, between);
        let route = plan.routes[slot];
        let driver = Driver::of(slot, &route);
        let price = match self.price(instance, plan, driver, &whole) {
            _ if route.len == 0 && instance.under_way(slot).is_none() => Some(Price {
                cost: 0.0,
                vehicle: NO_VEHICLE,
            }),
            None if route.len == 0 => Some(self.homeward(instance, plan, driver, whole)),
            price => price,
        };
        // A broken route keeps its old cost, so that mending it looks cheap.
        plan.set_broken(slot, price.is_none());
        if let Some(price) = price {
            plan.assign(slot, price.vehicle);
            let vehicle = instance.vehicles.get(usize::from(price.vehicle));
            let overload = vehicle
                .filter(|_| self.overload_price.is_some())
                .map_or(0, |vehicle| (whole.peak - vehicle.capacity).max(0));
            plan.set_overload(slot, overload);
            plan.add_cost(
                slot,
                f64::from(price.cost - self.overload_cost(overload)) - route.cost,
            );
        }
    }

    /// Lets the changed routes take the trucks that suit them best again.
    pub fn unstick(&mut self, instance: &Instance, plan: &mut Routes) {
        if !core::mem::take(&mut self.sticky) {
            return;
        }
        for index in 0..plan.routes.changed().len() {
            let slot = usize::from(plan.routes.changed()[index]);
            // The ends are swapped, as no summary is out of date.
            let ends = [plan.routes[slot].last, plan.routes[slot].first];
            self.reprice(instance, plan, slot, ends.map(usize::from));
        }
    }

    /// A truck with nothing left to do goes home, however late.
    fn homeward(
        &self,
        instance: &Instance,
        plan: &Routes,
        driver: Driver,
        whole: Segment,
    ) -> Price {
        let mut excused = whole;
        (excused.faults, excused.peak) = (0, -plan.riding[driver.slot]);
        self.price(instance, plan, driver, &excused)
            .unwrap_or(Price {
                cost: 0.0,
                vehicle: driver.vehicle,
            })
    }
}
