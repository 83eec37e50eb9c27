//! A problem that has been read and found valid.

mod lower;
mod plausibility;

use std::collections::HashMap;
use std::path::Path;

use greenhaul_core as core;

use crate::error::{Error, Result};
use crate::formats::benchmark::{self, RoundingRule};
use crate::formats::problem::ProblemFile;
use crate::formats::{files, json};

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
    Matrix(Vec<f64>, Vec<f64>),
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
    /// By id.
    pub(crate) depot_index: HashMap<String, usize>,
    pub(crate) client_index: HashMap<String, usize>,
    pub(crate) vehicle_index: HashMap<String, usize>,
    pub(crate) warnings: Vec<String>,
}

impl Problem {
    /// Reads a problem file, or a Prodhon, Schneider, Solomon or VRPLIB file.
    ///
    /// # Errors
    /// If it cannot be read or is not a valid problem.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(
            &path.as_ref().display().to_string(),
            &files::read(path.as_ref())?,
        )
    }

    /// As [`Self::read`], from memory. `name` is used in messages.
    ///
    /// # Errors
    /// If it is not a valid problem.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::parse_rounded(name, bytes, None)
    }

    pub(crate) fn parse_rounded(
        name: &str,
        bytes: &[u8],
        rounding: Option<RoundingRule>,
    ) -> Result<Self> {
        Self::new(
            name,
            Self::file_from(bytes, rounding).map_err(|error| error.within(name))?,
        )
    }

    /// Not yet validated.
    pub(crate) fn file_from(bytes: &[u8], rounding: Option<RoundingRule>) -> Result<ProblemFile> {
        let text = files::decode(bytes)?;
        match benchmark::parse(&text, rounding) {
            Some(file) => file,
            None if rounding.is_some() => Err(Error::input(
                "--rounding is for benchmark files; in a problem file, set travel.rounding",
            )),
            None => json::parse(&text),
        }
    }

    pub(crate) fn new(name: &str, file: ProblemFile) -> Result<Self> {
        let mut problem = lower::lower(name, file).map_err(|error| error.within(name))?;
        let checked = plausibility::before_validation(&problem)
            .and_then(|()| {
                problem
                    .core()
                    .validate()
                    .map_err(|error| problem.explain(&error))
            })
            .and_then(|()| plausibility::warnings(&problem));
        problem.warnings = checked
            .map_err(|error| error.within(name))?
            .into_iter()
            .map(|warning| format!("{name}: {warning}"))
            .collect();
        Ok(problem)
    }

    /// For a file cut from a valid problem, where a few sites alone might look implausible.
    pub(crate) fn part_of(whole: &Self, file: ProblemFile) -> Result<Self> {
        lower::lower(&whole.name, file)
    }

    /// What looks like a mistake but may be meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The problem file's text.
    pub fn to_json(&self) -> String {
        json::to_text(&self.file)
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
        problem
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
            crate::words::quoted(self.site_id(site))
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
                crate::words::quoted(&self.file.vehicle_types[index].id)
            ),
            _ => return Error::input(error),
        };
        Error::input(error).within(place)
    }
}
