//! What a speed profile makes of a drive that is moved in time or cut short.

use greenhaul_core::SpeedProfile;

use super::call::Call;
use crate::domain::plan::Pause;

/// The start and the end of each spell between breaks, the last without an end.
fn spells(depart_s: f64, breaks: &[Pause]) -> impl Iterator<Item = (f64, f64)> {
    let starts = std::iter::once(depart_s).chain(breaks.iter().map(Pause::end_s));
    starts
        .zip(
            breaks
                .iter()
                .map(|pause| pause.start_s)
                .chain([f64::INFINITY]),
        )
        .map(|(from_s, until_s)| (from_s, until_s.max(from_s)))
}

/// What the part of a call's drive that is over by `now_s` takes at the factor 1. A call that has no times yet is at that factor.
pub(super) fn free_s(profile: SpeedProfile, call: &Call, now_s: f64) -> f64 {
    if call.depart_s.is_nan() || (profile.is_flat() && now_s.is_infinite()) {
        return call.leg.duration_s;
    }
    let (mut left_s, mut free_s) = (call.leg.duration_s, 0.0);
    for (from_s, until_s) in spells(call.depart_s, &call.leg.breaks) {
        let seconds = (until_s.min(now_s) - from_s).clamp(0.0, left_s.max(0.0));
        free_s += profile.covered_s(from_s, from_s + seconds);
        left_s -= seconds;
    }
    free_s
}

/// The time at the wheel of a drive that takes `free_s` at the factor 1.
pub(super) fn driving_s(
    profile: SpeedProfile,
    depart_s: f64,
    mut free_s: f64,
    breaks: &[Pause],
) -> f64 {
    if profile.is_flat() {
        return free_s;
    }
    let mut seconds = 0.0;
    for (from_s, until_s) in spells(depart_s, breaks) {
        let ends_s = profile.arrival_s(from_s, free_s).min(until_s);
        seconds += ends_s - from_s;
        free_s = (free_s - profile.covered_s(from_s, ends_s)).max(0.0);
    }
    seconds
}
