//! A route in the caller's units: a shift plus visits, and the one exact walk along it.

mod clock;
pub(crate) mod day;
pub(crate) mod network;
mod paths;
pub(crate) mod run;
pub(crate) mod shift;
pub(crate) mod walk;
