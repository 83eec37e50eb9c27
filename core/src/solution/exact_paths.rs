//! Costs the routes of a very small problem with zones on their exact paths, so that the search's
//! optimum is the true one. Otherwise the search has one path between two nodes for every truck.

use bytemuck::{Pod, Zeroable};

use super::routes::Routes;
use crate::arena::Arena;
use crate::instance::Instance;
use crate::route::run::Run;
use crate::route::walk::Walker;
use crate::units::{Id, Slot};

/// So many clients, a depot and a vehicle type fit one word, which names a route.
const MOST_CLIENTS: usize = 10;
const MEMOS: usize = 2_048;

/// A route's exact cost without the fixed one, or infinity if it breaks a rule.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Memo {
    route: u64,
    cost: f64,
}

pub(super) struct ExactPaths<'a> {
    walker: Walker<'a>,
    memos: &'a mut [Memo],
}

impl<'a> ExactPaths<'a> {
    /// `None` unless the problem is one to use them for.
    pub fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Option<Self> {
        let problem = &instance.problem;
        let applies = problem.travel.zone_speeds().is_some()
            && problem.clients.len() <= MOST_CLIENTS
            && problem.day.is_none();
        applies.then(|| Self {
            walker: Walker::new(problem, MOST_CLIENTS, arena),
            memos: arena.take(MEMOS),
        })
    }

    /// Gives a route the vehicle that is best on exact paths, and returns what the estimate missed.
    pub fn correct(&mut self, instance: &Instance, routes: &mut Routes, slot: Slot) -> f32 {
        let route = routes.routes[slot];
        let clients = routes
            .stops(slot)
            .filter_map(|stop| instance.nodes.client(stop));
        let order = clients
            .clone()
            .fold(1, |code, client| code << 4 | client as u64);
        let mut best = None;
        for vehicle in route
            .allowed
            .iter()
            .filter(|&vehicle| routes.vehicles.can_exchange(route.vehicle, vehicle))
        {
            let code = (order << 8 | route.depot.index() as u64) << 12 | vehicle.index() as u64;
            let memo =
                &mut self.memos[(code.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % MEMOS];
            if memo.route != code {
                let run = Run::new(
                    route.depot.index(),
                    usize::from(instance.fleet.types[vehicle]),
                    &[],
                );
                let walk = self
                    .walker
                    .walk(&run, clients.clone())
                    .ok()
                    .filter(|walk| walk.is_feasible());
                let cost = walk.map(|walk| walk.figures().cost);
                *memo = Memo {
                    route: code,
                    cost: cost.map_or(f64::INFINITY, |cost| cost.total() - cost.vehicles),
                };
            }
            let total = memo.cost + f64::from(routes.vehicles.fixed_cost(vehicle));
            if total < best.map_or(f64::INFINITY, |(least, _, _)| least) {
                best = Some((total, memo.cost, vehicle));
            }
        }
        drop(clients);
        best.map_or(0.0, |(_, cost, vehicle)| {
            routes.assign(slot, vehicle);
            cost as f32 - route.cost
        })
    }
}
