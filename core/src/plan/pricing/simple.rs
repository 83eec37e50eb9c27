//! The fast path for problems that use little of the model: one vehicle type, deliveries only, and
//! a price on distance alone. A route's cost is then a sum of table entries.

use bytemuck::{Pod, Zeroable};

use super::{Gap, Probe};
use crate::arena::Arena;
use crate::extras::Extras;
use crate::plan::instance::{Instance, Site};
use crate::plan::journal::Journal;
use crate::plan::routes::{NO_VEHICLE, Route, Routes};
use crate::travel::direct_leg;
use crate::{Problem, Travel};

/// Square tables of more sites would take too long to fill.
const MOST_SITES: usize = 2_048;

/// The earliest that a truck can leave a client, and the latest that it may arrive.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Times {
    leave: i64,
    latest: i64,
}

pub(crate) struct Simple<'a> {
    _extras: Extras,
    sites: usize,
    /// Row after row; with a matrix, followed by the transpose.
    costs: &'a mut [f32],
    /// Laid out like `costs`, or empty if time does not matter.
    ticks: &'a mut [i32],
    /// Where the transpose starts: 0 if both directions are alike.
    transpose: usize,
    rows_filled: usize,
    times: Journal<'a, Times>,
}

impl<'a> Simple<'a> {
    pub fn suits(problem: &Problem) -> bool {
        let roads_suit = match problem.travel {
            Travel::Straight(_) => true,
            Travel::Matrix {
                distances_m,
                durations_s,
            } => distances_m
                .iter()
                .chain(durations_s)
                .all(|cell| cell.is_finite()),
            Travel::Zones { .. } => false,
        };
        problem.sites() <= MOST_SITES
            && problem.day.is_none()
            && matches!(problem.vehicle_types, [only] if only.max_duration_s.is_infinite())
            && problem.price_per_litre()
                + problem.prices.wait_per_min
                + problem.prices.duration_per_min
                == 0.0
            && problem.clients.iter().all(|client| client.pickup_kg == 0.0)
            && roads_suit
    }

    pub fn new(instance: &Instance, extras: Extras, arena: &mut Arena<'a>) -> Self {
        let sites = instance.problem.sites();
        let transpose = if matches!(instance.problem.travel, Travel::Matrix { .. }) {
            sites * sites
        } else {
            0
        };
        let cells = transpose + sites * sites;
        let mut times = Journal::new(if instance.timed { sites } else { 0 }, arena);
        times.reset(|site| Times {
            leave: instance.sites[site].opens,
            latest: instance.sites[site].closes,
        });
        Self {
            _extras: extras,
            sites,
            costs: arena.take(cells),
            ticks: arena.take(if instance.timed { cells } else { 0 }),
            transpose,
            rows_filled: 0,
            times,
        }
    }

