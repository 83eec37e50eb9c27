//! The plan file, version 1.
//!
//! A plan that is read needs only its decisions: depot, vehicle type and the order of stops.
//! A figure that it leaves out is NaN.

use std::sync::Arc;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bounds::{at_most, current_version, version};
use super::day::{DayRecord, Goods, Part};
use super::fleet::Amounts;
use super::keys::{Meta, is_default};
use super::problem::Matrix;

fn unstated() -> f64 {
    f64::NAN
}

fn is_unstated(figure: &f64) -> bool {
    figure.is_nan()
}

/// Which depots to open, which trucks to send, and in what order.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(from = "PlanFile", into = "PlanFile")]
#[non_exhaustive]
pub struct Plan {
    /// The format's version.
    pub version: u32,
    pub(crate) meta: Meta,
    /// Money.
    pub cost: Cost,
    /// Distance, time, fuel and CO2.
    pub totals: Totals,
    /// The depots where routes start or end.
    pub open_depots: Vec<String>,
    /// The file had no `open_depots`, so an empty list does not claim that none is open.
    pub(crate) omits_open_depots: bool,
    /// One for each trip.
    pub routes: Vec<Route>,
    /// The clients on no route, and why.
    pub unserved: Vec<Unserved>,
    pub(crate) day: Option<DayRecord>,
    /// How to repeat the search.
    pub search: SearchRecord,
    pub(crate) roads: Option<Arc<RoadTable>>,
}

/// The matrix that a router gave, so that the plan can be checked and replanned without it.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "Roads")]
pub(crate) struct RoadTable {
    /// `[lon, lat]` of the depots, and then of the clients.
    pub sites: Vec<[f64; 2]>,
    pub distances_m: Matrix,
    pub durations_s: Matrix,
}

// A `Plan` as it is written. It differs in that `open_depots` may be absent.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename = "Plan", expecting = "struct Plan")]
#[schemars(inline)]
struct PlanFile {
    /// The format's version.
    #[serde(default = "current_version", deserialize_with = "version")]
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    /// The problem's `meta`.
    #[serde(default, skip_serializing_if = "is_default")]
    meta: Meta,
    /// Money.
    #[serde(default)]
    cost: Cost,
    /// Distance, time, fuel and CO2.
    #[serde(default = "Totals::unstated")]
    totals: Totals,
    /// The depots where routes start or end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Vec<String>")]
    open_depots: Option<Vec<String>>,
    /// One for each trip.
    #[serde(deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    routes: Vec<Route>,
    /// The clients on no route, and why.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    unserved: Vec<Unserved>,
    /// In a replanned day, how it differs from the problem.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    day: Option<DayRecord>,
    /// How to repeat the search.
    #[serde(default)]
    search: SearchRecord,
    /// With a router: its matrix. It counts unless the problem has one of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    roads: Option<Arc<RoadTable>>,
}

impl From<PlanFile> for Plan {
    fn from(mut file: PlanFile) -> Self {
        // Version 0.1.0 saved a plan of decisions alone with no cost, but with zeros for the rest.
        if file.cost.total.is_nan()
            && file.totals == Totals::default()
            && file.open_depots == Some(Vec::new())
        {
            (file.totals, file.open_depots) = (Totals::unstated(), None);
        }
        Self {
            version: file.version,
            meta: file.meta,
            cost: file.cost,
            totals: file.totals,
            omits_open_depots: file.open_depots.is_none(),
            open_depots: file.open_depots.unwrap_or_default(),
            routes: file.routes,
            unserved: file.unserved,
            day: file.day,
            search: file.search,
            roads: file.roads,
        }
    }
}

impl From<Plan> for PlanFile {
    fn from(plan: Plan) -> Self {
        Self {
            version: plan.version,
            meta: plan.meta,
            cost: plan.cost,
            totals: plan.totals,
            open_depots: Some(plan.open_depots)
                .filter(|ids| !(plan.omits_open_depots && ids.is_empty())),
            routes: plan.routes,
            unserved: plan.unserved,
            day: plan.day,
            search: plan.search,
            roads: plan.roads,
        }
    }
}

