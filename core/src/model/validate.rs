//! Refuses, before any search, every value that could overflow or make no sense.

use core::fmt;
use core::ops::RangeInclusive;

use crate::{Engine, Point, Problem, Rounding, Travel, Window, Zone};

/// The largest problem that the core takes.
pub mod limits {
    /// Clients in a problem.
    pub const CLIENTS: usize = 20_000;
    /// Candidate depots.
    pub const DEPOTS: usize = 256;
    /// Vehicle types.
    pub const VEHICLE_TYPES: usize = 32;
    /// Speed zones.
    pub const ZONES: usize = 32;
    /// Stops on one route. Further clients go on other routes.
    pub const STOPS: usize = 2_000;
    /// Any time or duration: a little over three years.
    pub const SECONDS: f64 = 1e8;
}

/// The part of a problem that an [`Error`] is about. Indexes count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Subject {
    Prices,
    Fuel,
    Travel,
    Zone(usize),
    /// The matrix cell from one site to another.
    Road(usize, usize),
    Depot(usize),
    Client(usize),
    VehicleType(usize),
    Day,
    Trip(usize),
    Options,
}

/// Why a problem was refused.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are named for what they hold")]
pub enum Error {
    /// More of something than a limit or the storage allows.
    TooMany {
        what: &'static str,
        found: usize,
        limit: usize,
    },
    /// A number outside its range, or not a number.
    Range {
        subject: Subject,
        key: &'static str,
        found: f64,
        min: f64,
        max: f64,
    },
    /// Another broken rule, with the way to mend it.
    Rule {
        subject: Subject,
        rule: &'static str,
    },
}

impl Error {
    /// The part of the problem at fault, if it is one part.
    pub fn subject(&self) -> Option<Subject> {
        match *self {
            Self::TooMany { .. } => None,
            Self::Range { subject, .. } | Self::Rule { subject, .. } => Some(subject),
        }
    }
}

/// Leaves out the subject, which callers know by name.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooMany { what, found, limit } => {
                write!(f, "{found} {what}, but the limit is {limit}")
            }
            Self::Range {
                key,
                found,
                min,
                max,
                ..
            } if found.abs() < 1e16 => {
                write!(f, "{key} is {found}; it must be between {min} and {max}")
            }
            Self::Range { key, min, max, .. } => write!(f, "{key} must be between {min} and {max}"),
            Self::Rule { rule, .. } => f.write_str(rule),
        }
    }
}

impl core::error::Error for Error {}

pub(crate) const AMOUNT: RangeInclusive<f64> = 0.0..=1e12;
pub(crate) const TIME: RangeInclusive<f64> = 0.0..=limits::SECONDS;
const SPEED: RangeInclusive<f64> = 0.01..=1e5;
const KILOMETRES: RangeInclusive<f64> = -1e7..=1e7;

pub(crate) fn at_most(what: &'static str, found: usize, limit: usize) -> Result<(), Error> {
    if found > limit {
        Err(Error::TooMany { what, found, limit })
    } else {
        Ok(())
    }
}

impl Subject {
    pub(crate) fn range(
        self,
        key: &'static str,
        found: f64,
        range: RangeInclusive<f64>,
    ) -> Result<(), Error> {
        if range.contains(&found) {
            return Ok(());
        }
        Err(Error::Range {
            subject: self,
            key,
            found,
            min: *range.start(),
            max: *range.end(),
        })
    }

    pub(crate) fn require(self, holds: bool, rule: &'static str) -> Result<(), Error> {
        if holds {
            Ok(())
        } else {
            Err(Error::Rule {
                subject: self,
                rule,
            })
        }
    }

    fn limit(self, key: &'static str, found: f64, range: RangeInclusive<f64>) -> Result<(), Error> {
        if found == f64::INFINITY {
            Ok(())
        } else {
            self.range(key, found, range)
        }
    }

    fn window(self, [opens, closes]: Window) -> Result<(), Error> {
        self.range("window", opens, TIME)?;
        self.limit("window", closes, TIME)?;
        self.require(
            opens <= closes,
            "the window closes before it opens; past midnight, let the hours run on: write 23:00 to 25:00, not 23:00 to 01:00",
        )
    }

    fn position(self, [x, y]: Point, geographic: bool) -> Result<(), Error> {
        if geographic {
            self.range("lon", x, -180.0..=180.0)?;
            return self.range("lat", y, -90.0..=90.0);
        }
        self.range("x", x, KILOMETRES)?;
        self.range("y", y, KILOMETRES)
    }

