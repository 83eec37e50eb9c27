//! The problem as the caller states it, in kilometres, kilograms, seconds and money.

use super::day::{Day, Trip};
use super::fleet::{ALWAYS, ClientRules, RequiredBreak, Shipment, VehicleRules, VisitTime, Window};
use super::prices::Prices;
use super::progress::Place;
use crate::energy::{Engine, Fuel};
use crate::extras::{EXTRAS, only_with_extras};
use crate::travel::kind::{RoadProfiles, Travel};
use crate::travel::leg::{Point, Rates};
use crate::travel::profile::SpeedProfile;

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
    /// The `location` of clients at the same place, who need no setup straight after it (none).
    pub location: Option<u32>,
}

impl Depot {
    /// A depot with every default.
    pub const fn at(position: Point) -> Self {
        Self {
            position,
            opening_cost: 0.0,
            capacity_kg: f64::INFINITY,
            window: ALWAYS,
            location: None,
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
    /// Speeds by the time of day (none).
    pub speed_profile: SpeedProfile<'a>,
    /// What an electric truck's kWh emits (0).
    pub grid_co2_kg_per_kwh: f64,
    /// More matrices, for vehicle types that do not share the travel's roads (none).
    pub road_profiles: RoadProfiles<'a>,
    /// Money for each leg: tables that are laid out as a matrix is, one after another (none).
    pub tolls: &'a [f64],
    /// A row of all clients for each vehicle type, or none at all (none).
    pub visit_times: &'a [VisitTime],
    /// By vehicle type, and then in the order in which they are taken (none).
    pub required_breaks: &'a [RequiredBreak],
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
            speed_profile: SpeedProfile::FLAT,
            grid_co2_kg_per_kwh: 0.0,
            road_profiles: RoadProfiles::NONE,
            tolls: &[],
            visit_times: &[],
            required_breaks: &[],
        }
    }

    pub(crate) fn sites(&self) -> usize {
        self.depots.len() + self.clients.len()
    }

    /// The place of a site. Indexes past the last site stand for the trucks of the trips, in order.
    pub(crate) fn place(&self, site: usize) -> Place {
        let truck = site.checked_sub(self.sites()).zip(self.day);
        truck.map_or(Place::site(site), |(trip, day)| day.progress[trip].place)
    }

    /// The position of a site or a truck, numbered as for [`Self::place`].
    pub(crate) fn position(&self, site: usize) -> Point {
        match site.checked_sub(self.depots.len()) {
            Some(client) if client < self.clients.len() => self.clients[client].position,
            Some(_) => self.place(site).point,
            None => self.depots[site].position,
        }
    }

