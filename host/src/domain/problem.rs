//! The problem file, version 1, as it is written. Doc comments here become the JSON Schema's descriptions.

use std::collections::BTreeMap;
use std::sync::Arc;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::bounds::{at_most, current_version, version};
use super::energy::{Consumption, Engine, Fuel, Preset, fuel};
use super::fleet::{Amounts, Break, Reloads, RequiredBreak, Rest, Shipment, VehiclePrices};
use super::keys::Meta;
use super::keys::is_default;
use super::time::Time;

/// A low-carbon location-routing problem.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Problem", extend("required" = ["travel", "vehicle_types", "depots", "clients"]))]
pub(crate) struct ProblemFile {
    /// Where an editor finds the schema.
    #[serde(rename = "$schema", default, skip_serializing_if = "is_default")]
    pub schema: Option<String>,
    /// The format's version.
    #[serde(default = "current_version", deserialize_with = "version")]
    #[schemars(range(min = 1, max = 1))]
    pub version: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub meta: Meta,
    #[serde(default, skip_serializing_if = "is_default")]
    pub prices: Option<Prices>,
    /// Diesel unless given.
    #[serde(default, deserialize_with = "fuel", skip_serializing_if = "is_default")]
    pub fuel: Option<Fuel>,
    /// What an electric type's kWh emits. It must be given if there is one.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub grid_co2_kg_per_kwh: Option<f64>,
    /// Flexible unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub departure: Option<Departure>,
    /// Unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_open_depots: Option<u32>,
    /// Plan as if every client's window closed so much earlier, but not before it opens.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub buffer_s: f64,
    /// How late service may start at a client that has no `max_late_s` of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_late_s: f64,
    #[serde(default)]
    pub travel: Option<Arc<Travel>>,
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::VEHICLE_TYPES }, _, _>"
    )]
    pub vehicle_types: Vec<VehicleType>,
    #[serde(default, deserialize_with = "at_most::<{ limits::DEPOTS }, _, _>")]
    pub depots: Vec<Depot>,
    #[serde(default, deserialize_with = "clients")]
    pub clients: Option<Vec<Client>>,
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub shipments: Vec<Shipment>,
}

fn clients<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Vec<Client>>, D::Error> {
    at_most::<{ limits::CLIENTS }, _, _>(deserializer).map(Some)
}

impl ProblemFile {
    pub fn new() -> Self {
        Self {
            version: current_version(),
            ..Self::default()
        }
    }

    pub fn clients(&self) -> &[Client] {
        self.clients.as_deref().unwrap_or_default()
    }
}

/// What each unit costs. Each is 0 unless given.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Prices {
    /// For each litre burnt.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub fuel_per_l: f64,
    /// For each kg emitted.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub co2_per_kg: f64,
    /// For waiting until a window opens.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub wait_per_min: f64,
    /// For each km driven.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub distance_per_km: f64,
    /// From departure to return: wages.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub duration_per_min: f64,
    /// For time at the wheel.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub driving_per_min: f64,
    /// For starting service after a client's last window closes.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub late_per_min: f64,
    /// For each kWh that an electric type uses.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub electricity_per_kwh: f64,
    /// For setup and service at clients.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub service_per_min: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl VehiclePrices {
    /// These, and the problem's for the rest.
    pub(crate) fn over(&self, common: &Prices) -> Prices {
        Prices {
            fuel_per_l: self.fuel_per_l.unwrap_or(common.fuel_per_l),
            co2_per_kg: self.co2_per_kg.unwrap_or(common.co2_per_kg),
            wait_per_min: self.wait_per_min.unwrap_or(common.wait_per_min),
            distance_per_km: self.distance_per_km.unwrap_or(common.distance_per_km),
            duration_per_min: self.duration_per_min.unwrap_or(common.duration_per_min),
            driving_per_min: self.driving_per_min.unwrap_or(common.driving_per_min),
            late_per_min: self.late_per_min.unwrap_or(common.late_per_min),
            electricity_per_kwh: self
                .electricity_per_kwh
                .unwrap_or(common.electricity_per_kwh),
            service_per_min: self.service_per_min.unwrap_or(common.service_per_min),
            meta: None,
        }
    }
}

/// When a truck leaves its depot.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Departure {
    /// At the earliest time that gives the least waiting.
    Flexible,
    /// When the depot opens.
    Fixed,
}

/// Where lengths and driving times come from: straight lines, a street grid with zones, or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[expect(missing_docs, reason = "they would split the schema's list of words")]
pub enum TravelKind {
    Straight,
    Zones,
    Matrix,
}

/// Rows for depots first, then clients; null for no road.
pub(crate) type Matrix = Vec<Vec<Option<f64>>>;

