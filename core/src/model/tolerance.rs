//! By how much rounding may take a value past its limit before that breaks a rule.

/// Lateness this small is rounding. The search allows itself less, and the checker more.
pub(crate) const GRACE_S: f64 = 0.000_9;
/// The same for a distance and for a battery.
pub(crate) const GRACE_KM: f64 = 9e-7;
pub(crate) const GRACE_KWH: f64 = 9e-7;

/// A factor on a limit that the search tests with sums in `f32`, which may be off by so much.
pub(crate) const F32_MARGIN: f64 = 1.001;

/// Whether a load is above a limit by more than rounding.
pub(crate) fn exceeds(kg: f64, limit_kg: f64) -> bool {
    kg > allowed_load(limit_kg)
}

/// A limit on a load, and what rounding may add.
#[inline]
pub(crate) fn allowed_load(limit_kg: f64) -> f64 {
    limit_kg * (1.0 + 1e-12) + 9e-7
}
