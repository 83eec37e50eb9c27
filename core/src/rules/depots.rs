//! A depot's opening cost is paid once if any route uses it. Its deliveries and its pickups are
//! each within its capacity, and only so many depots may be open.
//!
//! The rule binds routes together, so the search keeps a ledger for it in place of a summary.

use bytemuck::{Pod, Zeroable};

use super::rule::{Definition, KeptBy, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::instance::demand::{Demand, RouteDepots};
use crate::journal::Journal;
use crate::limits;

use crate::model::problem::Problem;
use crate::model::tolerance::exceeds;
use crate::route::day;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{DepotId, Id, Load};

pub(super) const DEFINITION: Definition = Definition {
    name: "depots",
    validate,
    check,
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

pub(super) const MAX_OPEN: Definition = Definition {
    name: "max_open_depots",
    is_used: |problem| {
        problem
            .max_open_depots
            .is_some_and(|most| (most as usize) < problem.depots.len())
    },
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, depot) in problem.depots.iter().enumerate() {
        Subject::Depot(index).range("opening_cost", depot.opening_cost, AMOUNT)?;
        Subject::Depot(index).limit("capacity_kg", depot.capacity_kg, AMOUNT)?;
    }
    Ok(())
}

/// One route alone may be too much for its depots. Deliveries count where a trip starts, and
/// pickups where it ends.
fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let (problem, start) = (walk.problem, usize::from(walk.shift.depot));
    let (mut sent_kg, mut received_kg) = (0.0, 0.0);
    for (index, client, _) in walk.visits() {
        if day::source(problem, index).is_loaded_at_depot() {
            sent_kg += client.delivery_kg;
        }
        received_kg += client.pickup_kg;
    }
    let end = walk.shift.end(problem);
    let last_trip = walk
        .trips()
        .next_back()
        .filter(|_| end != Some(start))
        .unwrap_or_default();
    let taken_on_kg = last_trip.iter().fold(0.0, |kg, &client| {
        kg + problem.clients[client as usize].pickup_kg
    });
    let flows = [(start, [sent_kg, received_kg - taken_on_kg])]
        .into_iter()
        .chain(end.map(|end| (end, [0.0, taken_on_kg])));
    for (depot, added) in flows.filter(|&(depot, _)| problem.depots[depot].capacity_kg.is_finite())
    {
        // What has happened may be too much already, but only more of it is a fault.
        let past = day::turnover(problem, depot);
        let totals = added
            .into_iter()
            .zip([past.sent_kg, past.received_kg])
            .filter(|&(added, _)| exceeds(added, 0.0));
        let kg = totals.fold(0.0, |most: f64, (added, past)| most.max(added + past));
        let capacity_kg = problem.depots[depot].capacity_kg;
        if exceeds(kg, capacity_kg) {
            report(Violation::new(
                "depot capacity",
                None,
                [kg, capacity_kg],
                |f, found, limit| {
                    write!(f, "moves {found} kg through a depot that takes {limit} kg")
                },
            ));
        }
    }
}