    /// Fills one more row of the tables. Returns false once all are filled.
    pub fn prepare(&mut self, instance: &Instance) -> bool {
        let from = self.rows_filled;
        if from == self.sites {
            return false;
        }
        let per_metre = instance.problem.prices.distance_per_km / 1000.0;
        for to in 0..if self.transpose == 0 {
            from
        } else {
            self.sites
        } {
            let leg = direct_leg(&instance.problem, from, to).unwrap_or_default();
            for cell in [
                from * self.sites + to,
                self.transpose + to * self.sites + from,
            ] {
                self.costs[cell] = (leg.metres * per_metre) as f32;
                if let Some(ticks) = self.ticks.get_mut(cell) {
                    *ticks = instance.time.up(leg.seconds) as i32;
                }
            }
        }
        self.rows_filled += 1;
        true
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f32 {
        self.costs[from * self.sites + to]
    }

    #[inline]
    fn drive(&self, from: usize, to: usize) -> i64 {
        i64::from(self.ticks[from * self.sites + to])
    }

    /// Stores the cost of the leg from `from` to its successor `to`, and returns the old one.
    #[inline]
    fn lay(&self, plan: &mut Routes, slot: usize, from: usize, to: usize) -> (f64, f64) {
        let edge = if plan.is_depot(from) {
            &mut plan.routes.edit(slot).edge
        } else {
            &mut plan.links.edit(from).edge
        };
        let cost = self.cost(from, to);
        (f64::from(core::mem::replace(edge, cost)), f64::from(cost))
    }

    /// Follows the linking of `client`.
    #[inline]
    pub fn linked(&mut self, instance: &Instance, plan: &mut Routes, slot: usize, client: usize) {
        let link = plan.links[client];
        let (old, there) = self.lay(plan, slot, usize::from(link.prev), client);
        let (_, onward) = self.lay(plan, slot, client, usize::from(link.next));
        let mut change = there + onward - old;
        if plan.routes[slot].len == 1 {
            change += f64::from(instance.vehicles[0].fixed_cost);
            if plan.can_have(plan.routes[slot].vehicle, 0) {
                plan.assign(slot, 0);
            }
        }
        plan.add_cost(slot, change);
    }

    /// Follows the unlinking of `client`.
    #[inline]
    pub fn unlinked(&mut self, plan: &mut Routes, slot: usize, client: usize) {
        let link = plan.links[client];
        let (old, new) = self.lay(plan, slot, usize::from(link.prev), usize::from(link.next));
        if plan.routes[slot].len == 0 {
            plan.assign(slot, NO_VEHICLE);
            plan.add_cost(slot, -plan.routes[slot].cost);
        } else {
            plan.add_cost(slot, new - old - f64::from(link.edge));
        }
    }

    /// Checks a route again after a change between two of its sites.
    #[inline]
    pub fn recheck(
        &mut self,
        instance: &Instance,
        plan: &mut Routes,
        slot: usize,
        between: [usize; 2],
    ) {
        let route = plan.routes[slot];
        let mut broken = route.len > 0 && route.vehicle == NO_VEHICLE;
        if instance.timed {
            let depot = usize::from(route.depot);
            let everything = plan.broken[slot] == 1;
            broken |= !self.retime(
                instance,
                plan,
                slot,
                if everything { [depot; 2] } else { between },
            );
        }
        plan.set_broken(slot, broken);
    }

    /// Carries the change along the route in both directions until it dies out. Returns whether all are on time.
    fn retime(
        &mut self,
        instance: &Instance,
        plan: &Routes,
        slot: usize,
        [prev, next]: [usize; 2],
    ) -> bool {
        let (mut at, mut leave) = (prev, self.times[prev].leave);
        let (mut on_time, mut past_change, mut settled) = (true, false, false);
        for client in plan.onward(plan.after(slot, prev)) {
            let site = &instance.sites[client];
            let arrive = leave + self.drive(at, client);
            on_time &= arrive <= site.closes;
            (at, leave) = (client, arrive.max(site.opens) + site.service);
            past_change |= client == next;
            settled = past_change && self.times[client].leave == leave;
            if settled {
                break;
            }
            self.times.edit(client).leave = leave;
        }
        let depot = usize::from(plan.routes[slot].depot);
        on_time &=
            settled || at == depot || leave + self.drive(at, depot) <= instance.sites[depot].closes;

        let (mut at, mut latest, mut past_change) = (next, self.times[next].latest, false);
        let mut client = plan.before(slot, next);
        while !plan.is_depot(client) {
            let site = &instance.sites[client];
            latest = site
                .closes
                .min(latest - self.drive(client, at) - site.service);
            past_change |= client == prev;
            if past_change && self.times[client].latest == latest {
                break;
            }
            self.times.edit(client).latest = latest;
            (at, client) = (client, usize::from(plan.links[client].prev));
        }
        on_time
    }

    pub fn may_join(&self, from: usize, to: usize) -> bool {
        self.times[from].leave + self.drive(from, to) <= self.times[to].latest
    }

    /// Whether a truck reaches this client too late.
    pub fn is_late(&self, instance: &Instance, client: usize) -> bool {
        instance.timed
            && self.times[client].leave - instance.sites[client].service
                > instance.sites[client].closes
    }

    #[inline]
    pub fn conclude(&mut self, keep: bool) {
        if !keep {
            self.times.revert();
        }
        self.times.commit();
    }

    #[inline]
    pub fn probe<'p, const TIMED: bool>(
        &'p self,
        instance: &'p Instance<'a>,
        plan: &Routes,
        client: usize,
        leeway: i64,
    ) -> impl Probe + use<'p, 'a, TIMED> {
        let (out, back) = (client * self.sites, self.transpose + client * self.sites);
        let timed_row = |start: usize| {
            if TIMED {
                &self.ticks[start..][..self.sites]
            } else {
                &[][..]
            }
        };
        SimpleProbe::<TIMED> {
            times: if TIMED {
                &self.times[..self.sites]
            } else {
                &[]
            },
            site: instance.sites[client],
            fixed_cost: instance.least_fixed_cost,
            costs: [back, out].map(|start| &self.costs[start..][..self.sites]),
            ticks: [back, out].map(timed_row),
            most_load: instance.largest_capacity + leeway - instance.sites[client].delivery,
            truck_free: plan.fleet[0] > 0,
        }
    }
}

struct SimpleProbe<'p, const TIMED: bool> {
    times: &'p [Times],
    site: Site,
    fixed_cost: f32,
    /// To the client from each site, and from it to each.
    costs: [&'p [f32]; 2],
    ticks: [&'p [i32]; 2],
    most_load: i64,
    truck_free: bool,
}

impl<const TIMED: bool> SimpleProbe<'_, TIMED> {
    #[inline(always)]
    fn on_time(&self, prev: usize, next: usize) -> bool {
        let site = &self.site;
        let arrive = self.times[prev].leave + i64::from(self.ticks[0][prev]);
        let onward = arrive.max(site.opens) + site.service + i64::from(self.ticks[1][next]);
        (arrive <= site.closes) & (onward <= self.times[next].latest)
    }
}

impl<const TIMED: bool> Probe for SimpleProbe<'_, TIMED> {
    #[inline(always)]
    fn has_room(&self, _slot: usize, route: &Route) -> bool {
        (route.delivery <= self.most_load) & (route.len > 0)
    }

    #[inline(always)]
    fn is_past(&self, stop: usize) -> bool {
        TIMED && self.times[stop].leave > self.site.closes
    }

    #[inline(always)]
    fn detour(&self, _slot: usize, _route: &Route, gap: Gap, _most: f32) -> f32 {
        let detour = self.costs[0][gap.prev] + self.costs[1][gap.next] - gap.edge;
        // Added rather than branched on, as which gaps are on time is as good as random.
        if TIMED {
            detour + [f32::INFINITY, 0.0][usize::from(self.on_time(gap.prev, gap.next))]
        } else {
            detour
        }
    }

    #[inline]
    fn alone(&self, depot: usize) -> f32 {
        if !self.truck_free || (TIMED && !self.on_time(depot, depot)) {
            return f32::INFINITY;
        }
        self.fixed_cost + self.costs[0][depot] + self.costs[1][depot]
    }
}
