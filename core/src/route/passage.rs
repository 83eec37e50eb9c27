//! What the exact walk finds out about a route.

use bytemuck::{Pod, Zeroable};

use crate::model::fleet::{Amounts, RequiredBreak};
use crate::model::tolerance::exceeds;
use crate::travel::leg::Leg;

/// One leg of a route and the stop at its end. The last one ends at the depot, as does one that
/// leads to a reload. With an open end the last leg is empty.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Passage {
    /// The drive.
    pub leg: Leg,
    /// On board during the drive.
    pub load_kg: f64,
    /// When the drive begins.
    pub depart_s: f64,
    /// When it ends. On the way to a depot, that is after any break.
    pub arrive_s: f64,
    /// When service begins, after any waiting.
    pub start_s: f64,
    /// Burnt during the drive.
    pub fuel_l: f64,
    /// On board during the drive, in the other units.
    pub load: Amounts,
    /// Of the time from `depart_s` to `start_s`, what is neither driving nor a break.
    pub wait_s: f64,
    /// How long after the client's last window closes its service starts.
    pub late_s: f64,
    /// Taken from an electric truck's battery during the drive.
    pub energy_kwh: f64,
}

impl Passage {
    /// Whether its load is light enough for a break.
    pub(crate) fn allows(&self, required: &RequiredBreak) -> bool {
        let loads = self.load.into_iter().zip(required.max_load);
        loads
            .chain([(self.load_kg, required.max_load_kg)])
            .all(|(load, most)| !exceeds(load, most))
    }
}

/// A break or a rest. It lies between the `depart_s` and the `start_s` of its passage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Pause {
    /// The index of its passage.
    pub passage: u64,
    /// When it begins.
    pub start_s: f64,
    /// How long it lasts.
    pub duration_s: f64,
}
