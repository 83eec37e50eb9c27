//! The rules that a plan must keep and the prices that it pays, each in a file of its own.
//!
//! This file lists them: once for validation and the exact walk, and once for the search.

mod allowances;
mod battery;
mod both;
mod breaks;
pub(crate) mod capacity;
mod cargo;
pub(crate) mod depots;
mod driving;
mod fuel;
mod prices;
pub(crate) mod reloads;
mod required_breaks;
mod roads;
pub(crate) mod rule;
pub(crate) mod service;
mod shifts;
pub(crate) mod shipments;
mod skills;
mod stability;
mod time;
mod traffic;
mod units;
pub(crate) mod vehicles;
mod visits;
mod windows;

use crate::error::{Error, Subject, at_most};
use crate::extras::{EXTRAS, only_with_extras};
use crate::limits;
use crate::model::day::{Day, Order, Trip};
use crate::model::fleet::{ClientRules, Shipment, VehicleRules};
use crate::model::prices::Prices;
use crate::model::problem::{Client, Depot, Problem, VehicleType};
use crate::route::day;
use crate::route::walk::Walk;
use allowances::Allowances;
use battery::Battery;
use capacity::{Capacity, PeakLoad};
use cargo::Cargo;
use driving::Driving;
use fuel::Fuel;
use rule::{Definition, Figures, KeptBy, Rule, Violation};
use skills::Skills;
use stability::Stability;
use time::Time;
use traffic::Traffic;
use units::Units;
use visits::ServiceCost;

/// The rules of the paper's model and of replanning.
const BASIC: [Definition; 9] = [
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

/// The rules of a real fleet. Only the default search keeps them.
const FLEET: [Definition; 22] = [
    prices::DEFINITION,
    shifts::DEFINITION,
    shifts::SPEED,
    units::DEFINITION,
    skills::DEFINITION,
    allowances::DEFINITION,
    reloads::DEFINITION,
    reloads::RELEASE,
    breaks::DEFINITION,
    breaks::REST,
    windows::DEFINITION,
    windows::LATENESS,
    windows::BUFFER,
    windows::RETRY,
    windows::SETUP,
    service::PRIORITIES,
    service::OPTIONAL,
    shipments::DEFINITION,
    depots::MAX_OPEN,
    fuel::OWN,
    battery::DEFINITION,
    traffic::DEFINITION,
];

/// More rules of a real fleet, for a day that has not begun. They need the `extras` feature.
const NOT_REPLANNED: [Definition; 5] = [
    roads::PROFILES,
    roads::TOLLS,
    visits::OWN_TIMES,
    visits::PRICE,
    required_breaks::DEFINITION,
];

fn definitions() -> impl Iterator<Item = &'static Definition> {
    BASIC
        .iter()
        .chain(&FLEET)
        .chain(only_with_extras(&NOT_REPLANNED))
}

/// The bits of the rules in the device protocol are their places in the lists, so add new ones last.
pub(crate) const BASIC_BITS: u64 = (1 << BASIC.len()) - 1;
/// A truck's day can state the first 31 rules, apart from `setup_s`, which is bit 23.
pub(crate) const DAY_BITS: u64 = (1 << 31) - 1 - (1 << 23);

pub(crate) fn name(bit: usize) -> Option<&'static str> {
    definitions().nth(bit).map(|rule| rule.name)
}

/// Every rule that has summaries.
pub(crate) type All<'a> = (
    Basic<'a>,
    (
        Skills<'a>,
        (Units<'a>, (Allowances<'a>, (Battery<'a>, ServiceCost<'a>))),
    ),
);

/// Those of [`BASIC`].
pub(crate) type Basic<'a> = (TimedFuelPickups<'a>, (Cargo<'a>, Stability<'a>));