impl Plan {
    pub(crate) fn states_every_figure(&self) -> bool {
        let Totals {
            distance_km,
            duration_s,
            wait_s,
            fuel_l,
            co2_kg,
            energy_kwh: _,
            co2_ttw_kg: _,
            co2_wtw_kg: _,
            utilisation,
        } = self.totals;
        let sums = [
            distance_km,
            duration_s,
            wait_s,
            fuel_l,
            co2_kg,
            utilisation,
            self.cost.total,
        ];
        let of_stop = |stop: &Stop| {
            [
                stop.arrive_s,
                stop.start_s,
                stop.leave_s,
                stop.load_kg,
                stop.co2_kg,
            ]
        };
        let complete = |route: &Route| {
            route.legs.len() == route.stops.len() + 1
                && (route.stops.iter().flat_map(of_stop))
                    .chain(route.legs.iter().flat_map(Leg::figures))
                    .chain([route.depart_s, route.return_s])
                    .all(f64::is_finite)
        };
        sums.into_iter()
            .chain(self.cost.parts())
            .all(f64::is_finite)
            && self.open_depots.is_empty() == self.routes.is_empty()
            && self.routes.iter().all(complete)
    }

    /// For a replanned day, what changed and what that costs or saves, in words.
    pub fn changes(&self) -> &[String] {
        self.day.as_ref().map_or(&[], |day| &day.changes)
    }

    /// For a replanned day, what its state may have left out.
    pub fn warnings(&self) -> &[String] {
        self.day.as_ref().map_or(&[], |day| &day.warnings)
    }
}

/// Money, by what it is spent on.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Cost {
    /// The sum of the rest.
    #[serde(skip_serializing_if = "is_unstated")]
    pub total: f64,
    /// Opening costs.
    #[serde(skip_serializing_if = "is_unstated")]
    pub depots: f64,
    /// Fixed costs.
    #[serde(skip_serializing_if = "is_unstated")]
    pub vehicles: f64,
    /// Fuel.
    #[serde(skip_serializing_if = "is_unstated")]
    pub fuel: f64,
    /// The price of emissions.
    #[serde(skip_serializing_if = "is_unstated")]
    pub co2: f64,
    /// The price of waiting.
    #[serde(skip_serializing_if = "is_unstated")]
    pub waiting: f64,
    /// The price of distance.
    #[serde(skip_serializing_if = "is_unstated")]
    pub distance: f64,
    /// The price of route duration.
    #[serde(skip_serializing_if = "is_unstated")]
    pub duration: f64,
    /// The price of time at the wheel, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub driving: Option<f64>,
    /// The price of starting late, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub lateness: Option<f64>,
    /// The price of leaving out optional clients, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub skipped: Option<f64>,
    /// Electricity, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub electricity: Option<f64>,
    /// The price of time at clients, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub service: Option<f64>,
    /// Tolls, if there are any.
    #[serde(skip_serializing_if = "is_default")]
    pub tolls: Option<f64>,
}

impl Default for Cost {
    fn default() -> Self {
        Self::from_parts([unstated(); 13])
    }
}

impl Cost {
    pub(crate) const PARTS: [&str; 13] = [
        "depots",
        "vehicles",
        "fuel",
        "co2",
        "waiting",
        "distance",
        "duration",
        "driving",
        "lateness",
        "skipped",
        "electricity",
        "service",
        "tolls",
    ];

    pub(crate) fn from_parts(parts: [f64; 13]) -> Self {
        let [
            depots,
            vehicles,
            fuel,
            co2,
            waiting,
            distance,
            duration,
            rest @ ..,
        ] = parts.map(tidy);
        let [driving, lateness, skipped, electricity, service, tolls] =
            rest.map(|part| (part > 0.0).then_some(part));
        Self {
            total: tidy(parts.iter().sum()),
            depots,
            vehicles,
            fuel,
            co2,
            waiting,
            distance,
            duration,
            driving,
            lateness,
            skipped,
            electricity,
            service,
            tolls,
        }
    }

    pub(crate) fn parts(&self) -> [f64; 13] {
        [
            self.depots,
            self.vehicles,
            self.fuel,
            self.co2,
            self.waiting,
            self.distance,
            self.duration,
            self.driving.unwrap_or(0.0),
            self.lateness.unwrap_or(0.0),
            self.skipped.unwrap_or(0.0),
            self.electricity.unwrap_or(0.0),
            self.service.unwrap_or(0.0),
            self.tolls.unwrap_or(0.0),
        ]
    }
}