/// What opening a depot still costs: nothing once a truck has left it.
pub(crate) fn opening_cost(problem: &Problem, depot: usize) -> f64 {
    if day::turnover(problem, depot).is_open {
        0.0
    } else {
        problem.depots[depot].opening_cost
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DepotSet([u32; limits::DEPOTS / 32]);

impl DepotSet {
    #[inline]
    pub fn contains(&self, depot: DepotId) -> bool {
        self.0[depot.index() / 32] >> (depot.index() % 32) & 1 == 1
    }

    pub fn insert(&mut self, depot: DepotId) {
        self.0[depot.index() / 32] |= 1 << (depot.index() % 32);
    }

    pub fn toggle(&mut self, depot: DepotId) {
        self.0[depot.index() / 32] ^= 1 << (depot.index() % 32);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// A hash that is never 0.
    pub fn fingerprint(&self) -> u32 {
        let mix = |hash: u32, word: &u32| (hash.rotate_left(15) ^ word).wrapping_mul(0x9e37_79b1);
        self.0.iter().fold(1, mix).max(1)
    }
}

impl FromIterator<DepotId> for DepotSet {
    fn from_iter<I: IntoIterator<Item = DepotId>>(depots: I) -> Self {
        let mut set = Self::default();
        depots.into_iter().for_each(|depot| set.insert(depot));
        set
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DepotUse {
    /// What is left of the capacity; negative when it is exceeded.
    room: Demand,
    routes: u64,
}

impl DepotUse {
    #[inline(always)]
    pub fn is_used(&self) -> bool {
        self.routes > 0
    }

    pub fn routes(&self) -> usize {
        self.routes as usize
    }

    pub fn has_room(&self) -> bool {
        self.room.delivery.min(self.room.pickup) > Load::ZERO
    }

    #[inline(always)]
    pub fn excess(&self) -> Load {
        self.excess_with(Demand::default())
    }

    #[inline(always)]
    fn excess_with(&self, more: Demand) -> Load {
        more.delivery.above(self.room.delivery) + more.pickup.above(self.room.pickup)
    }

    /// The excess that so much more would add.
    #[inline(always)]
    pub fn added_excess(&self, more: Demand) -> Load {
        self.excess_with(more) - self.excess()
    }
}

/// How much of each depot the routes use.
pub(crate) struct DepotLedger<'a> {
    pub uses: Journal<'a, DepotId, DepotUse>,
    pub opening_costs: Table<'a, DepotId, f64>,
    /// What the trucks that have left have used. A depot that they have opened counts as having a route.
    at_first: Table<'a, DepotId, DepotUse>,
    /// `usize::MAX` unless it is fewer than there are depots.
    pub most_open: usize,
}

impl<'a> DepotLedger<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let (problem, load, depots) = (&instance.problem, &instance.load, instance.depots().len());
        let at_first = Table::new(depots, arena, |depot: DepotId| {
            let (capacity, past) = (
                load.limit(problem.depots[depot.index()].capacity_kg),
                day::turnover(problem, depot.index()),
            );
            let [delivery, pickup] =
                [past.sent_kg, past.received_kg].map(|kg| capacity.above(load.amount(kg)));
            DepotUse {
                room: Demand { delivery, pickup },
                routes: u64::from(past.is_open),
            }
        });
        let open = at_first.iter().filter(|depot| depot.is_used()).count();
        Self {
            uses: Journal::new(depots, arena),
            opening_costs: Table::new(depots, arena, |depot: DepotId| {
                opening_cost(problem, depot.index())
            }),
            at_first,
            most_open: problem
                .max_open_depots
                .map(|most| open.max(most as usize))
                .filter(|&most| most < depots)
                .unwrap_or(usize::MAX),
        }
    }

    /// Returns how many depots are open even so.
    pub fn clear(&mut self) -> usize {
        self.uses.reset(|depot| self.at_first[depot]);
        self.at_first.iter().filter(|depot| depot.is_used()).count()
    }

    /// The excess that so much more on a route would add.
    #[inline(always)]
    pub fn added_excess(&self, depots: RouteDepots, demand: Demand) -> Load {
        let (at_start, at_end) = depots.split(demand);
        self.uses[depots.start].added_excess(at_start)
            + at_end.map_or(Load::ZERO, |(end, demand)| {
                self.uses[end].added_excess(demand)
            })
    }

    /// Books a route's goods, or with a negative demand takes them off. Returns the change in excess.
    #[inline(always)]
    pub fn add_demand(&mut self, depots: RouteDepots, demand: Demand) -> Load {
        let mut book = |depot: DepotId, demand: Demand| {
            let usage = self.uses.edit(depot);
            let added = usage.added_excess(demand);
            usage.room = usage.room - demand;
            added
        };
        let (at_start, at_end) = depots.split(demand);
        book(depots.start, at_start) + at_end.map_or(Load::ZERO, |(end, demand)| book(end, demand))
    }

    /// Returns the depots that this opens, and what they cost.
    #[inline]
    pub fn add_route(&mut self, depots: RouteDepots) -> (usize, f64) {
        let opened = self.closed_among(depots);
        depots
            .iter()
            .for_each(|depot| self.uses.edit(depot).routes += 1);
        opened
    }

    /// Returns the depots that this closes, and what they cost.
    #[inline]
    pub fn remove_route(&mut self, depots: RouteDepots) -> (usize, f64) {
        depots
            .iter()
            .for_each(|depot| self.uses.edit(depot).routes -= 1);
        self.closed_among(depots)
    }

    /// How many of a route's depots no route uses, and what they cost to open.
    #[inline]
    pub fn closed_among(&self, depots: RouteDepots) -> (usize, f64) {
        depots
            .iter()
            .filter(|&depot| !self.uses[depot].is_used())
            .fold((0, 0.0), |(count, cost), depot| {
                (count + 1, cost + self.opening_costs[depot])
            })
    }

    /// Keeps only `part` of every `whole` of a depot's spare room, or of its excess.
    pub fn keep_share(&mut self, depot: DepotId, part: usize, whole: usize) {
        if part < whole {
            let room = &mut self.uses.edit(depot).room;
            for load in [&mut room.delivery, &mut room.pickup] {
                *load = Load(load.0.div_euclid(whole as i64) * part as i64);
            }
        }
    }
}