// Shorter lists, which are faster. The search takes one only if it covers every rule in use.
pub(crate) type Plain<'a> = (Driving<'a>, Capacity<'a>);
pub(crate) type Pickups<'a> = (Driving<'a>, PeakLoad<'a>);
pub(crate) type Timed<'a> = (Plain<'a>, Time<'a>);
pub(crate) type TimedPickups<'a> = (Pickups<'a>, Time<'a>);
pub(crate) type PlainFuel<'a> = (Plain<'a>, Fuel<'a>);
pub(crate) type FuelPickups<'a> = (Pickups<'a>, Fuel<'a>);
pub(crate) type TimedFuel<'a> = (Timed<'a>, Fuel<'a>);
pub(crate) type TimedFuelPickups<'a> = (TimedPickups<'a>, Fuel<'a>);
pub(crate) type TimedSkills<'a> = (Timed<'a>, Skills<'a>);

pub(crate) type TimedFleet<'a> = (
    TimedPickups<'a>,
    (Skills<'a>, (Units<'a>, (Allowances<'a>, ServiceCost<'a>))),
);

/// For a problem that [`has_lanes`].
pub(crate) type Lanes<'a> = (TimedFuelPickups<'a>, Traffic<'a>);

/// Whether a list has the summaries of every rule that a problem uses.
pub(crate) fn suffices<'a, R: Rule<'a>>(problem: &Problem) -> bool {
    problem
        .rules()
        .all(|name| R::covers(name) || !All::covers(name))
}

fn walked<'p>(problem: &'p Problem) -> impl Iterator<Item = &'static str> + 'p {
    definitions()
        .filter(|rule| rule.kept_by == KeptBy::Walking && (rule.is_used)(problem))
        .map(|rule| rule.name)
}

/// Whether the search keeps a speed profile by summaries, and so needs no walk.
pub(crate) fn has_lanes(problem: &Problem) -> bool {
    EXTRAS.is_some()
        && traffic::has_lanes(problem)
        && suffices::<Lanes>(problem)
        && walked(problem).all(Traffic::covers)
}

/// Whether the search must confirm each route by the exact walk.
/// Firmware has only the summaries of [`Basic`], and a `compact` search does as firmware does.
pub(crate) fn needs_walking(problem: &Problem, compact: bool) -> bool {
    let lacks_summaries = (compact || EXTRAS.is_none()) && !suffices::<Basic>(problem);
    lacks_summaries || (walked(problem).next().is_some() && !has_lanes(problem))
}

/// Whether the quick walk keeps and prices every rule that a problem uses. It lists those that it
/// takes, so that a new rule cannot slip past it.
pub(crate) fn suits_quick_walk(problem: &Problem) -> bool {
    const TAKEN: [&Definition; 25] = [
        &driving::DEFINITION,
        &fuel::DEFINITION,
        &fuel::OWN,
        &depots::DEFINITION,
        &depots::MAX_OPEN,
        &capacity::DEFINITION,
        &capacity::PICKUPS,
        &time::DEFINITION,
        &vehicles::DEFINITION,
        &prices::DEFINITION,
        &shifts::DEFINITION,
        &shifts::SPEED,
        &units::DEFINITION,
        &skills::DEFINITION,
        &allowances::DEFINITION,
        &windows::DEFINITION,
        &windows::SETUP,
        &service::PRIORITIES,
        &service::OPTIONAL,
        &shipments::DEFINITION,
        &roads::PROFILES,
        &roads::TOLLS,
        &visits::OWN_TIMES,
        &visits::PRICE,
        &required_breaks::DEFINITION,
    ];
    // It tries only the earliest departure, and with these another may be better.
    let departure_matters = problem
        .all_prices()
        .any(|prices| prices.wait_per_min + prices.duration_per_min > 0.0)
        || problem.has_max_duration();
    !departure_matters
        && problem
            .rules()
            .all(|name| TAKEN.iter().any(|taken| taken.name == name))
}

/// Refuses a problem that uses a rule of a real fleet, on behalf of something that does not keep those.
pub(crate) fn require_basic(problem: &Problem, by: &'static str) -> Result<(), Error> {
    require_none(
        FLEET.iter().chain(only_with_extras(&NOT_REPLANNED)),
        problem,
        by,
    )
}

/// Refuses the rules that a day under way cannot keep.
pub(crate) fn require_replannable(problem: &Problem) -> Result<(), Error> {
    require_none(
        only_with_extras(&NOT_REPLANNED).iter(),
        problem,
        "a day under way",
    )
}

