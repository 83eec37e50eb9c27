//! Who is on which route, and what that takes from the depots and the fleet.
//!
//! Routes are doubly linked lists over the sites, so storage grows with the clients and not with
//! routes times stops. A link to a depot marks either end.

use bytemuck::{Pod, Zeroable};

use super::instance::{ENDLESS, Instance};
use super::journal::Journal;
use crate::arena::Arena;

/// In place of a route: waits for a place.
pub(crate) const UNSERVED: u16 = u16::MAX - 1;
/// In place of a route: done, cancelled, hopeless, or another thread's.
pub(crate) const ASIDE: u16 = u16::MAX;
pub(crate) const NO_VEHICLE: u8 = u8::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    /// The cost of the leg to `next`, where pricing keeps it.
    pub edge: f32,
    pub next: u16,
    pub prev: u16,
    pub route: u16,
    padding: u16,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Route {
    pub delivery: i64,
    pub pickup: i64,
    /// As the constant-time pricing sees it.
    pub cost: f64,
    /// What only a walk along the route can tell: churn, and exact zone paths.
    pub surcharge: f32,
    /// The cost of the leg to `first`, where pricing keeps it.
    pub edge: f32,
    pub first: u16,
    pub last: u16,
    pub len: u16,
    pub depot: u8,
    pub vehicle: u8,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DepotUse {
    /// For deliveries and for pickups; negative when over capacity.
    pub room: [i64; 2],
    pub routes: u64,
}

impl DepotUse {
    #[inline]
    pub fn overload(&self) -> i64 {
        (-self.room[0]).max(0) + (-self.room[1]).max(0)
    }

    /// The overload that so much more would add.
    #[inline]
    pub fn strain(&self, delivery: i64, pickup: i64) -> i64 {
        (delivery - self.room[0]).max(0) + (pickup - self.room[1]).max(0) - self.overload()
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub cost: f64,
    /// Above the capacities of depots, and of trucks.
    pub overload: [i64; 2],
    pub unserved: u32,
    /// Routes with stops that have yet to leave.
    pub routes: u16,
    /// Every slot from here on is empty.
    pub high: u16,
}

pub(crate) struct Routes<'a> {
    pub links: Journal<'a, Link>,
    pub routes: Journal<'a, Route>,
    /// 1 for a route that breaks a rule, which only happens in the middle of a move.
    pub broken: Journal<'a, u8>,
    /// For each old route, what stays on board to the end: all but the deliveries that it makes or may yet make.
    pub riding: Journal<'a, i64>,
    /// By slot, the peak load above the truck's capacity, where pricing keeps it. Replans allow none.
    overloads: Journal<'a, i64>,
    pub depots: Journal<'a, DepotUse>,
    /// Free trucks of each type.
    pub fleet: Journal<'a, u32>,
    pub totals: Totals,
    pub committed: Totals,
    /// Deliveries on a route above this count as overload. Endless unless pricing allows it.
    pub soft_capacity: i64,
    first_client: usize,
}

impl<'a> Routes<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let problem = &instance.problem;
        Self {
            links: Journal::new(problem.sites(), arena),
            routes: Journal::new(instance.slots(), arena),
            broken: Journal::new(instance.slots(), arena),
            riding: Journal::new(problem.day.map_or(0, |day| day.trips.len()), arena),
            overloads: Journal::new(problem.day.map_or(instance.slots(), |_| 0), arena),
            depots: Journal::new(instance.depots, arena),
            fleet: Journal::new(problem.vehicle_types.len(), arena),
            totals: Totals::default(),
            committed: Totals::default(),
            soft_capacity: ENDLESS,
            first_client: instance.depots,
        }
    }

    /// No routes, and every client that `wanted` picks unserved.
    pub fn clear(&mut self, instance: &Instance, wanted: impl Fn(usize) -> bool) {
        let mut unserved = 0;
        self.links.reset(|site| {
            let waits = site >= instance.depots && wanted(site);
            unserved += u32::from(waits);
            Link {
                route: if waits { UNSERVED } else { ASIDE },
                ..Link::zeroed()
            }
        });
        self.routes.reset(|slot| match instance.under_way(slot) {
            Some(truck) => Route {
                first: truck.depot,
                last: truck.depot,
                depot: truck.depot as u8,
                vehicle: truck.vehicle as u8,
                ..Route::default()
            },
            None => Route {
                vehicle: NO_VEHICLE,
                ..Route::default()
            },
        });
        self.broken.reset(|_| 0);
        self.riding.reset(|slot| instance.trucks[slot].load);
        self.overloads.reset(|_| 0);
        self.depots.reset(|depot| DepotUse {
            room: instance.bases[depot].room,
            routes: 0,
        });
        self.fleet.reset(|vehicle| instance.vehicles[vehicle].count);
        self.totals = Totals {
            unserved,
            high: instance.trucks.len() as u16,
            ..Totals::default()
        };
        self.committed = self.totals;
    }

    #[inline]
    pub fn is_depot(&self, site: usize) -> bool {
        site < self.first_client
    }

    #[inline]
    pub fn route_of(&self, client: usize) -> Option<usize> {
        let route = self.links[client].route;
        (route < UNSERVED).then_some(usize::from(route))
    }

    /// The site after `site` on a route; the depot stands for both ends.
    #[inline]
    pub fn after(&self, slot: usize, site: usize) -> usize {
        usize::from(if self.is_depot(site) {
            self.routes[slot].first
        } else {
            self.links[site].next
        })
    }

    #[inline]
    pub fn before(&self, slot: usize, site: usize) -> usize {
        usize::from(if self.is_depot(site) {
            self.routes[slot].last
        } else {
            self.links[site].prev
        })
    }

    /// The clients from `site` to the end of its route.
    pub fn onward(&self, site: usize) -> impl Iterator<Item = usize> + Clone {
        let client = |site: usize| (!self.is_depot(site)).then_some(site);
        core::iter::successors(client(site), move |&site| {
            client(usize::from(self.links[site].next))
        })
    }

    pub fn stops(&self, slot: usize) -> impl Iterator<Item = usize> + Clone {
        self.onward(usize::from(self.routes[slot].first))
    }

    /// The two sites between which lie all of a route's stops that were relinked since the last commit.
    pub fn relinked(&self, slot: usize) -> Option<[usize; 2]> {
        let mut stops = self.stops(slot).filter(|&stop| self.links.is_changed(stop));
        let first = stops.next()?;
        let last = stops.last().unwrap_or(first);
        Some([self.links[first].prev, self.links[last].next].map(usize::from))
    }

    /// The slots that have stops.
    pub fn live(&self) -> impl Iterator<Item = usize> + Clone {
        (0..usize::from(self.totals.high)).filter(|&slot| self.routes[slot].len > 0)
    }

    /// An empty slot for a new route.
    pub fn vacancy(&self, instance: &Instance) -> Option<usize> {
        (0..self.routes.len())
            .find(|&slot| self.routes[slot].len == 0 && instance.under_way(slot).is_none())
    }

    /// Bases an empty route at a depot.
    pub fn base(&mut self, slot: usize, depot: usize) {
        let route = self.routes.edit(slot);
        (route.depot, route.first, route.last, route.edge) =
            (depot as u8, depot as u16, depot as u16, 0.0);
        self.totals.high = self.totals.high.max(slot as u16 + 1);
    }

    /// Puts `client` after `prev`. Pricing must follow.
    #[inline]
    pub fn link(&mut self, instance: &Instance, client: usize, slot: usize, prev: usize) {
        let next = self.after(slot, prev);
        self.join(slot, prev, client);
        self.join(slot, client, next);
        self.links.edit(client).route = slot as u16;
        self.totals.unserved -= 1;
        self.count(instance, client, slot, 1);
    }

    /// Takes `client` off its route. Pricing must follow.
    #[inline]
    pub fn unlink(&mut self, instance: &Instance, client: usize) {
        let Link {
            prev, next, route, ..
        } = self.links[client];
        self.join(usize::from(route), usize::from(prev), usize::from(next));
        self.links.edit(client).route = UNSERVED;
        self.totals.unserved += 1;
        self.count(instance, client, usize::from(route), -1);
    }

    #[inline]
    fn join(&mut self, slot: usize, from: usize, to: usize) {
        *(if self.is_depot(from) {
            &mut self.routes.edit(slot).first
        } else {
            &mut self.links.edit(from).next
        }) = to as u16;
        *(if self.is_depot(to) {
            &mut self.routes.edit(slot).last
        } else {
            &mut self.links.edit(to).prev
        }) = from as u16;
    }

    #[inline(always)]
    fn count(&mut self, instance: &Instance, client: usize, slot: usize, sign: i64) {
        let site = &instance.sites[client];
        let route = self.routes.edit(slot);
        let was_empty = route.len == 0;
        route.len = route.len.wrapping_add(sign as u16);
        self.totals.overload[1] -= (route.delivery - self.soft_capacity).max(0);
        route.delivery += sign * site.delivery;
        self.totals.overload[1] += (route.delivery - self.soft_capacity).max(0);
        route.pickup += sign * site.pickup;
        let left = instance.under_way(slot).is_some();
        let depot = self.depots.edit(usize::from(route.depot));
        self.totals.overload[0] -= depot.overload();
        // A truck that has left drew its deliveries from the depot this morning.
        depot.room[0] -= if left { 0 } else { sign * site.delivery };
        depot.room[1] -= sign * site.pickup;
        self.totals.overload[0] += depot.overload();
        if (was_empty || route.len == 0) && !left {
            let was_closed = depot.routes == 0;
            depot.routes = depot.routes.wrapping_add(sign as u64);
            self.totals.routes = self.totals.routes.wrapping_add(sign as u16);
            if was_closed || depot.routes == 0 {
                self.totals.cost +=
                    sign as f64 * instance.bases[usize::from(route.depot)].opening_cost;
            }
        }
    }

    #[inline]
    pub fn add_cost(&mut self, slot: usize, change: f64) {
        self.routes.edit(slot).cost += change;
        self.totals.cost += change;
    }

    #[inline(always)]
    pub fn overload(&self, slot: usize) -> i64 {
        self.overloads.get(slot).copied().unwrap_or(0)
    }

    #[inline]
    pub fn set_overload(&mut self, slot: usize, overload: i64) {
        let change = overload - self.overload(slot);
        if change != 0 {
            *self.overloads.edit(slot) = overload;
            self.totals.overload[1] += change;
        }
    }

    pub fn set_surcharge(&mut self, slot: usize, surcharge: f32) {
        let old = core::mem::replace(&mut self.routes.edit(slot).surcharge, surcharge);
        self.totals.cost += f64::from(surcharge) - f64::from(old);
    }

    #[inline]
    pub fn set_broken(&mut self, slot: usize, broken: bool) {
        if self.broken[slot] != u8::from(broken) {
            *self.broken.edit(slot) = u8::from(broken);
        }
    }

    /// Whether a route that now has a `held` could have a `vehicle`.
    #[inline]
    pub fn can_have(&self, held: u8, vehicle: usize) -> bool {
        usize::from(held) == vehicle || self.fleet[vehicle] > 0
    }

    /// The type must be one that the route [can have](Self::can_have), or [`NO_VEHICLE`].
    #[inline]
    pub fn assign(&mut self, slot: usize, vehicle: u8) {
        let old = self.routes[slot].vehicle;
        if old == vehicle {
            return;
        }
        self.routes.edit(slot).vehicle = vehicle;
        if old != NO_VEHICLE {
            *self.fleet.edit(usize::from(old)) += 1;
        }
        if vehicle != NO_VEHICLE {
            *self.fleet.edit(usize::from(vehicle)) -= 1;
        }
    }

    pub fn any_broken(&self) -> bool {
        self.broken
            .changed()
            .iter()
            .any(|&slot| self.broken[usize::from(slot)] == 1)
    }

    /// Undoes every change since the last commit. A commit must follow.
    #[inline]
    pub fn revert(&mut self) {
        self.links.revert();
        self.routes.revert();
        self.broken.revert();
        self.riding.revert();
        self.overloads.revert();
        self.depots.revert();
        self.fleet.revert();
        self.totals = self.committed;
    }

    #[inline]
    pub fn commit(&mut self) {
        self.links.commit();
        self.routes.commit();
        self.broken.commit();
        self.riding.commit();
        self.overloads.commit();
        self.depots.commit();
        self.fleet.commit();
        self.committed = self.totals;
    }
}
