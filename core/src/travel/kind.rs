//! The three kinds of travel.

use super::straight::{Rounding, Straight};
use super::zone::{Zone, validate_zones};
use crate::error::{AMOUNT, Error, SPEED, Subject};
use crate::limits;

/// How trucks move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Travel<'a> {
    /// As the crow flies, at one speed.
    Straight(Straight),
    /// On a street grid with rectangles of their own speed.
    Zones {
        /// The speed outside every zone.
        speed_kmh: f64,
        /// Nested or disjoint; the innermost one around a point counts.
        zones: &'a [Zone],
    },
    /// By road. Both tables are row after row of sites; infinity means no road.
    Matrix {
        /// Metres.
        distances_m: &'a [f64],
        /// Seconds.
        durations_s: &'a [f64],
    },
}

/// More road matrices, each laid out as in [`Travel::Matrix`], one after another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoadProfiles<'a> {
    /// Metres.
    pub distances_m: &'a [f64],
    /// Seconds.
    pub durations_s: &'a [f64],
}

impl<'a> RoadProfiles<'a> {
    pub(crate) const NONE: Self = Self::new(&[], &[]);

    /// From all their distances and all their durations.
    pub const fn new(distances_m: &'a [f64], durations_s: &'a [f64]) -> Self {
        Self {
            distances_m,
            durations_s,
        }
    }
}

impl Travel<'_> {
    /// Whether no detour is ever quicker than the direct leg.
    pub fn is_metric(&self) -> bool {
        match self {
            Self::Straight(line) => matches!(line.rounding, Rounding::None | Rounding::Up(_)),
            Self::Zones { .. } => true,
            Self::Matrix { .. } => false,
        }
    }

    /// Whether positions are longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        matches!(self, Self::Straight(line) if line.geographic)
    }

    /// With zones, the lowest and the highest speed in km/h.
    pub(crate) fn zone_speeds(&self) -> Option<[f64; 2]> {
        let Self::Zones { speed_kmh, zones } = *self else {
            return None;
        };
        let speeds = zones.iter().map(|zone| zone.speed_kmh);
        Some([f64::min, f64::max].map(|pick| speeds.clone().fold(speed_kmh, pick)))
    }

    pub(crate) fn validate(&self, sites: usize) -> Result<(), Error> {
        match *self {
            Self::Straight(line) => line.validate(),
            Self::Zones { speed_kmh, zones } => {
                Subject::Travel.range("speed_kmh", speed_kmh, SPEED)?;
                validate_zones(zones)
            }
            Self::Matrix {
                distances_m,
                durations_s,
            } => validate_matrix(sites, distances_m, durations_s),
        }
    }
}

pub(crate) fn validate_matrix(
    sites: usize,
    distances_m: &[f64],
    durations_s: &[f64],
) -> Result<(), Error> {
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
