//! What a device takes.

use super::frame;
use super::message::{Limits, ResetCause};
use crate::rules;

/// What a device takes.
pub const LIMITS: Limits = Limits {
    clients: 100,
    depots: 10,
    vehicle_types: 3,
    zones: 4,
    trips: 24,
    matrix_sites: 52,
    line_bytes: frame::LINE as u16,
    rules: rules::BASIC_BITS,
    day_rules: 0,
    reset: ResetCause::Unknown,
};

/// The [rules](crate::Problem::rules) that a job can state. A host must not send a problem that
/// uses any other, as the device would plan without it.
pub const RULES: &[&str] = &[
    "driving",
    "fuel",
    "depots",
    "capacity",
    "pickups",
    "time",
    "vehicles",
    "cargo",
    "stability",
];

/// The storage in which every problem within [`LIMITS`] fits. It is less without the `extras`
/// feature, as indexes are then narrower.
pub const STORAGE_WORDS: usize = if cfg!(feature = "extras") {
    14_560
} else {
    12_640
};
