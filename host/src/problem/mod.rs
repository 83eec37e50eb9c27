//! A problem that has been found valid, and its translation for the core.

pub(crate) mod day;
mod indexed;
mod lower;
mod plausibility;
mod validate;

pub(crate) use indexed::Coordinates;
pub use indexed::Problem;
