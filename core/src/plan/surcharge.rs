//! The costs that have no constant-time form. They are counted once a move is complete.

use bytemuck::{Pod, Zeroable};

use super::instance::Instance;
use super::pricing::full::Full;
use super::routes::Routes;
use crate::arena::Arena;
use crate::{Problem, Run, Travel};

/// Zone problems of up to this many clients are costed with their exact paths, so that the
/// search's optimum is the true one.
pub(crate) const EXACT_CLIENTS: usize = 10;
const MEMOS: usize = 2_048;

pub(crate) fn is_exact(problem: &Problem) -> bool {
    matches!(problem.travel, Travel::Zones { .. })
        && problem.clients.len() <= EXACT_CLIENTS
        && problem.day.is_none()
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Memo {
    route: u64,
    cost: f64,
}

pub(crate) struct Surcharges<'a> {
    memos: &'a mut [Memo],
    /// The least rank that ends a rising run of each length.
    tails: &'a mut [u16],
}

impl<'a> Surcharges<'a> {
    pub fn new(problem: &Problem, arena: &mut Arena<'a>) -> Self {
        Self {
            memos: arena.take(if is_exact(problem) { MEMOS } else { 0 }),
            tails: arena.take(problem.day.map_or(0, |day| {
                if day.change_cost > 0.0 {
                    day.orders.len()
                } else {
                    0
                }
            })),
        }
    }

    pub fn apply(&mut self, instance: &Instance, full: &Full, plan: &mut Routes) {
        if self.memos.is_empty() && self.tails.is_empty() {
            return;
        }
        for index in 0..plan.routes.changed().len() {
            let slot = usize::from(plan.routes.changed()[index]);
            let surcharge = if plan.routes[slot].len == 0 || plan.broken[slot] == 1 {
                0.0
            } else if self.memos.is_empty() {
                instance.change_cost * self.moved(instance, plan, slot) as f32
            } else {
                self.exact_excess(instance, full, plan, slot)
            };
            plan.set_surcharge(slot, surcharge);
        }
    }

    /// The stops that came from another route or depot, and the fewest that explain the new order.
    fn moved(&mut self, instance: &Instance, plan: &Routes, slot: usize) -> usize {
        let same_depot = instance
            .trucks
            .get(slot)
            .is_some_and(|old| old.depot == u16::from(plan.routes[slot].depot));
        let (mut planned, mut longest) = (0, 0);
        for (trip, rank) in plan.stops(slot).filter_map(|stop| {
            instance
                .order(stop)
                .and_then(|order| order.trip.zip(order.rank))
        }) {
            planned += 1;
            if usize::from(trip) == slot && same_depot {
                let length = self.tails[..longest].partition_point(|&tail| tail < rank);
                self.tails[length] = rank;
                longest = longest.max(length + 1);
            }
        }
        planned - longest
    }

    /// Gives the route the vehicle that is best on exact paths, and returns what the estimate missed.
    fn exact_excess(
        &mut self,
        instance: &Instance,
        full: &Full,
        plan: &mut Routes,
        slot: usize,
    ) -> f32 {
        let route = plan.routes[slot];
        let stops: heapless::Vec<u16, EXACT_CLIENTS> = plan
            .stops(slot)
            .map(|site| (site - instance.depots) as u16)
            .collect();
        let order = stops
            .iter()
            .fold(1, |code, &stop| code << 4 | u64::from(stop));
        let mut load = route.delivery;
        let peak = plan.stops(slot).fold(load, |peak, stop| {
            load += instance.sites[stop].pickup - instance.sites[stop].delivery;
            peak.max(load)
        });
        let mut best = (f64::INFINITY, route.vehicle);
        for (index, vehicle) in instance.vehicles.iter().enumerate() {
            if peak > vehicle.capacity || !plan.can_have(route.vehicle, index) {
                continue;
            }
            let code = (order << 8 | u64::from(route.depot)) << 8 | index as u64;
            let memo =
                &mut self.memos[(code.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % MEMOS];
            if memo.route != code {
                let cost = full.legs.timetable.borrow_mut().running_cost(&Run::new(
                    usize::from(route.depot),
                    index,
                    &stops,
                ));
                *memo = Memo {
                    route: code,
                    cost: cost.unwrap_or(f64::INFINITY) + f64::from(vehicle.fixed_cost),
                };
            }
            if memo.cost < best.0 {
                best = (memo.cost, index as u8);
            }
        }
        plan.assign(slot, best.1);
        if best.0.is_finite() {
            (best.0 - route.cost) as f32
        } else {
            0.0
        }
    }
}
