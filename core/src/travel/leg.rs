//! A drive from one site to the next, and what it burns or costs.

use bytemuck::{Pod, Zeroable};

/// `[x, y]` in km, or `[longitude, latitude]` in degrees for geographic travel.
pub type Point = [f64; 2];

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

    /// One leg and then another, at their mean speed.
    pub(crate) fn then(self, next: Self) -> Self {
        Self::steady(self.metres + next.metres, self.seconds + next.seconds)
    }

    /// The same way at so many times the speed.
    #[inline]
    pub(crate) fn at_speed(self, factor: f64) -> Self {
        if factor == 1.0 {
            self
        } else {
            Self {
                seconds: self.seconds / factor,
                drag: self.drag * factor * factor,
                ..self
            }
        }
    }
}

/// Litres, or money, as a linear function of a leg and its load.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rates {
    pub per_second: f64,
    pub per_metre: f64,
    pub per_drag: f64,
    pub per_kg_metre: f64,
    pub per_kg_second: f64,
}

impl Rates {
    /// For a leg that is driven at so many times its speed.
    pub fn at_speed(self, factor: f64) -> Self {
        Self {
            per_second: self.per_second / factor,
            per_drag: self.per_drag * factor * factor,
            per_kg_second: self.per_kg_second / factor,
            ..self
        }
    }

    #[inline]
    pub fn of(&self, leg: &Leg, load_kg: f64) -> f64 {
        (self.per_second + self.per_kg_second * load_kg) * leg.seconds
            + self.per_drag * leg.drag
            + (self.per_metre + self.per_kg_metre * load_kg) * leg.metres
    }
}
