//! Speeds by the time of day. A truck changes speed in mid-leg, so leaving later never arrives
//! earlier (Ichoua, Gendreau and Potvin 2003).
//!
//! A leg's length is given in *free seconds*: what it takes at the factor 1.

use crate::error::{Error, Subject, TIME, at_most};
use crate::limits;

/// From a time on, every speed is multiplied by a factor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Period {
    /// When it begins. It lasts until the next one does.
    pub from_s: f64,
    /// From 0.01 to 10.
    pub factor: f64,
}

impl Period {
    /// From `from_s` on, at `factor` times the speed.
    pub const fn new(from_s: f64, factor: f64) -> Self {
        Self { from_s, factor }
    }
}

/// Periods in order of time. Before the first, the factor is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpeedProfile<'a>(&'a [Period]);

impl<'a> SpeedProfile<'a> {
    /// The same speeds all day.
    pub const FLAT: Self = Self(&[]);

    /// One whose factors are all 1 is flat.
    pub fn new(periods: &'a [Period]) -> Self {
        if periods.iter().all(|period| period.factor == 1.0) {
            Self::FLAT
        } else {
            Self(periods)
        }
    }

    /// Whether it changes no speed.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.0.is_empty()
    }

    /// The greatest factor of the day.
    pub fn fastest(&self) -> f64 {
        self.spans_from(0.0)
            .fold(0.0, |most, (_, factor)| most.max(factor))
    }

    /// When a drive of so many free seconds ends, if it begins at `depart_s`.
    #[inline]
    pub fn arrival_s(&self, depart_s: f64, free_s: f64) -> f64 {
        self.drive(depart_s, free_s, |_, _| {})
    }

    /// The free seconds that can be driven between two times.
    pub fn covered_s(&self, mut from_s: f64, until_s: f64) -> f64 {
        let mut free_s = 0.0;
        for (ends_s, factor) in self.spans_from(from_s) {
            free_s += (ends_s.min(until_s) - from_s) * factor;
            if ends_s >= until_s {
                break;
            }
            from_s = ends_s;
        }
        free_s
    }

    pub(crate) fn periods(&self) -> &'a [Period] {
        self.0
    }

    /// The end and the factor of the period that has this time, and of each later one.
    #[inline]
    fn spans_from(&self, now_s: f64) -> impl Iterator<Item = (f64, f64)> + use<'a> {
        let periods = self.0;
        let next = periods.partition_point(|period| period.from_s <= now_s);
        (next..=periods.len()).map(move |next| {
            (
                periods
                    .get(next)
                    .map_or(f64::INFINITY, |period| period.from_s),
                periods
                    .get(next.wrapping_sub(1))
                    .map_or(1.0, |period| period.factor),
            )
        })
    }

    /// As [`Self::arrival_s`], and reports the free seconds and the factor of each part.
    #[inline]
    pub(crate) fn drive(
        &self,
        mut now_s: f64,
        mut free_s: f64,
        mut part: impl FnMut(f64, f64),
    ) -> f64 {
        for (ends_s, factor) in self.spans_from(now_s) {
            let room_s = (ends_s - now_s) * factor;
            part(free_s.min(room_s), factor);
            if free_s <= room_s {
                return now_s + free_s / factor;
            }
            (now_s, free_s) = (ends_s, free_s - room_s);
        }
        now_s
    }

    /// When a drive of so many free seconds must begin to end at `arrive_s`.
    pub(crate) fn departure_s(&self, mut arrive_s: f64, mut free_s: f64) -> f64 {
        let begun = self.0.partition_point(|period| period.from_s < arrive_s);
        for period in self.0[..begun].iter().rev() {
            let room_s = (arrive_s - period.from_s) * period.factor;
            if free_s <= room_s {
                return arrive_s - free_s / period.factor;
            }
            (arrive_s, free_s) = (period.from_s, free_s - room_s);
        }
        arrive_s - free_s
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        at_most("periods in speed_profile", self.0.len(), limits::PERIODS)?;
        for period in self.0 {
            Subject::Travel.range("from in speed_profile", period.from_s, TIME)?;
            Subject::Travel.range("a factor in speed_profile", period.factor, 0.01..=10.0)?;
        }
        Subject::Travel.require(self.0.is_sorted_by(|a, b| a.from_s < b.from_s), "the periods of speed_profile are not in order of time; sort them, and give each time once")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn leaving_later_never_arrives_earlier_and_the_inverses_agree() {
        let mut random = Random::new(15, 0);
        let mut below = |most: usize| random.below(most) as f64;
        for _ in 0..2_000 {
            let periods = [0.0, 1.0, 2.0, 3.0]
                .map(|hour| Period::new(3600.0 * hour + below(3600), 0.1 + below(20) / 10.0));
            let (profile, depart_s, free_s) =
                (SpeedProfile::new(&periods), below(16_000), below(9_000));
            let arrive_s = profile.arrival_s(depart_s, free_s);
            assert!(profile.arrival_s(depart_s + 1.0 + below(900), free_s) > arrive_s);
            assert!((profile.departure_s(arrive_s, free_s) - depart_s).abs() < 1e-6);
            assert!((profile.covered_s(depart_s, arrive_s) - free_s).abs() < 1e-6);
        }
    }
}
