//! The times of a quick walk, with required breaks or without.

use super::{Goods, fits, goods};
use crate::limits::REQUIRED_BREAKS;
use crate::model::fleet::RequiredBreak;
use crate::model::tolerance::{GRACE_S, allowed_load};

/// When a truck can leave the stop that it is at.
pub(super) trait Clock {
    /// Drives a leg with a load. `leave_s` says when it leaves the next stop if it is there by
    /// then, and is infinite if that is too late. Returns false if it cannot go on.
    fn advance(&mut self, seconds: f64, load: &Goods, leave_s: impl Fn(f64) -> f64) -> bool;

    /// When its day ends, after the last leg.
    fn end_s(&self, seconds: f64, load: &Goods) -> f64;
}

pub(super) struct Plain(pub f64);

impl Clock for Plain {
    #[inline(always)]
    fn advance(&mut self, seconds: f64, _: &Goods, leave_s: impl Fn(f64) -> f64) -> bool {
        self.0 = leave_s(self.0 + seconds);
        self.0 < f64::INFINITY
    }

    #[inline(always)]
    fn end_s(&self, seconds: f64, _: &Goods) -> f64 {
        self.0 + seconds
    }
}

pub(super) struct WithBreaks<'b> {
    breaks: &'b [RequiredBreak],
    /// For each number of breaks taken; infinite where that number is impossible, or gains nothing.
    earliest_s: [f64; REQUIRED_BREAKS + 1],
    /// No break from this one on limits the load.
    first_free: usize,
}

impl<'b> WithBreaks<'b> {
    #[inline(always)]
    pub fn new(breaks: &'b [RequiredBreak], depart_s: f64) -> Self {
        let mut earliest_s = [f64::INFINITY; REQUIRED_BREAKS + 1];
        earliest_s[0] = depart_s;
        Self {
            breaks,
            earliest_s,
            first_free: breaks
                .iter()
                .rposition(RequiredBreak::limits_load)
                .map_or(0, |last| last + 1),
        }
    }

    /// The time and the driving that is left after a break that is taken as soon as it may be.
    #[inline(always)]
    fn take(
        required: &RequiredBreak,
        (now_s, left_s): (f64, f64),
        load: &Goods,
    ) -> Option<(f64, f64)> {
        let [opens, closes] = required.window_at(now_s - GRACE_S);
        let (start_s, most) = (
            now_s.max(opens),
            goods(required.max_load_kg, required.max_load).map(allowed_load),
        );
        (now_s <= closes + GRACE_S && fits(load, &most)).then_some((
            start_s + required.duration_s,
            (left_s - (start_s - now_s)).max(0.0),
        ))
    }
}

impl Clock for WithBreaks<'_> {
    #[inline(always)]
    fn advance(&mut self, seconds: f64, load: &Goods, leave_s: impl Fn(f64) -> f64) -> bool {
        let mut can_go_on = false;
        // From the most breaks down, so that no entry is read after it has been replaced.
        for before in (0..=self.breaks.len()).rev() {
            let now_s = core::mem::replace(&mut self.earliest_s[before], f64::INFINITY);
            let mut state = (now_s < f64::INFINITY).then_some((now_s, seconds));
            for taken in before.. {
                let Some((now_s, left_s)) = state else { break };
                let (done_s, next) = (leave_s(now_s + left_s), self.breaks.get(taken));
                let windows = next.map_or(&[[f64::INFINITY, f64::MAX]][..], |next| &next.windows);
                if done_s <= windows[windows.len() - 1][1].min(f64::MAX) + GRACE_S {
                    (self.earliest_s[taken], can_go_on) =
                        (self.earliest_s[taken].min(done_s), true);
                }
                let may_gain =
                    done_s < f64::INFINITY && (done_s >= windows[0][0] || taken < self.first_free);
                state = next
                    .filter(|_| may_gain)
                    .and_then(|next| Self::take(next, (now_s, left_s), load));
            }
        }
        can_go_on
    }

    fn end_s(&self, seconds: f64, load: &Goods) -> f64 {
        let end_s = |(taken, &now_s): (usize, &f64)| {
            let mut left = self.breaks[taken..].iter();
            left.try_fold((now_s, seconds), |state, required| {
                Self::take(required, state, load)
            })
            .map(|(now_s, left_s)| now_s + left_s)
        };
        let possible = self
            .earliest_s
            .iter()
            .enumerate()
            .filter(|(_, now_s)| now_s.is_finite());
        possible.filter_map(end_s).fold(f64::INFINITY, f64::min)
    }
}
