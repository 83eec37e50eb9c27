//! Numbers for axes and bars.

use crate::words::number;

/// The least of 1, 2 and 5 times a power of ten that is at least `value`.
pub(super) fn round_step(value: f64) -> f64 {
    let power = 10f64.powf(value.max(1e-9).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|&step| step >= value)
        .unwrap_or(10.0 * power)
}

/// `part` of `whole`, as a CSS percentage.
pub(super) fn percent(part: f64, whole: f64) -> String {
    number(
        if whole > 0.0 {
            (part / whole * 100.0).clamp(0.0, 100.0)
        } else {
            0.0
        },
        2,
    )
}
