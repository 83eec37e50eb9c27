//! The largest problem that the core takes.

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