    /// The routes of the old plan, if there is one.
    pub(crate) fn trips(&self) -> &'a [Trip] {
        self.day.map_or(&[], |day| day.trips)
    }

    pub(crate) fn max_overtime_s(&self) -> f64 {
        self.day.map_or(0.0, |day| day.max_overtime_s)
    }

    /// By when a truck must be back at a depot.
    pub(crate) fn closing_s(&self, depot: usize) -> f64 {
        self.depots[depot].window[1] + self.max_overtime_s()
    }

    #[inline]
    pub(crate) fn rules_of_client(&self, client: usize) -> &'a ClientRules {
        self.client_rules.get(client).unwrap_or(&ClientRules::NONE)
    }

    #[inline]
    pub(crate) fn rules_of_type(&self, vehicle_type: usize) -> &'a VehicleRules {
        self.vehicle_rules
            .get(vehicle_type)
            .unwrap_or(&VehicleRules::NONE)
    }

    /// The matrices of `road_profiles`: distances and durations.
    #[inline]
    pub(crate) fn profile_tables(&self) -> impl Iterator<Item = [&'a [f64]; 2]> + use<'a> {
        let [distances_m, durations_s] = [
            self.road_profiles.distances_m,
            self.road_profiles.durations_s,
        ]
        .map(|cells| self.tables(cells));
        distances_m.zip(durations_s).map(<[&[f64]; 2]>::from)
    }

    #[inline]
    pub(crate) fn toll_tables(&self) -> impl ExactSizeIterator<Item = &'a [f64]> + use<'a> {
        self.tables(self.tolls)
    }

    #[inline]
    fn tables(&self, cells: &'a [f64]) -> core::slice::ChunksExact<'a, f64> {
        only_with_extras(cells).chunks_exact(self.sites().saturating_mul(self.sites()).max(1))
    }

    /// What a type adds to a client's service, and its time to set up.
    #[inline]
    pub(crate) fn visit_time(&self, vehicle_type: usize, client: usize) -> VisitTime {
        let own =
            only_with_extras(self.visit_times).get(vehicle_type * self.clients.len() + client);
        own.copied()
            .unwrap_or_else(|| VisitTime::new(0.0, self.rules_of_client(client).setup_s))
    }

    pub(crate) fn required_breaks_of(&self, vehicle_type: usize) -> &'a [RequiredBreak] {
        let all = only_with_extras(self.required_breaks);
        let first = all.partition_point(|required| required.vehicle_type < vehicle_type);
        &all[first..all.partition_point(|required| required.vehicle_type <= vehicle_type)]
    }

    pub(crate) fn prices_of_type(&self, vehicle_type: usize) -> &Prices {
        self.rules_of_type(vehicle_type)
            .prices
            .as_ref()
            .unwrap_or(&self.prices)
    }

    /// The prices of each vehicle type.
    pub(crate) fn all_prices(&self) -> impl Iterator<Item = &Prices> {
        (0..self.vehicle_types.len()).map(|vehicle_type| self.prices_of_type(vehicle_type))
    }

    /// The first of a client's windows that has not closed by then, or else the last; and whether it is the last.
    #[inline]
    pub(crate) fn window_at(&self, client: usize, now_s: f64) -> (Window, bool) {
        let (mut window, mut later) = (
            self.clients[client].window,
            &*self.rules_of_client(client).later_windows,
        );
        while let Some((&next, rest)) = later.split_first().filter(|_| now_s > window[1]) {
            (window, later) = (next, rest);
        }
        (window, later.is_empty())
    }

    /// When a window of a client is planned to close.
    #[inline]
    pub(crate) fn buffered(&self, client: usize, [opens, closes]: Window) -> f64 {
        if self.buffer_s == 0.0 || self.day.is_some_and(|day| day.orders[client].waives_buffer) {
            closes
        } else {
            (closes - self.buffer_s).max(opens)
        }
    }

    /// Whatever its windows, a client's service starts no earlier.
    #[inline]
    pub(crate) fn not_before_s(&self, client: usize) -> f64 {
        let rules = self.rules_of_client(client);
        rules.release_s.max(rules.retry_s)
    }

    /// The last moment at which a client's service may be planned to start.
    #[inline]
    pub(crate) fn latest_start_s(&self, client: usize) -> f64 {
        let rules = self.rules_of_client(client);
        self.buffered(
            client,
            *rules
                .later_windows
                .last()
                .unwrap_or(&self.clients[client].window),
        ) + rules.max_late_s
    }

    /// What a vehicle type burns. A litre of an electric one's is a kWh.
    pub fn fuel_of_type(&self, vehicle_type: usize) -> Fuel {
        let rules = self.rules_of_type(vehicle_type);
        match rules.battery_kwh {
            Some(_) => Fuel::electricity(self.grid_co2_kg_per_kwh),
            None => rules.fuel.unwrap_or(self.fuel),
        }
    }

    /// Litres, or kWh, for each unit of a leg as it is driven.
    pub(crate) fn burn(&self, vehicle_type: usize) -> Rates {
        let engine = self.vehicle_types[vehicle_type].engine;
        engine
            .map(|engine| engine.burn(&self.fuel_of_type(vehicle_type)))
            .unwrap_or_default()
    }

    /// The price of a litre or a kWh, with that of its CO2.
    pub(crate) fn energy_price(&self, vehicle_type: usize) -> f64 {
        let prices = self.prices_of_type(vehicle_type);
        let own = match self.rules_of_type(vehicle_type).battery_kwh {
            Some(_) => prices.electricity_per_kwh,
            None => prices.fuel_per_l,
        };
        own + prices.co2_per_kg * self.fuel_of_type(vehicle_type).co2_kg_per_l
    }

    /// What a leg costs a vehicle type in energy, CO2, distance and time at the wheel, as it is driven.
    pub(crate) fn rates(&self, vehicle_type: usize) -> Rates {
        let (burn, prices, per_litre) = (
            self.burn(vehicle_type),
            self.prices_of_type(vehicle_type),
            self.energy_price(vehicle_type),
        );
        Rates {
            per_second: burn.per_second * per_litre + prices.driving_per_min / 60.0,
            per_metre: burn.per_metre * per_litre + prices.distance_per_km / 1000.0,
            per_drag: burn.per_drag * per_litre,
            per_kg_metre: burn.per_kg_metre * per_litre,
            per_kg_second: burn.per_kg_second * per_litre,
        }
    }

    /// The same for a leg of the travel, at the type's own speed.
    pub(crate) fn driving_rates(&self, vehicle_type: usize) -> Rates {
        self.rates(vehicle_type)
            .at_speed(self.rules_of_type(vehicle_type).speed_factor)
    }

    /// Whether the search's legs are each vehicle type's own, and at its speed. That needs a matrix,
    /// which has one path between two sites, and a day that has not begun.
    pub(crate) fn has_own_legs(&self) -> bool {
        EXTRAS.is_some()
            && matches!(self.travel, Travel::Matrix { .. })
            && self.day.is_none()
            && !self.vehicle_rules.is_empty()
    }

    /// How many times faster a type drives than the search's legs say.
    pub(crate) fn speed_on_arcs(&self, vehicle_type: usize) -> f64 {
        if self.has_own_legs() {
            1.0
        } else {
            self.rules_of_type(vehicle_type).speed_factor
        }
    }

    /// The rates, wages included, and the load of a typical truck. They serve for choices that
    /// are made before vehicle and load are known.
    pub(crate) fn typical_truck(&self) -> (Rates, f64) {
        let vehicle_type = self.vehicle_types.len() / 2;
        let mut rates = self.driving_rates(vehicle_type);
        rates.per_second += self.prices_of_type(vehicle_type).duration_per_min / 60.0;
        (rates, self.vehicle_types[vehicle_type].capacity_kg / 2.0)
    }

    pub(crate) fn largest_capacity_kg(&self) -> f64 {
        let capacities = self.vehicle_types.iter().map(|vehicle| vehicle.capacity_kg);
        capacities.fold(0.0, f64::max)
    }

    pub(crate) fn has_max_duration(&self) -> bool {
        self.vehicle_types
            .iter()
            .any(|vehicle| vehicle.max_duration_s.is_finite())
    }

    pub(crate) fn has_reloads(&self) -> bool {
        self.vehicle_rules.iter().any(|rules| rules.max_reloads > 0)
    }

    pub(crate) fn has_releases(&self) -> bool {
        self.client_rules.iter().any(|rules| rules.release_s > 0.0)
    }

    pub(crate) fn has_optional_clients(&self) -> bool {
        self.client_rules
            .iter()
            .any(|rules| rules.skip_cost.is_some())
    }

    pub(crate) fn has_fuel_price(&self) -> bool {
        self.all_prices()
            .any(|prices| prices.fuel_per_l + prices.co2_per_kg + prices.electricity_per_kwh > 0.0)
    }

    /// Whether some window, release, depot hour, shift or longest duration could rule a route out.
    pub(crate) fn has_time_limits(&self) -> bool {
        self.clients.iter().any(|client| client.window != ALWAYS)
            || (0..self.client_rules.len()).any(|client| self.not_before_s(client) > 0.0)
            || self.depots.iter().any(|depot| depot.window[1].is_finite())
            || self.has_max_duration()
            || self
                .vehicle_rules
                .iter()
                .any(|rules| rules.shift[1].is_finite())
    }
}
