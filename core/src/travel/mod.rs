//! Getting from one site to another: straight lines, speed zones or a road matrix.

pub(crate) mod streets;
pub(crate) mod timetable;

use bytemuck::{Pod, Zeroable};

use crate::Point;

const EARTH_RADIUS_KM: f64 = 6371.0088;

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

impl Travel<'_> {
    /// Whether no detour is ever quicker than the direct leg.
    pub fn is_metric(&self) -> bool {
        match self {
            Self::Straight(line) => matches!(line.rounding, Rounding::None | Rounding::Up(_)),
            Self::Zones { .. } => true,
            Self::Matrix { .. } => false,
        }
    }
}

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

/// An axis-parallel rectangle with a speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// Lower left corner.
    pub min: Point,
    /// Upper right corner.
    pub max: Point,
    /// The speed inside. The border may be driven at either side's speed.
    pub speed_kmh: f64,
}

impl Zone {
    /// A zone between two corners.
    pub const fn new(min: Point, max: Point, speed_kmh: f64) -> Self {
        Self {
            min,
            max,
            speed_kmh,
        }
    }

    pub(crate) fn holds(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }
}

/// All that fuel depends on in a drive from one site to the next, whatever the vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Leg {
    /// Σd.
    pub metres: f64,
    /// Σt.
    pub seconds: f64,
    /// Σd·v², in m³/s².
    pub drag: f64,
}

impl Leg {
    /// A leg at one speed. One of no duration has no drag.
    #[inline]
    pub fn steady(metres: f64, seconds: f64) -> Self {
        let speed = if seconds > 0.0 { metres / seconds } else { 0.0 };
        Self {
            metres,
            seconds,
            drag: metres * speed * speed,
        }
    }
}

/// The leg between two sites unless it runs through zones, or `None` where there is no road.
#[inline]
pub(crate) fn direct_leg(problem: &crate::Problem, from: usize, to: usize) -> Option<Leg> {
    match problem.travel {
        _ if from == to => Some(Leg::default()),
        Travel::Straight(line) => Some(line.leg(problem.position(from), problem.position(to))),
        Travel::Matrix {
            distances_m,
            durations_s,
        } => {
            let cell = from * problem.sites() + to;
            let (metres, seconds) = (distances_m[cell], durations_s[cell]);
            (metres.is_finite() && seconds.is_finite()).then(|| Leg::steady(metres, seconds))
        }
        Travel::Zones { .. } => None,
    }
}