    fn engine(self, engine: &Engine) -> Result<(), Error> {
        for (key, found) in [
            ("curb_kg", engine.curb_kg),
            ("friction", engine.friction),
            ("speed_rps", engine.speed_rps),
            ("displacement_l", engine.displacement_l),
            ("drag", engine.drag),
            ("frontal_area_m2", engine.frontal_area_m2),
            ("rolling_resistance", engine.rolling_resistance),
            ("accessory_kw", engine.accessory_kw),
        ] {
            self.range(key, found, 0.0..=1e6)?;
        }
        self.range(
            "drivetrain_efficiency",
            engine.drivetrain_efficiency,
            0.01..=1.0,
        )?;
        self.range("engine_efficiency", engine.engine_efficiency, 0.01..=1.0)
    }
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
        self.validate_prices()?;
        self.validate_travel()?;
        self.validate_sites()?;
        self.validate_fleet()?;
        self.day.map_or(Ok(()), |day| day.validate(self))
    }

    fn validate_prices(&self) -> Result<(), Error> {
        for (key, found) in [
            ("fuel_per_l", self.prices.fuel_per_l),
            ("co2_per_kg", self.prices.co2_per_kg),
            ("wait_per_min", self.prices.wait_per_min),
            ("distance_per_km", self.prices.distance_per_km),
            ("duration_per_min", self.prices.duration_per_min),
        ] {
            Subject::Prices.range(key, found, 0.0..=1e9)?;
        }
        Subject::Fuel.range("heating_kj_per_g", self.fuel.heating_kj_per_g, 0.1..=1e3)?;
        Subject::Fuel.range("density_g_per_l", self.fuel.density_g_per_l, 0.01..=1e5)?;
        Subject::Fuel.range("co2_kg_per_l", self.fuel.co2_kg_per_l, 0.0..=1e3)
    }

    fn validate_sites(&self) -> Result<(), Error> {
        let geographic = matches!(self.travel, Travel::Straight(line) if line.geographic);
        for (index, depot) in self.depots.iter().enumerate() {
            let subject = Subject::Depot(index);
            subject.position(depot.position, geographic)?;
            subject.range("opening_cost", depot.opening_cost, AMOUNT)?;
            subject.limit("capacity_kg", depot.capacity_kg, AMOUNT)?;
            subject.window(depot.window)?;
        }
        for (index, client) in self.clients.iter().enumerate() {
            let subject = Subject::Client(index);
            subject.position(client.position, geographic)?;
            subject.range("delivery_kg", client.delivery_kg, AMOUNT)?;
            subject.range("pickup_kg", client.pickup_kg, AMOUNT)?;
            subject.range("service_s", client.service_s, TIME)?;
            subject.window(client.window)?;
        }
        Ok(())
    }

    fn validate_fleet(&self) -> Result<(), Error> {
        for (index, vehicle) in self.vehicle_types.iter().enumerate() {
            let subject = Subject::VehicleType(index);
            subject.range("capacity_kg", vehicle.capacity_kg, AMOUNT)?;
            subject.range("fixed_cost", vehicle.fixed_cost, AMOUNT)?;
            subject.limit("max_duration_s", vehicle.max_duration_s, TIME)?;
            match &vehicle.engine {
                Some(engine) => subject.engine(engine)?,
                None => subject.require(
                    self.prices.fuel_per_l == 0.0 && self.prices.co2_per_kg == 0.0,
                    "fuel or CO2 has a price, but this type has no engine; give it a preset (L1, L2 or M) or an engine",
                )?,
            }
        }
        Ok(())
    }

    fn validate_travel(&self) -> Result<(), Error> {
        match self.travel {
            Travel::Straight(line) => {
                Subject::Travel.range("speed_kmh", line.speed_kmh, SPEED)?;
                Subject::Travel.range("detour_factor", line.detour_factor, 0.01..=100.0)?;
                match line.rounding {
                    Rounding::None => Ok(()),
                    Rounding::Up(km) | Rounding::Down(km) | Rounding::Nearest(km) => {
                        Subject::Travel.range("step_km", km, 1e-6..=1e3)
                    }
                }
            }
            Travel::Zones { speed_kmh, zones } => {
                Subject::Travel.range("speed_kmh", speed_kmh, SPEED)?;
                validate_zones(zones)
            }
            Travel::Matrix {
                distances_m,
                durations_s,
            } => validate_matrix(self.sites(), distances_m, durations_s),
        }
    }
}

fn validate_zones(zones: &[Zone]) -> Result<(), Error> {
    at_most("zones", zones.len(), limits::ZONES)?;
    for (index, zone) in zones.iter().enumerate() {
        let subject = Subject::Zone(index);
        subject.range("speed_kmh", zone.speed_kmh, SPEED)?;
        subject.position(zone.min, false)?;
        subject.position(zone.max, false)?;
        subject.require(
            zone.min[0] < zone.max[0] && zone.min[1] < zone.max[1],
            "min must be below max in both x and y",
        )?;
        for other in &zones[..index] {
            let apart = (0..2)
                .any(|axis| zone.max[axis] <= other.min[axis] || other.max[axis] <= zone.min[axis]);
            subject.require(
                apart || zone.holds(other) || other.holds(zone),
                "it overlaps an earlier zone in part; zones must be nested or apart",
            )?;
        }
    }
    Ok(())
}

fn validate_matrix(sites: usize, distances_m: &[f64], durations_s: &[f64]) -> Result<(), Error> {
    Subject::Travel.require(
        distances_m.len() == sites * sites && durations_s.len() == sites * sites,
        "distances_m and durations_s need a row and a column for each depot and client",
    )?;
    for (cell, (&metres, &seconds)) in distances_m.iter().zip(durations_s).enumerate() {
        let subject = Subject::Road(cell / sites, cell % sites);
        subject.limit("distances_m", metres, AMOUNT)?;
        if seconds != 0.0 {
            // A vanishing duration would make the drag infinite.
            subject.limit("durations_s", seconds, 1e-6..=limits::SECONDS)?;
        }
    }
    Ok(())
}