/// To a millionth, which is below every tolerance and spares readers the noise of floating point.
pub(crate) fn tidy(figure: f64) -> f64 {
    if figure.abs() < 1e9 {
        (figure * 1e6).round() / 1e6 + 0.0
    } else {
        figure
    }
}

/// Sums over all routes. Fuel and CO2 are modelled, not measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Totals {
    /// Driven.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub distance_km: f64,
    /// From departure to return.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub duration_s: f64,
    /// For windows to open.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub wait_s: f64,
    /// Burnt by the vehicle types that have an engine.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub fuel_l: f64,
    /// From that fuel, and from the grid for electric types. The CO2 price applies to it.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub co2_kg: f64,
    /// Used by electric types, if there is any.
    #[serde(skip_serializing_if = "is_default")]
    pub energy_kwh: Option<f64>,
    /// CO2e from the exhaust alone (tank to wheel), if any fuel or electricity is used.
    #[serde(skip_serializing_if = "is_default")]
    pub co2_ttw_kg: Option<f64>,
    /// That, and what making the fuel and the electricity emits (well to wheel), if that is known for every fuel used.
    #[serde(skip_serializing_if = "is_default")]
    pub co2_wtw_kg: Option<f64>,
    /// The routes' greatest loads over their capacities, from 0 to 1.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub utilisation: f64,
}

impl Totals {
    pub(crate) fn unstated() -> Self {
        Self {
            distance_km: unstated(),
            duration_s: unstated(),
            wait_s: unstated(),
            fuel_l: unstated(),
            co2_kg: unstated(),
            energy_kwh: None,
            co2_ttw_kg: None,
            co2_wtw_kg: None,
            utilisation: unstated(),
        }
    }
}

/// One trip of a truck. Without reloads, that is its whole day.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Route {
    /// Stays the same when the day is replanned.
    #[serde(default)]
    pub id: String,
    /// Where it starts, and ends unless `end_depot` or an open end says otherwise.
    pub depot: String,
    /// Where it ends, if that is another depot.
    #[serde(default, skip_serializing_if = "is_default")]
    pub end_depot: Option<String>,
    /// What drives it.
    pub vehicle_type: String,
    /// Names the truck, and is the same for all trips of its day. Without it, the trip has a truck of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub vehicle: Option<String>,
    /// When it leaves the depot.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub depart_s: f64,
    /// When it is back; with an open end, when it leaves its last stop.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub return_s: f64,
    /// Present once the truck has left: when it goes on from its last served stop.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ready_s: Option<f64>,
    /// It was back at a depot before the day was replanned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub returned: bool,
    /// It goes no further. Unless it has returned, it ends where it stands.
    #[serde(default, skip_serializing_if = "is_default")]
    pub broken_down: bool,
    /// After a breakdown: how long another truck takes to load its goods.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) transfer_s: Option<f64>,
    /// No road leads from where it stands to its depot, so it ends there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) stranded: bool,
    /// Goods that were loaded, but that this route will not deliver.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) undelivered: Vec<Goods>,
    /// The depot's `meta`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) depot_meta: Meta,
    /// The vehicle type's `meta`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) vehicle_meta: Meta,
    /// In order.
    #[serde(deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub stops: Vec<Stop>,
    /// One more than the stops.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS + 1 }, _, _>")]
    pub legs: Vec<Leg>,
}

impl Route {
    /// The truck's name, or else its type.
    pub(crate) fn truck(&self) -> &str {
        self.vehicle.as_ref().unwrap_or(&self.vehicle_type)
    }

    pub(crate) fn distance_km(&self) -> f64 {
        self.legs.iter().map(|leg| leg.distance_km).sum()
    }

    pub(crate) fn fuel_l(&self) -> f64 {
        self.legs.iter().map(|leg| leg.fuel_l).sum()
    }

    pub(crate) fn energy_kwh(&self) -> f64 {
        self.legs
            .iter()
            .fold(0.0, |kwh, leg| kwh + leg.energy_kwh.unwrap_or(0.0))
    }
}

