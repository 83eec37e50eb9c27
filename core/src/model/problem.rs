//! The problem as the caller states it, in kilometres, kilograms, seconds and money.

use super::day::Day;
use super::fleet::{ALWAYS, ClientRules, Shipment, VehicleRules, Window};
use super::prices::Prices;
use crate::energy::{Engine, Fuel};
use crate::travel::kind::Travel;
use crate::travel::leg::{Point, Rates};

/// A place where routes may start and end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Depot {
    /// Ignored with a matrix.
    pub position: Point,
    /// Paid once if any route leaves from here (0).
    pub opening_cost: f64,
    /// Bounds the deliveries and the pickups, each on their own (infinite).
    pub capacity_kg: f64,
    /// Earliest departure and latest return (always open).
    pub window: Window,
}

impl Depot {
    /// A depot with every default.
    pub const fn at(position: Point) -> Self {
        Self {
            position,
            opening_cost: 0.0,
            capacity_kg: f64::INFINITY,
            window: ALWAYS,
        }
    }
}

/// A place to visit once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Client {
    /// Ignored with a matrix.
    pub position: Point,
    /// Brought from the depot (0).
    pub delivery_kg: f64,
    /// Taken back to the depot (0).
    pub pickup_kg: f64,
    /// Time at the door (0).
    pub service_s: f64,
    /// When service may start (always).
    pub window: Window,
}

impl Client {
    /// A client with every default.
    pub const fn at(position: Point) -> Self {
        Self {
            position,
            delivery_kg: 0.0,
            pickup_kg: 0.0,
            service_s: 0.0,
            window: ALWAYS,
        }
    }
}

/// A kind of truck.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VehicleType {
    /// Payload.
    pub capacity_kg: f64,
    /// Paid for each route (0).
    pub fixed_cost: f64,
    /// Trucks of this type across all depots (unlimited).
    pub count: Option<u32>,
    /// Longest time from departure to return (infinite).
    pub max_duration_s: f64,
    /// Needed if fuel or CO2 has a price (none).
    pub engine: Option<Engine>,
}

impl VehicleType {
    /// A type with every default.
    pub const fn carrying(capacity_kg: f64) -> Self {
        Self {
            capacity_kg,
            fixed_cost: 0.0,
            count: None,
            max_duration_s: f64::INFINITY,
            engine: None,
        }
    }
}

/// When trucks leave their depot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Departure {
    /// At the earliest time that gives the least waiting.
    #[default]
    Flexible,
    /// When the depot opens.
    Fixed,
}

/// A whole problem. Where one index covers both, depots come first and then clients: a *site*.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// Candidate depots.
    pub depots: &'a [Depot],
    /// Clients to serve.
    pub clients: &'a [Client],
    /// The fleet.
    pub vehicle_types: &'a [VehicleType],
    /// How to get from site to site.
    pub travel: Travel<'a>,
    /// What is minimised (all 0).
    pub prices: Prices,
    /// What the engines burn (diesel).
    pub fuel: Fuel,
    /// When trucks leave (flexible).
    pub departure: Departure,
    /// The day so far, when replanning (none).
    pub day: Option<Day<'a>>,
    /// One for each client, or none at all (none).
    pub client_rules: &'a [ClientRules],
    /// One for each vehicle type, or none at all (none).
    pub vehicle_rules: &'a [VehicleRules],
    /// (none).
    pub shipments: &'a [Shipment],
    /// (unlimited).
    pub max_open_depots: Option<u32>,
    /// Plan as if every client's window closed so much earlier, but not before it opens (0).
    pub buffer_s: f64,
}

impl<'a> Problem<'a> {
    /// A problem with every default.
    pub fn new(
        depots: &'a [Depot],
        clients: &'a [Client],
        vehicle_types: &'a [VehicleType],
        travel: Travel<'a>,
    ) -> Self {
        Self {
            depots,
            clients,
            vehicle_types,
            travel,
            prices: Prices::default(),
            fuel: Fuel::DIESEL,
            departure: Departure::Flexible,
            day: None,
            client_rules: &[],
            vehicle_rules: &[],
            shipments: &[],
            max_open_depots: None,
            buffer_s: 0.0,
        }
    }

    pub(crate) fn sites(&self) -> usize {
        self.depots.len() + self.clients.len()
    }

    pub(crate) fn position(&self, site: usize) -> Point {
        match site.checked_sub(self.depots.len()) {
            Some(client) => self.clients[client].position,
            None => self.depots[site].position,
        }
    }

    /// Fuel and the CO2 that it becomes.
    pub(crate) fn price_per_litre(&self) -> f64 {
        self.prices.fuel_per_l + self.prices.co2_per_kg * self.fuel.co2_kg_per_l
    }

    /// What driving costs `vehicle` in fuel, CO2 and the price of distance.
    pub(crate) fn driving_rates(&self, vehicle: &VehicleType) -> Rates {
        let burn = vehicle
            .engine
            .map(|engine| engine.burn(&self.fuel))
            .unwrap_or_default();
        let per_litre = self.price_per_litre();
        Rates {
            per_second: burn.per_second * per_litre,
            per_metre: burn.per_metre * per_litre + self.prices.distance_per_km / 1000.0,
            per_drag: burn.per_drag * per_litre,
            per_kg_metre: burn.per_kg_metre * per_litre,
        }
    }

    /// The rates, wages included, and the load of a typical truck. They serve for choices that
    /// are made before vehicle and load are known.
    pub(crate) fn typical_truck(&self) -> (Rates, f64) {
        let vehicle = &self.vehicle_types[self.vehicle_types.len() / 2];
        let mut rates = self.driving_rates(vehicle);
        rates.per_second += self.prices.duration_per_min / 60.0;
        (rates, vehicle.capacity_kg / 2.0)
    }

    /// Whether some window, depot hour or longest duration could rule a route out.
    pub(crate) fn has_time_limits(&self) -> bool {
        self.clients.iter().any(|client| client.window != ALWAYS)
            || self.depots.iter().any(|depot| depot.window[1].is_finite())
            || self
                .vehicle_types
                .iter()
                .any(|vehicle| vehicle.max_duration_s.is_finite())
    }
}
