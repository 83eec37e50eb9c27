//! The operators of the default search. Each takes some stops off their routes, perhaps after a
//! change that insertion alone would never make, and then puts them back where they are cheapest.

pub(super) mod depots;
mod evict;
pub(crate) mod operator;
mod paths;
mod recreate;
mod reverse;
mod ruin;
mod squeeze;
mod tails;
mod vehicles;
