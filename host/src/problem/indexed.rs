//! A valid problem, with its ids indexed and its numbers in the core's types.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use greenhaul_core as core;

use crate::domain::problem::ProblemFile;
use crate::error::Error;
use crate::words::quoted;

/// How a problem gives positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coordinates {
    Plane,
    Geographic,
    /// Some site has none, which only a matrix allows.
    Missing,
}

#[derive(Clone, Debug)]
pub(crate) enum Roads {
    Straight(core::Straight),
    Zones(f64, Vec<core::Zone>),
    /// Shared, as they may take hundreds of megabytes.
    Matrix(Arc<Vec<f64>>, Arc<Vec<f64>>),
}

/// The road profiles: each kind of table, one profile's after another. They are shared, as they may be large.
#[derive(Clone, Debug, Default)]
pub(crate) struct Profiles {
    pub distances_m: Arc<Vec<f64>>,
    pub durations_s: Arc<Vec<f64>>,
    /// Of the profiles that have any.
    pub tolls: Arc<Vec<f64>>,
}

/// The core's side tables. One is empty unless some key gives it a rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fleet {
    /// The names of the units beside kg, in the core's order.
    pub units: Vec<String>,
    /// The skills that clients need, one for each bit.
    pub skills: Vec<String>,
    pub client_rules: Vec<core::ClientRules>,
    pub vehicle_rules: Vec<core::VehicleRules>,
    pub shipments: Vec<core::Shipment>,
    pub visit_times: Vec<core::VisitTime>,
    pub required_breaks: Vec<core::RequiredBreak>,
    /// By client, the index of its shipment.
    pub shipment_index: HashMap<usize, usize>,
}

/// A valid problem.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) file: ProblemFile,
    pub(crate) coordinates: Coordinates,
    pub(crate) prices: core::Prices,
    pub(crate) fuel: core::Fuel,
    pub(crate) departure: core::Departure,
    pub(crate) depots: Vec<core::Depot>,
    pub(crate) clients: Vec<core::Client>,
    pub(crate) vehicle_types: Vec<core::VehicleType>,
    pub(crate) roads: Roads,
    pub(crate) profiles: Profiles,
    pub(crate) speed_profile: Vec<core::Period>,
    pub(crate) fleet: Fleet,
    /// By id.
    pub(crate) depot_index: HashMap<String, usize>,
    pub(crate) client_index: HashMap<String, usize>,
    pub(crate) vehicle_index: HashMap<String, usize>,
    pub(crate) warnings: Vec<String>,
    pub(crate) assumptions: Vec<String>,
    pub(crate) reading: Vec<String>,
}

impl Problem {
    /// What looks like a mistake but may be meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The defaults that stood in for what spreadsheets did not say.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// How spreadsheets were read: each tab, what its columns were taken for, the rows left out, and every doubt.
    pub fn reading(&self) -> &[String] {
        &self.reading
    }

    pub(crate) fn core(&self) -> core::Problem<'_> {
        let travel = match &self.roads {
            Roads::Straight(line) => core::Travel::Straight(*line),
            Roads::Zones(speed_kmh, zones) => core::Travel::Zones {
                speed_kmh: *speed_kmh,
                zones,
            },
            Roads::Matrix(distances_m, durations_s) => core::Travel::Matrix {
                distances_m,
                durations_s,
            },
        };
        let mut problem =
            core::Problem::new(&self.depots, &self.clients, &self.vehicle_types, travel);
        problem.prices = self.prices;
        problem.fuel = self.fuel;
        problem.departure = self.departure;
        problem.client_rules = &self.fleet.client_rules;
        problem.vehicle_rules = &self.fleet.vehicle_rules;
        problem.shipments = &self.fleet.shipments;
        problem.road_profiles =
            core::RoadProfiles::new(&self.profiles.distances_m, &self.profiles.durations_s);
        problem.tolls = &self.profiles.tolls;
        problem.visit_times = &self.fleet.visit_times;
        problem.required_breaks = &self.fleet.required_breaks;
        problem.max_open_depots = self.file.max_open_depots;
        problem.buffer_s = self.file.buffer_s;
        problem.speed_profile = self.profile();
        problem.grid_co2_kg_per_kwh = self.file.grid_co2_kg_per_kwh.unwrap_or(0.0);
        problem
    }

    pub(crate) fn profile(&self) -> core::SpeedProfile<'_> {
        core::SpeedProfile::new(&self.speed_profile)
    }

    /// The name without folders, for a page that may be passed on.
    pub(crate) fn short_name(&self) -> String {
        let first = self.name.split(" + ").next().unwrap_or_default();
        Path::new(first)
            .file_name()
            .map_or(first.into(), |name| name.to_string_lossy().into_owned())
    }

    pub(crate) fn client_id(&self, client: usize) -> &str {
        &self.file.clients()[client].id
    }

    /// Depots come first, then clients.
    pub(crate) fn site_id(&self, site: usize) -> &str {
        site.checked_sub(self.depots.len()).map_or_else(
            || self.file.depots[site].id.as_str(),
            |client| self.client_id(client),
        )
    }

    pub(crate) fn position(&self, site: usize) -> core::Point {
        site.checked_sub(self.depots.len()).map_or_else(
            || self.depots[site].position,
            |client| self.clients[client].position,
        )
    }

    pub(crate) fn has_matrix(&self) -> bool {
        matches!(self.roads, Roads::Matrix(..))
    }

    pub(crate) fn has_zones(&self) -> bool {
        matches!(self.roads, Roads::Zones(..))
    }

    pub(crate) fn sites(&self) -> usize {
        self.depots.len() + self.clients.len()
    }

    /// Km as the crow flies, if there are positions.
    pub(crate) fn direct_km(&self, from: core::Point, to: core::Point) -> Option<f64> {
        let mut line = core::Straight::at(1.0);
        line.geographic = self.coordinates == Coordinates::Geographic;
        (self.coordinates != Coordinates::Missing).then(|| line.leg(from, to).metres / 1000.0)
    }

    /// A site as messages name it.
    pub(crate) fn site_name(&self, site: usize) -> String {
        format!(
            "{} {}",
            if site < self.depots.len() {
                "depot"
            } else {
                "client"
            },
            quoted(self.site_id(site))
        )
    }

    /// The core's error, with names for its indexes.
    pub(crate) fn explain(&self, error: &core::Error) -> Error {
        let place = match error.subject() {
            Some(core::Subject::Prices) => "prices".into(),
            Some(core::Subject::Fuel) => "fuel".into(),
            Some(core::Subject::Travel) => "travel".into(),
            Some(core::Subject::Zone(zone)) => format!("travel.zones[{zone}]"),
            Some(core::Subject::Road(from, to)) => format!(
                "travel from {} to {}",
                self.site_name(from),
                self.site_name(to)
            ),
            Some(core::Subject::Depot(depot)) => self.site_name(depot),
            Some(core::Subject::Client(client)) => self.site_name(self.depots.len() + client),
            Some(core::Subject::VehicleType(index)) => format!(
                "vehicle type {}",
                quoted(&self.file.vehicle_types[index].id)
            ),
            Some(core::Subject::Shipment(index)) => format!("shipments[{index}]"),
            None if matches!(error, core::Error::Unsupported { .. }) => {
                return Error::input(format!("{error}; solve it with the algorithm auto"))
                    .within(&self.name);
            }
            _ => return Error::input(error),
        };
        Error::input(error).within(place)
    }
}
