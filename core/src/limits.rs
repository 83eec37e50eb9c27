//! The largest problem that the core takes.

/// Clients in a problem; fewer without the `extras` feature. A search takes more than 65,535 only
/// with [`Options::wide`](crate::Options::wide).
pub const CLIENTS: usize = if cfg!(feature = "extras") {
    100_000
} else {
    20_000
};
/// Routes of the old plan, when replanning.
pub const TRIPS: usize = if cfg!(feature = "extras") {
    65_000
} else {
    20_000
};
/// Candidate depots.
pub const DEPOTS: usize = 256;
/// Vehicle types.
pub const VEHICLE_TYPES: usize = 256;
/// Units of capacity beside kg.
pub const UNITS: usize = 4;
/// Different skills.
pub const SKILLS: usize = u64::BITS as usize;
/// Windows of a client.
pub const WINDOWS: usize = 8;
/// Breaks in a window that a vehicle type may have.
pub const BREAKS: usize = 4;
/// Required breaks of a vehicle type.
pub const REQUIRED_BREAKS: usize = 7;
/// Road profiles, and again tables of tolls.
pub const ROAD_PROFILES: usize = 16;
/// Breaks and rests in a truck's day.
pub const PAUSES: usize = 64;
/// Speed zones.
pub const ZONES: usize = 32;
/// Periods of a speed profile: a week by the hour, or a day by the ten minutes.
pub const PERIODS: usize = 168;
/// Stops on one route. Further clients go on other routes.
pub const STOPS: usize = 5_000;
/// Any time or duration: a little over three years.
pub const SECONDS: f64 = 1e8;
