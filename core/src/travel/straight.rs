//! Straight lines on a plane, and great circles on the globe.

use super::leg::{Leg, Point};
use crate::error::{Error, SPEED, Subject};

pub(crate) const EARTH_RADIUS_KM: f64 = 6371.0088;

/// Straight-line travel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Straight {
    /// The one speed.
    pub speed_kmh: f64,
    /// Road length over straight length (1).
    pub detour_factor: f64,
    /// Positions are longitude and latitude, and lines are great circles (false).
    pub geographic: bool,
    /// What the classic benchmarks do to a length (nothing).
    pub rounding: Rounding,
}

/// Rounding of a leg's length to a multiple of so many km.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Rounding {
    #[default]
    None,
    Up(f64),
    Down(f64),
    Nearest(f64),
}

impl Straight {
    /// Unrounded straight lines on a plane.
    pub const fn at(speed_kmh: f64) -> Self {
        Self {
            speed_kmh,
            detour_factor: 1.0,
            geographic: false,
            rounding: Rounding::None,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        Subject::Travel.range("speed_kmh", self.speed_kmh, SPEED)?;
        Subject::Travel.range("detour_factor", self.detour_factor, 0.01..=100.0)?;
        match self.rounding {
            Rounding::None => Ok(()),
            Rounding::Up(km) | Rounding::Down(km) | Rounding::Nearest(km) => {
                Subject::Travel.range("step_km", km, 1e-6..=1e3)
            }
        }
    }

    /// The leg between two positions.
    #[inline]
    pub fn leg(&self, from: Point, to: Point) -> Leg {
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let direct = if self.geographic {
            great_circle_km(from, to)
        } else {
            libm::sqrt(dx * dx + dy * dy)
        };
        let km = direct * self.detour_factor;
        // A length that is a whole number of steps must survive the division.
        const NOISE: f64 = 1e-9;
        let km = match self.rounding {
            Rounding::None => km,
            Rounding::Up(step) => libm::ceil(km / step - NOISE).abs() * step,
            Rounding::Down(step) => libm::floor(km / step + NOISE) * step,
            Rounding::Nearest(step) => libm::floor(km / step + 0.5) * step,
        };
        Leg::steady(km * 1000.0, km * (3600.0 / self.speed_kmh))
    }
}

fn great_circle_km([lon_a, lat_a]: Point, [lon_b, lat_b]: Point) -> f64 {
    let rise = libm::sin((lat_b - lat_a).to_radians() / 2.0);
    let turn = libm::sin((lon_b - lon_a).to_radians() / 2.0);
    let haversine =
        rise * rise + libm::cos(lat_a.to_radians()) * libm::cos(lat_b.to_radians()) * turn * turn;
    2.0 * EARTH_RADIUS_KM * libm::asin(libm::sqrt(haversine).min(1.0))
}
