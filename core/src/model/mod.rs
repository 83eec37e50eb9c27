//! What the caller describes: the problem, the day so far, and ready-made trucks.

pub(crate) mod day;
pub(crate) mod fleet;
pub(crate) mod presets;
pub(crate) mod prices;
pub(crate) mod problem;
pub(crate) mod progress;
pub(crate) mod tolerance;
