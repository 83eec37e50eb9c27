//! The margins and the budget for proving that a client cannot be served.

/// A proof must miss a limit by more than the checker forgives: in seconds, km or kWh.
pub(super) const MARGIN: f64 = 0.001;
/// The same for a load.
pub(super) const MARGIN_KG: f64 = 1e-6;
/// The most routes that one search for proofs may walk.
pub(super) const MOST_WALKS: usize = 200_000;
