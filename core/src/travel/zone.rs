//! Rectangles of a street grid that have a speed of their own.

use super::leg::Point;
use crate::error::{Error, SPEED, Subject, at_most};
use crate::limits;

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

pub(super) fn validate_zones(zones: &[Zone]) -> Result<(), Error> {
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
