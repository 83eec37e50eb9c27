//! Cuts a drive into the pieces that a speed profile and the driver's breaks make of it.

use super::travel::Stretch;
use crate::domain::plan::Pause;
use crate::domain::problem::Period;

/// A truck on a leg.
pub(super) struct Traffic<'t> {
    pub profile: &'t [Period],
    pub now_s: f64,
    /// Those still to come.
    pub breaks: &'t [Pause],
}

impl Traffic<'_> {
    /// Drives a stretch that takes so long at the factor 1, and gives each piece at its own speed.
    pub fn drive(&mut self, whole: Stretch, mut piece: impl FnMut(Stretch)) {
        let mut left_s = whole.seconds;
        if self.profile.is_empty() || left_s <= 0.0 {
            return piece(whole);
        }
        while left_s > 0.0 {
            while let Some((pause, later)) = self
                .breaks
                .split_first()
                .filter(|(pause, _)| pause.start_s <= self.now_s)
            {
                (self.now_s, self.breaks) = (self.now_s.max(pause.end_s()), later);
            }
            let factor = self
                .profile
                .iter()
                .rfind(|period| period.start_s() <= self.now_s)
                .map_or(1.0, |period| period.factor);
            let changes = self
                .profile
                .iter()
                .map(Period::start_s)
                .filter(|&from_s| from_s > self.now_s);
            let until_s = changes
                .chain(self.breaks.first().map(|pause| pause.start_s))
                .fold(f64::INFINITY, f64::min);
            let free_s = left_s.min((until_s - self.now_s) * factor);
            piece(Stretch {
                km: whole.km * free_s / whole.seconds,
                seconds: free_s / factor,
            });
            self.now_s = if free_s < left_s {
                until_s
            } else {
                self.now_s + free_s / factor
            };
            left_s -= free_s;
        }
    }
}
