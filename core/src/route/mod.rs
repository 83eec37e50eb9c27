//! A route in the caller's units: a shift plus visits, and the one exact walk along it.

mod clock;
pub(crate) mod day;
pub(crate) mod network;
pub(crate) mod passage;
mod paths;
mod pauses;
pub(crate) mod run;
pub(crate) mod rush;
pub(crate) mod shift;
mod step;
pub(crate) mod truck;
pub(crate) mod walk;
