//! The rules that a plan must keep and the prices that it pays, each in a file of its own.
//!
//! This file lists them: once for validation and the exact walk, and once for the search.

mod both;
pub(crate) mod capacity;
mod cargo;
pub(crate) mod depots;
mod driving;
mod fuel;
pub(crate) mod rule;
mod stability;
mod time;
pub(crate) mod vehicles;

use crate::error::{Error, Subject, at_most};
use crate::limits;
use crate::model::day::{Day, Order, Trip};
use crate::model::prices::Prices;
use crate::model::problem::{Client, Depot, Problem, VehicleType};
use crate::route::walk::Walk;
use capacity::{Capacity, PeakLoad};
use cargo::Cargo;
use driving::Driving;
use fuel::Fuel;
use rule::{Definition, Figures, Rule, Violation};
use stability::Stability;
use time::Time;

const DEFINITIONS: [Definition; 9] = [
    driving::DEFINITION,
    fuel::DEFINITION,
    depots::DEFINITION,
    capacity::DEFINITION,
    capacity::PICKUPS,
    time::DEFINITION,
    vehicles::DEFINITION,
    cargo::DEFINITION,
    stability::DEFINITION,
];

/// The rules that every search keeps in its ledgers, whichever list it uses.
const LEDGERS: [&str; 2] = [depots::DEFINITION.name, vehicles::DEFINITION.name];

/// Every rule of the search.
pub(crate) type All<'a> = (TimedFuelPickups<'a>, (Cargo<'a>, Stability<'a>));

// Shorter lists, which are faster. The search takes one only if it covers every rule in use.
pub(crate) type Plain<'a> = (Driving<'a>, Capacity<'a>);
pub(crate) type Pickups<'a> = (Driving<'a>, PeakLoad<'a>);
pub(crate) type Timed<'a> = (Plain<'a>, Time<'a>);
pub(crate) type TimedPickups<'a> = (Pickups<'a>, Time<'a>);
pub(crate) type PlainFuel<'a> = (Plain<'a>, Fuel<'a>);
pub(crate) type FuelPickups<'a> = (Pickups<'a>, Fuel<'a>);
pub(crate) type TimedFuel<'a> = (Timed<'a>, Fuel<'a>);
pub(crate) type TimedFuelPickups<'a> = (TimedPickups<'a>, Fuel<'a>);

/// Whether a list has every rule that a problem uses.
pub(crate) fn suffices<'a, R: Rule<'a>>(problem: &Problem) -> bool {
    problem
        .rules()
        .all(|name| LEDGERS.contains(&name) || R::covers(name))
}

/// Never called. It names the rule that owns each field, so that a new field breaks the build here
/// until it has been given one.
#[expect(dead_code, reason = "it is there to be compiled")]
fn every_field_has_a_rule(
    problem: Problem,
    depot: Depot,
    client: Client,
    vehicle: VehicleType,
    day: Day,
    trip: Trip,
    order: Order,
) {
    let Problem {
        depots: _depots,
        clients: _,
        vehicle_types: _vehicles,
        travel: _driving,
        prices,
        fuel: _fuel,
        departure: _time,
        day: _cargo,
        ..
    } = problem;
    let Prices {
        fuel_per_l: _fuel,
        co2_per_kg: _fuel_too,
        wait_per_min: _time,
        distance_per_km: _driving,
        duration_per_min: _time_too,
        ..
    } = prices;
    let Depot {
        position: _driving,
        opening_cost: _depots,
        capacity_kg: _depots_too,
        window: _time,
    } = depot;
    let Client {
        position: _driving,
        delivery_kg: _capacity,
        pickup_kg: _pickups,
        service_s: _time,
        window: _time_too,
    } = client;
    let VehicleType {
        capacity_kg: _capacity,
        fixed_cost: _vehicles,
        count: _vehicles_too,
        max_duration_s: _time,
        engine: _fuel,
    } = vehicle;
    let Day {
        now_s: _time,
        trips: _cargo,
        orders: _cargo_too,
        change_cost: _stability,
    } = day;
    let Trip {
        depot: _depots,
        vehicle_type: _vehicles,
        status: _cargo,
        departed_s: _time,
        ready_s: _time_too,
        extra_kg: _pickups,
    } = trip;
    let Order {
        status: _cargo,
        trip: _cargo_too,
        rank: _stability,
    } = order;
}

impl Problem<'_> {
    /// Checks every size and value.
    ///
    /// # Errors
    /// The first fault found.
    pub fn validate(&self) -> Result<(), Error> {
        at_most("clients", self.clients.len(), limits::CLIENTS)?;
        at_most("depots", self.depots.len(), limits::DEPOTS)?;
        at_most(
            "vehicle types",
            self.vehicle_types.len(),
            limits::VEHICLE_TYPES,
        )?;
        Subject::Options.require(
            !self.depots.is_empty(),
            "depots is empty; give at least one depot",
        )?;
        Subject::Options.require(
            !self.vehicle_types.is_empty(),
            "vehicle_types is empty; give at least one type",
        )?;
        DEFINITIONS
            .iter()
            .try_for_each(|rule| (rule.validate)(self))
    }

    /// The names of the rules that the problem uses, such as `time` and `fuel`. A device takes a
    /// problem only if all are among [`protocol::RULES`](crate::protocol::RULES).
    pub fn rules(&self) -> impl Iterator<Item = &'static str> {
        DEFINITIONS
            .iter()
            .filter(|rule| (rule.is_used)(self))
            .map(|rule| rule.name)
    }
}

impl Walk<'_> {
    /// The route's cost and totals. For a truck that is out they cover the rest of its day, and so
    /// not its fixed cost.
    pub fn figures(&self) -> Figures {
        let mut figures = Figures::default();
        self.add_to(&mut figures);
        figures
    }

    /// Adds the route's figures to those of other routes.
    pub fn add_to(&self, figures: &mut Figures) {
        DEFINITIONS
            .iter()
            .for_each(|rule| (rule.measure)(self, figures));
    }

    /// Reports each rule that the route breaks, whatever the other routes are.
    pub fn broken_rules(&self, mut report: impl FnMut(Violation)) {
        DEFINITIONS
            .iter()
            .for_each(|rule| (rule.check)(self, &mut report));
    }

    /// Whether the route breaks no rule.
    pub fn is_feasible(&self) -> bool {
        let mut feasible = true;
        self.broken_rules(|_| feasible = false);
        feasible
    }
}

#[cfg(test)]
mod tests;
