//! A problem that has been found valid, and its translation for the core.

mod builder;
pub(crate) mod day;
pub(crate) mod details;
mod engines;
mod fleet;
mod goods;
mod indexed;
mod lower;
mod matrix;
mod plausibility;
mod prices;
mod profiles;
pub(crate) mod rules;
pub(crate) mod streets;
pub(crate) mod trips;
mod validate;
mod visits;

pub use builder::ProblemBuilder;
pub(crate) use indexed::Coordinates;
pub use indexed::Problem;