/// How trucks move.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Travel {
    /// Says which of the other keys apply.
    pub kind: TravelKind,
    /// For straight, and outside every zone.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0.01))]
    pub speed_kmh: Option<f64>,
    /// For straight: road length over straight length (1).
    #[serde(default, skip_serializing_if = "is_default")]
    pub detour_factor: Option<f64>,
    /// For straight: what the classic benchmarks do to each length.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) rounding: Option<Rounding>,
    /// For zones: rectangles, nested or apart.
    #[serde(default, skip_serializing_if = "is_default")]
    pub zones: Option<Vec<Zone>>,
    /// For matrix: rows for depots first, then clients; null for no road.
    #[serde(default, skip_serializing_if = "is_default")]
    pub distances_m: Option<Matrix>,
    /// For matrix: laid out like distances_m.
    #[serde(default, skip_serializing_if = "is_default")]
    pub durations_s: Option<Matrix>,
    /// For matrix: more matrices by name, for the vehicle types that give that name as their `profile`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub profiles: BTreeMap<String, RoadProfile>,
    /// Speeds by the time of day, in order of time. Before the first period the factor is 1.
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::PERIODS }, _, _>",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub speed_profile: Vec<Period>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Travel {
    /// Straight lines between the sites.
    pub fn straight(speed_kmh: f64) -> Self {
        Self {
            kind: TravelKind::Straight,
            speed_kmh: Some(speed_kmh),
            detour_factor: None,
            rounding: None,
            zones: None,
            distances_m: None,
            durations_s: None,
            profiles: BTreeMap::new(),
            speed_profile: Vec::new(),
            meta: None,
        }
    }

    /// A street grid, at `speed_kmh` outside every zone.
    pub fn zones(speed_kmh: f64, zones: Vec<Zone>) -> Self {
        Self {
            kind: TravelKind::Zones,
            zones: Some(zones),
            ..Self::straight(speed_kmh)
        }
    }

    /// Rows and columns for the depots first, then the clients. `None` is no road.
    pub fn matrix(distances_m: Vec<Vec<Option<f64>>>, durations_s: Vec<Vec<Option<f64>>>) -> Self {
        Self {
            kind: TravelKind::Matrix,
            speed_kmh: None,
            distances_m: Some(distances_m),
            durations_s: Some(durations_s),
            ..Self::straight(0.0)
        }
    }
}

/// The roads of one kind of vehicle, such as bikes.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RoadProfile {
    /// Laid out like the travel's own.
    pub distances_m: Matrix,
    /// Laid out like the travel's own.
    pub durations_s: Matrix,
    /// Money for each leg, laid out alike. Null counts as 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tolls: Option<Matrix>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl RoadProfile {
    /// As for [`Travel::matrix`], and without tolls.
    pub fn new(distances_m: Vec<Vec<Option<f64>>>, durations_s: Vec<Vec<Option<f64>>>) -> Self {
        Self {
            distances_m,
            durations_s,
            tolls: None,
            meta: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RoundingMode {
    Up,
    Down,
    Nearest,
}

/// Rounds each length to a multiple of step_km.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rounding {
    pub mode: RoundingMode,
    pub step_km: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub meta: Meta,
}

/// From a time on, every speed is multiplied by a factor.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Period {
    pub(crate) from: Time,
    /// Such as 0.6 in the rush hour.
    #[schemars(range(min = 0.01, max = 10))]
    pub factor: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Period {
    /// From so many seconds after midnight.
    pub fn new(from_s: f64, factor: f64) -> Self {
        Self {
            from: Time::seconds(from_s),
            factor,
            meta: None,
        }
    }

    /// When it begins.
    pub fn start_s(&self) -> f64 {
        self.from.seconds
    }
}

/// A rectangle with its own speed.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zone {
    /// The lower left corner, in km.
    pub min: [f64; 2],
    /// The upper right corner, in km.
    pub max: [f64; 2],
    /// Inside it.
    #[schemars(range(min = 0.01))]
    pub speed_kmh: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Zone {
    /// From its lower left to its upper right corner, each `[x, y]` in km.
    pub fn new(min: [f64; 2], max: [f64; 2], speed_kmh: f64) -> Self {
        Self {
            min,
            max,
            speed_kmh,
            meta: None,
        }
    }
}

/// A kind of truck.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VehicleType {
    /// Unique among the vehicle types.
    pub id: String,
    /// Gives a capacity and an engine.
    #[serde(default, skip_serializing_if = "is_default")]
    pub preset: Option<Preset>,
    /// The preset's unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub capacity_kg: Option<f64>,
    /// For each truck that goes out.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub fixed_cost: f64,
    /// Across all depots; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub count: Option<u32>,
    /// From departure to return; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_duration_s: Option<f64>,
    /// Replaces the preset's, or parts of it. If fuel or CO2 has a price, a type needs this, a preset or a consumption.
    #[serde(default, skip_serializing_if = "is_default")]
    pub engine: Option<Engine>,
    /// The fleet's own figures, to which the engine is fitted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub consumption: Option<Consumption>,
    /// The problem's unless given.
    #[serde(default, deserialize_with = "fuel", skip_serializing_if = "is_default")]
    pub(crate) fuel: Option<Fuel>,
    /// It is electric, and its day may use no more than this. An electric preset has its own.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub battery_kwh: Option<f64>,
    /// The id of the depot where it starts; any unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub depot: Option<String>,
    /// The id of the depot where its day ends; where it started unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub end_depot: Option<String>,
    /// Its day ends at its last stop.
    #[serde(default, skip_serializing_if = "is_default")]
    pub open_end: bool,
    /// Earliest departure and latest end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) shift: Option<[Time; 2]>,
    /// Limits beside kg, such as {"pallets": 8}. It has no limit in a unit that it leaves out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Amounts,
    /// What it has or may do, such as "fridge".
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// Each that is given replaces the problem's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub prices: Option<VehiclePrices>,
    /// For its whole day; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_distance_km: Option<f64>,
    /// For its whole day; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_driving_s: Option<f64>,
    /// Clients in its whole day; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_stops: Option<u32>,
    /// Its speed, as a share of the travel's; 1 unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub speed_factor: Option<f64>,
    /// It makes one trip unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reloads: Option<Reloads>,
    /// Breaks that must start within a window.
    #[serde(default, skip_serializing_if = "is_default")]
    pub breaks: Vec<Break>,
    /// The break that is owed after so much driving.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rest: Option<Rest>,
    /// Breaks that it takes in this order, however short its day is. Not with `breaks` or `rest`.
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::REQUIRED_BREAKS }, _, _>",
        skip_serializing_if = "is_default"
    )]
    pub required_breaks: Vec<RequiredBreak>,
    /// Which of the travel's `profiles` it drives on; the travel's own matrix unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub profile: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl VehicleType {
    /// Any number of trucks, with no fixed cost. Give it a `capacity_kg` or a `preset`.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            ..Self::default()
        }
    }

    /// Lets it burn this in place of the problem's fuel.
    pub fn set_fuel(&mut self, fuel: Option<greenhaul_core::Fuel>) {
        self.fuel = fuel.map(Fuel::spelled);
    }

    /// Its own, or else its preset's.
    pub(crate) fn battery(&self) -> Option<f64> {
        self.battery_kwh
            .or_else(|| self.preset?.core().battery_kwh())
    }

    /// The preset of its size, if it says what it runs on or what it uses, and names no engine.
    pub(crate) fn assumed_preset(&self) -> Option<Preset> {
        let needs_engine =
            self.battery_kwh.is_some() || self.consumption.is_some() || self.fuel.is_some();
        self.preset_of_size().filter(|_| needs_engine)
    }

    /// `None` if it names a preset or an engine.
    pub(crate) fn preset_of_size(&self) -> Option<Preset> {
        let capacity_kg = self
            .capacity_kg
            .filter(|_| self.preset.is_none() && self.engine.is_none())?;
        Some(Preset::of_size(capacity_kg, self.battery_kwh.is_some()))
    }
}

