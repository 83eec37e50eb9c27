//! The hyperheuristic of Leng et al. (2018), section 4, and its baseline.

mod descent;
mod draft;
pub(super) mod heuristic;
mod mutation;
mod selection;
#[cfg(test)]
mod tests;
