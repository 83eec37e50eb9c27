//! A run of stops, summarised so that two runs join in constant time.

use bytemuck::{Pod, Zeroable};

use super::legs::Hop;
use crate::plan::instance::{Site, Vehicle};

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Segment {
    pub delivery: i64,
    pub pickup: i64,
    /// The greatest load, if the truck carries this run's goods alone.
    pub peak: i64,
    /// The least time from start to end, which any start from `earliest` to `latest` achieves.
    pub duration: i64,
    pub earliest: i64,
    pub latest: i64,
    pub metres: f32,
    pub seconds: f32,
    pub drag: f32,
    /// Σ load × distance.
    pub kg_metres: f32,
    delivery_kg: f32,
    pickup_kg: f32,
    /// Ticks of waiting within `duration`.
    pub wait: f32,
    /// Missed windows and missing roads.
    pub faults: u32,
}

impl Segment {
    #[inline(always)]
    pub fn visit(site: &Site) -> Self {
        Self {
            delivery: site.delivery,
            pickup: site.pickup,
            peak: site.delivery.max(site.pickup),
            duration: site.service,
            earliest: site.opens,
            latest: site.closes,
            delivery_kg: site.delivery_kg,
            pickup_kg: site.pickup_kg,
            ..Self::default()
        }
    }

    /// Either end of a route.
    #[inline(always)]
    pub fn terminal(earliest: i64, latest: i64) -> Self {
        Self {
            earliest,
            latest,
            faults: u32::from(earliest > latest),
            ..Self::default()
        }
    }

    /// The earliest time at which the run can be over.
    #[inline(always)]
    pub fn finish(&self) -> i64 {
        self.earliest + self.duration
    }

    #[inline(always)]
    pub fn then(&self, hop: Hop, next: &Self) -> Self {
        let lead = self.duration + hop.ticks;
        let wait = (next.earliest - lead - self.latest).max(0);
        Self {
            delivery: self.delivery + next.delivery,
            pickup: self.pickup + next.pickup,
            peak: (self.peak + next.delivery).max(self.pickup + next.peak),
            duration: lead + wait + next.duration,
            earliest: (next.earliest - lead).max(self.earliest) - wait,
            latest: (next.latest - lead).min(self.latest).max(self.earliest),
            metres: self.metres + hop.metres + next.metres,
            seconds: self.seconds + hop.seconds + next.seconds,
            drag: self.drag + hop.drag + next.drag,
            kg_metres: self.kg_metres
                + next.kg_metres
                + next.delivery_kg * (self.metres + hop.metres)
                + self.pickup_kg * (hop.metres + next.metres),
            delivery_kg: self.delivery_kg + next.delivery_kg,
            pickup_kg: self.pickup_kg + next.pickup_kg,
            wait: self.wait + next.wait + float(wait),
            faults: self.faults
                + next.faults
                + hop.faults
                + u32::from(self.earliest + lead > next.latest),
        }
    }

    /// Fuel, CO2 and distance.
    #[inline(always)]
    pub fn driving_cost(&self, vehicle: &Vehicle) -> f32 {
        vehicle.per_metre * self.metres
            + vehicle.per_second * self.seconds
            + vehicle.per_drag * self.drag
            + vehicle.per_kg_metre * self.kg_metres
    }
}

/// A non-negative integer as a float, by halves, which a 32-bit core converts in hardware.
#[inline(always)]
pub(crate) fn float(value: i64) -> f32 {
    (value >> 31) as i32 as f32 * 2_147_483_648.0 + (value as i32 & i32::MAX) as f32
}