/// The three presets, at the paper's fixed costs.
pub(crate) fn paper_fleet() -> Vec<VehicleType> {
    let vehicle = |(preset, fixed_cost)| VehicleType {
        id: format!("{preset:?}"),
        preset: Some(preset),
        fixed_cost,
        ..VehicleType::default()
    };
    [(Preset::L1, 38.0), (Preset::L2, 44.0), (Preset::M, 54.0)]
        .map(vehicle)
        .into()
}

/// A place where routes may start and end. Give x and y in km, or lat and lon.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Depot {
    /// Unique among the depots.
    pub id: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) x: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) y: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lat: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lon: Option<f64>,
    /// Paid once if any route starts or ends here.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub opening_cost: f64,
    /// For deliveries, and again for pickups; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub capacity_kg: Option<f64>,
    /// A name for its place. Clients with the same need no setup straight after it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub location: Option<String>,
    /// Earliest departure and latest return.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) window: Option<[Time; 2]>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// A place to visit once. Give x and y in km, or lat and lon.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Client {
    /// Unique among the clients.
    pub id: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) x: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) y: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lat: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lon: Option<f64>,
    /// Brought from the depot.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub delivery_kg: f64,
    /// Taken to the depot.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub pickup_kg: f64,
    /// How long the visit takes.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub service_s: f64,
    /// Added to its service, unless the truck comes straight from a site of the same `location`.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub setup_s: f64,
    /// A name that sites at one place share.
    #[serde(default, skip_serializing_if = "is_default")]
    pub location: Option<String>,
    /// By the id of a vehicle type, seconds in place of `service_s`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service_per_type: BTreeMap<String, f64>,
    /// By the id of a vehicle type, seconds in place of `setup_s`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup_per_type: BTreeMap<String, f64>,
    /// When service may start.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) window: Option<[Time; 2]>,
    /// Several windows, in order, in place of `window`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) windows: Option<Vec<[Time; 2]>>,
    /// Brought from the depot, in units beside kg, such as {"pallets": 2}.
    #[serde(default, skip_serializing_if = "is_default")]
    pub delivery: Amounts,
    /// Taken to the depot, in units beside kg.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pickup: Amounts,
    /// Its truck must have them all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// The trip that serves it leaves no earlier.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) release: Option<Time>,
    /// Service may start so long after its last window closes; the problem's unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_late_s: Option<f64>,
    /// From 0 to 100. A plan serves the highest sum of priorities, and then the most clients.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0, max = 100))]
    pub priority: u32,
    /// Makes it optional: leaving it out costs this.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub skip_cost: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}