fn require_none(
    mut rules: impl Iterator<Item = &'static Definition>,
    problem: &Problem,
    by: &'static str,
) -> Result<(), Error> {
    rules
        .find(|rule| (rule.is_used)(problem))
        .map_or(Ok(()), |rule| {
            Err(Error::Unsupported {
                rule: rule.name,
                by,
            })
        })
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
        client_rules,
        vehicle_rules,
        shipments,
        max_open_depots: _depots_too,
        buffer_s: _windows,
        speed_profile: _traffic,
        grid_co2_kg_per_kwh: _battery,
        road_profiles: _roads,
        tolls: _,
        visit_times: _visits,
        required_breaks: _required_breaks,
    } = problem;
    let Prices {
        fuel_per_l: _fuel,
        co2_per_kg: _fuel_too,
        wait_per_min: _time,
        distance_per_km: _driving,
        duration_per_min: _time_too,
        driving_per_min: _driving_too,
        late_per_min: _windows,
        electricity_per_kwh: _,
        service_per_min: _visits,
    } = prices;
    let Depot {
        position: _driving,
        opening_cost: _depots,
        capacity_kg: _depots_too,
        window: _time,
        location: _windows,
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
        progress: _allowances,
        turnover: _depots,
        max_overtime_s: _time_too,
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
        reloads: _reloads,
        depot: _,
        waives_buffer: _windows,
    } = order;
    let ClientRules {
        delivery: _units,
        pickup: _units_too,
        later_windows: _windows,
        skills: _skills,
        release_s: _reloads,
        max_late_s: _windows_too,
        priority: _service,
        skip_cost: _service_too,
        retry_s: _,
        setup_s: _,
        location: _,
    } = client_rules[0];
    let VehicleRules {
        depot: _shifts,
        end: _,
        shift: _,
        speed_factor: _,
        capacity: _units,
        skills: _skills,
        prices: _prices,
        max_distance_km: _allowances,
        max_driving_s: _,
        max_stops: _,
        max_reloads: _reloads,
        reload_s: _,
        breaks: _breaks,
        rest: _,
        fuel: _fuel,
        battery_kwh: _battery,
        road_profile: _roads,
        tolls: _,
    } = vehicle_rules[0];
    let Shipment {
        from: _shipments,
        to: _,
        kg: _,
        amount: _,
    } = shipments[0];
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
        Subject::Options.require(
            [0, self.clients.len()].contains(&self.client_rules.len()) && [0, self.vehicle_types.len()].contains(&self.vehicle_rules.len()),
            "client_rules and vehicle_rules must be empty, or have an entry for each client and each type",
        )?;
        // Prices come first, as other rules ask what has one.
        FLEET
            .iter()
            .chain(&BASIC)
            .chain(only_with_extras(&NOT_REPLANNED))
            .try_for_each(|rule| (rule.validate)(self))?;
        if EXTRAS.is_none() {
            Subject::Options.require(
                self.road_profiles.durations_s.len()
                    + self.tolls.len()
                    + self.visit_times.len()
                    + self.required_breaks.len()
                    == 0
                    && !(visits::PRICE.is_used)(self),
                "a rule needs the feature `extras`",
            )?;
        } else if self.day.is_some() {
            require_replannable(self)?;
        }
        if day::has_progress(self) {
            Ok(())
        } else {
            require_basic(self, "a day without the progress of its trucks")
        }
    }

    /// A bit for each rule that the problem uses, as the device protocol numbers them.
    pub fn rule_bits(&self) -> u64 {
        definitions().zip(0..).fold(0, |bits, (rule, bit)| {
            bits | u64::from((rule.is_used)(self)) << bit
        })
    }

    /// The names of the rules that the problem uses, such as `time` and `fuel`. A device takes a
    /// problem only if all are among [`protocol::RULES`](crate::protocol::RULES).
    pub fn rules(&self) -> impl Iterator<Item = &'static str> {
        definitions()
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
        definitions().for_each(|rule| (rule.measure)(self, figures));
    }

    /// Reports each rule that the route breaks, whatever the other routes are.
    pub fn broken_rules(&self, mut report: impl FnMut(Violation)) {
        definitions().for_each(|rule| (rule.check)(self, &mut report));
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
