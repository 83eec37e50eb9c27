//! Prices routes by the exact walk, where summaries alone cannot judge them.
//!
//! Some rules have no exact summary, such as breaks. Their summaries are then a relaxation that rules
//! out most places quickly, and the walk has the last word on the rest. A very small problem with
//! zones is walked too, as the search otherwise has one path between two nodes for every truck.

use core::cell::{Cell, RefCell};

use bytemuck::{Pod, Zeroable};

use super::quick_walk::{QuickWalk, Reached};
use super::routes::{Route, Routes};
use crate::arena::Arena;
use crate::extras::{EXTRAS, Extras};
use crate::instance::Instance;

use crate::parameters::walking::{MEMOS, MOST_CLIENTS_FOR_PATHS, TINY_MEMOS, TRUCK_MEMOS};
use crate::route::run::Run;
use crate::route::walk::Walker;
use crate::rules::{self, reloads};
use crate::travel::kind::Travel;
use crate::units::{Id, Node, ShiftId, VehicleId};

/// A route's exact cost without the fixed one, or infinity if it breaks a rule.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Memo {
    hash: u64,
    cost: f64,
}

pub(super) struct Walking<'a> {
    walker: RefCell<Walker<'a>>,
    quick: Option<(Extras, RefCell<QuickWalk<'a>>)>,
    memos: &'a [Cell<Memo>],
    /// The summaries' choice of a vehicle is not to be trusted.
    tries_every_vehicle: bool,
}

fn mix(hash: u64, value: usize) -> u64 {
    let product = u128::from(hash ^ value as u64) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl<'a> Walking<'a> {
    /// `None` if the summaries suffice.
    pub fn new(instance: &Instance<'a>, compact: bool, arena: &mut Arena<'a>) -> Option<Self> {
        let problem = &instance.problem;
        // Off straight lines, the search only estimates what braking with a load costs.
        let brakes = problem
            .vehicle_types
            .iter()
            .filter_map(|vehicle| vehicle.engine)
            .any(|engine| engine.braking_w_per_kg > 0.0);
        let is_estimated = brakes && matches!(problem.travel, Travel::Matrix { .. });
        let has_exact_paths = (problem.travel.zone_speeds().is_some() || is_estimated)
            && problem.clients.len() <= MOST_CLIENTS_FOR_PATHS
            && problem.day.is_none();
        (has_exact_paths || instance.has_loose_clock || rules::needs_walking(problem, compact))
            .then(|| Self {
                walker: RefCell::new(Walker::for_costs(problem, arena)),
                quick: EXTRAS.and_then(|extras| {
                    Some((
                        extras,
                        RefCell::new(QuickWalk::new(instance, compact, arena)?),
                    ))
                }),
                memos: arena.take_cells(if compact && problem.day.is_some() {
                    TRUCK_MEMOS
                } else if instance.is_tiny() || compact {
                    TINY_MEMOS
                } else {
                    MEMOS
                }),
                tries_every_vehicle: (0..problem.vehicle_types.len())
                    .any(|index| problem.speed_on_arcs(index) != 1.0)
                    || !problem.visit_times.is_empty(),
            })
    }

    /// The best vehicle for a route with these stops, and its cost without the fixed one. The route
    /// keeps its vehicle if that will do, unless the summaries cannot choose one and `is_final`.
    /// If no vehicle will do, it says how many stops the best of them might still reach.
    pub fn price(
        &self,
        instance: &Instance,
        (routes, route): (&Routes, &Route),
        stops: impl Iterator<Item = Node> + Clone,
        is_final: bool,
    ) -> Result<(VehicleId, f32), Reached> {
        let Instance {
            problem,
            nodes,
            fleet,
            load,
            ..
        } = instance;
        let mut quick = self.quick.as_ref().map(|(_, quick)| quick.borrow_mut());
        if quick
            .as_mut()
            .is_some_and(|quick| !quick.set_route(instance, stops.clone()))
        {
            return Err(Reached::MAX);
        }
        let heaviest = quick
            .is_none()
            .then(|| reloads::heaviest_trip(nodes, stops.clone()));
        let clients = stops.map(|stop| {
            nodes
                .client(stop)
                .map_or(Run::RELOAD, |client| client as u32)
        });
        let cost_with = |vehicle: VehicleId| {
            let vehicle_type = usize::from(fleet.types[vehicle]);
            if let Some(quick) = &quick {
                let cost = quick.cost(instance, route.shift, vehicle)?;
                if quick.is_exact {
                    return Ok(cost);
                }
            }
            let fits = heaviest.is_none_or(|heaviest| {
                heaviest <= load.limit(problem.vehicle_types[vehicle_type].capacity_kg)
            });
            let cost =
                fits.then(|| self.cost(instance, (route.shift, vehicle_type), clients.clone()));
            cost.filter(|cost| cost.is_finite()).ok_or(Reached::MAX)
        };
        let is_open_choice = instance.is_tiny() || (is_final && self.tries_every_vehicle);
        let held =
            Some(route.vehicle).filter(|&held| !is_open_choice && route.allowed.contains(held));
        let others = route.allowed.iter().filter(|&vehicle| {
            Some(vehicle) != held && routes.vehicles.can_exchange(route.vehicle, vehicle)
        });
        let (mut best, mut least, mut reached) = (None, f64::INFINITY, 0);
        for vehicle in held.into_iter().chain(others) {
            match cost_with(vehicle) {
                Ok(cost) if Some(vehicle) == held => return Ok((vehicle, cost as f32)),
                Ok(cost) => {
                    let total = cost + f64::from(routes.vehicles.fixed_cost(vehicle));
                    if total < least {
                        (best, least) = (Some((vehicle, cost as f32)), total);
                    }
                }
                Err(stops) => reached = stops.max(reached),
            }
        }
        best.ok_or(reached)
    }

    fn cost(
        &self,
        instance: &Instance,
        (shift, vehicle_type): (ShiftId, usize),
        clients: impl Iterator<Item = u32> + Clone,
    ) -> f64 {
        let truck = mix(mix(0x243f_6a88_85a3_08d3, shift.index()), vehicle_type);
        let hash = clients
            .clone()
            .fold(truck, |hash, client| mix(hash, client as usize));
        let memo = &self.memos[(hash % self.memos.len() as u64) as usize];
        if memo.get().hash != hash {
            let mut walker = self.walker.borrow_mut();
            let walk = walker
                .walk(
                    &instance.problem,
                    (instance.fleet.exact[shift], vehicle_type),
                    clients,
                )
                .ok()
                .filter(|walk| walk.is_feasible());
            let cost = walk.map(|walk| walk.figures().cost);
            memo.set(Memo {
                hash,
                cost: cost.map_or(f64::INFINITY, |cost| cost.total() - cost.vehicles),
            });
        }
        memo.get().cost
    }
}