/// A visit to a client.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Stop {
    /// Its id.
    pub client: String,
    /// When the truck gets there. A break may follow before service starts.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub arrive_s: f64,
    /// When service starts, after any waiting.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub start_s: f64,
    /// When the truck goes on.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub leave_s: f64,
    /// On board on leaving.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub load_kg: f64,
    /// On board on leaving, in the other units.
    #[serde(default, skip_serializing_if = "is_default")]
    pub load: Amounts,
    /// How long after its last window closes service starts, if it is late.
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_s: Option<f64>,
    /// The client's modelled share of the route's CO2, by mass × direct distance from the depot.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub co2_kg: f64,
    /// That share for each tonne carried one km of direct distance.
    #[serde(default, skip_serializing_if = "is_default")]
    pub co2_g_per_tkm: Option<f64>,
    /// Served before the day was replanned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub done: bool,
    /// It is only taken to be done, as its route was on schedule. A later state may say otherwise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) assumed: bool,
    /// The truck was on its way here when the day was replanned, and so goes on to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) approached: bool,
    /// By its plan the truck has been serving it since then, and `start_s` is the time of the snapshot.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) begun_s: Option<f64>,
    /// The client's `meta`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// The drive to a stop, or back to the depot. With an open end the last is empty.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Leg {
    /// Its length.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub distance_km: f64,
    /// Driving time.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub duration_s: f64,
    /// Modelled.
    #[serde(default = "unstated", skip_serializing_if = "is_unstated")]
    pub fuel_l: f64,
    /// Modelled, for an electric type.
    #[serde(skip_serializing_if = "is_default")]
    pub energy_kwh: Option<f64>,
    /// With zones: the corners, both ends included.
    #[serde(skip_serializing_if = "is_default")]
    pub path: Option<Vec<[f64; 2]>>,
    /// From a router: the streets as `[lon, lat]`, both ends included.
    #[serde(skip_serializing_if = "is_default")]
    pub geometry: Option<Vec<[f64; 2]>>,
    /// With zones: one for each stretch of the path.
    #[serde(skip_serializing_if = "is_default")]
    pub speeds_kmh: Option<Vec<f64>>,
    /// Taken before setting off, on the road, or before service starts; in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<Pause>,
    /// In a replanned day, if it has waypoints: the stretches that the keys above add up.
    #[serde(
        deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub(crate) parts: Vec<Part>,
}

/// A break or rest that a driver takes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Pause {
    /// When it starts.
    pub start_s: f64,
    /// Its length.
    pub duration_s: f64,
}

impl Pause {
    /// From `start_s`, for `duration_s`.
    pub const fn new(start_s: f64, duration_s: f64) -> Self {
        Self {
            start_s,
            duration_s,
        }
    }

    pub(crate) fn end_s(&self) -> f64 {
        self.start_s + self.duration_s
    }
}

impl Leg {
    /// The spans from its arrival to the start of service that are not breaks.
    pub(crate) fn waits(&self, arrive_s: f64, start_s: f64) -> Vec<[f64; 2]> {
        let (mut now, mut waits) = (arrive_s, Vec::new());
        for pause in self.breaks.iter().chain([&Pause::new(start_s, 0.0)]) {
            if pause.start_s.min(start_s) > now {
                waits.push([now, pause.start_s.min(start_s)]);
            }
            now = now.max(pause.end_s());
        }
        waits
    }

    pub(crate) fn has_path(&self) -> bool {
        self.path.is_some() || self.speeds_kmh.is_some()
    }

    /// Its litres, or its kWh.
    pub(crate) fn used(&self) -> f64 {
        self.fuel_l + self.energy_kwh.unwrap_or(0.0)
    }

    /// Its distance, its duration and what it uses.
    pub(crate) fn figures(&self) -> [f64; 3] {
        [self.distance_km, self.duration_s, self.used()]
    }
}

/// A client on no route.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Unserved {
    /// Its id.
    pub client: String,
    /// `proved impossible`, `no place found`, or for an optional client `not worth it`.
    #[serde(default)]
    pub reason: String,
    /// Why, with the numbers.
    #[serde(default)]
    pub detail: String,
    /// The client's `meta`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// The options that repeat a search.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct SearchRecord {
    /// `auto`, `smaa` or `frr-mab`.
    pub algorithm: String,
    /// The seed.
    pub seed: u64,
    /// Done by each thread.
    pub iterations: u64,
}
