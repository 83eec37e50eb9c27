//! A depot's opening cost is paid once if any route uses it. Its deliveries and its pickups are
//! each within its capacity.
//!
//! The rule binds routes together, so the search keeps a ledger for it in place of a summary.

use bytemuck::{Pod, Zeroable};

use super::capacity::exceeds;
use super::rule::{Definition, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::instance::nodes::Demand;
use crate::journal::Journal;
use crate::limits;
use crate::model::day::TripStatus;
use crate::model::problem::Problem;
use crate::route::day;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{DepotId, Id, Load};

pub(super) const DEFINITION: Definition = Definition {
    name: "depots",
    is_used: |_| true,
    validate,
    check,
    measure: |_, _| {},
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, depot) in problem.depots.iter().enumerate() {
        Subject::Depot(index).range("opening_cost", depot.opening_cost, AMOUNT)?;
        Subject::Depot(index).limit("capacity_kg", depot.capacity_kg, AMOUNT)?;
    }
    Ok(())
}

/// One route alone may be too much for its depot.
fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let [mut sent_kg, mut received_kg] = day::used_of(walk.problem, usize::from(walk.shift.depot));
    for (_, client, _) in walk.visits() {
        sent_kg += if walk.shift.has_begun() {
            0.0
        } else {
            client.delivery_kg
        };
        received_kg += client.pickup_kg;
    }
    let (kg, capacity_kg) = (
        sent_kg.max(received_kg),
        walk.problem.depots[usize::from(walk.shift.depot)].capacity_kg,
    );
    if exceeds(kg, capacity_kg) {
        report(Violation::new(
            "depot capacity",
            None,
            [kg, capacity_kg],
            |f, found, limit| write!(f, "moves {found} kg through a depot that takes {limit} kg"),
        ));
    }
}

/// What opening a depot still costs: nothing once a truck has left it.
pub(crate) fn opening_cost(problem: &Problem, depot: usize) -> f64 {
    let mut left = day::trips(problem)
        .iter()
        .filter(|trip| trip.status != TripStatus::AtDepot);
    if left.any(|trip| usize::from(trip.depot) == depot) {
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
    /// The capacities, less what the trucks that have left have used of them.
    rooms: Table<'a, DepotId, Demand>,
}

impl<'a> DepotLedger<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let (problem, load, depots) = (&instance.problem, &instance.load, instance.depots().len());
        let rooms = Table::new(depots, arena, |depot: DepotId| {
            let capacity = load.limit(problem.depots[depot.index()].capacity_kg);
            let [delivery, pickup] =
                day::used_of(problem, depot.index()).map(|kg| capacity.above(load.amount(kg)));
            Demand { delivery, pickup }
        });
        Self {
            uses: Journal::new(depots, arena),
            opening_costs: Table::new(depots, arena, |depot: DepotId| {
                opening_cost(problem, depot.index())
            }),
            rooms,
        }
    }

    pub fn clear(&mut self) {
        self.uses.reset(|depot| DepotUse {
            room: self.rooms[depot],
            routes: 0,
        });
    }

    /// Books goods, or with a negative demand takes them off. Returns the change in excess.
    #[inline(always)]
    pub fn add_demand(&mut self, depot: DepotId, demand: Demand) -> Load {
        let usage = self.uses.edit(depot);
        let added = usage.added_excess(demand);
        usage.room = usage.room - demand;
        added
    }

    /// Returns what that adds to the cost.
    #[inline]
    pub fn add_route(&mut self, depot: DepotId) -> f64 {
        let usage = self.uses.edit(depot);
        usage.routes += 1;
        if usage.routes == 1 {
            self.opening_costs[depot]
        } else {
            0.0
        }
    }

    /// Returns what that saves.
    #[inline]
    pub fn remove_route(&mut self, depot: DepotId) -> f64 {
        let usage = self.uses.edit(depot);
        usage.routes -= 1;
        if usage.routes == 0 {
            self.opening_costs[depot]
        } else {
            0.0
        }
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
