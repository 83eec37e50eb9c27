//! The plan that a search works on: changed in place, priced as it changes, and undone if need be.

mod dispatch;
mod evaluator;
pub(crate) mod faults;
pub(crate) mod insertion;
mod loading;
pub(crate) mod outcome;
pub(crate) mod plan;
pub(crate) mod policy;
mod quick_walk;
pub(crate) mod record;
pub(crate) mod routes;
mod summaries;
#[cfg(test)]
mod tests;
mod trips;
mod walking;
