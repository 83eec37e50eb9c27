//! The time axis that the timelines share.

use serde_json::{Value, json};

use super::scale::{percent, round_step};
use crate::domain::plan::Route;
use crate::words::{clock, short_clock};

/// The stretch of the day that the timelines show.
pub(super) struct Axis {
    from: f64,
    span: f64,
    step: f64,
}

impl Axis {
    pub fn over(routes: &[Route]) -> Self {
        let first = routes
            .iter()
            .map(|route| route.depart_s)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let last = routes
            .iter()
            .map(|route| route.return_s)
            .fold(first + 1.0, f64::max);
        let rough = (last - first) / 6.0;
        let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0]
            .into_iter()
            .find(|minutes| minutes * 60.0 >= rough);
        let step = minutes.map_or_else(
            || round_step(rough / 3600.0) * 3600.0,
            |minutes| minutes * 60.0,
        );
        let from = (first / step).floor() * step;
        Self {
            from,
            span: (last - from) * 1.01,
            step,
        }
    }

    /// Left edge and width, in percent.
    pub fn bar(&self, from: f64, to: f64) -> [String; 2] {
        let (from, to) = (from.max(self.from), to.min(self.from + self.span));
        [
            percent(from - self.from, self.span),
            percent(to - from, self.span),
        ]
    }

    pub fn ticks(&self) -> Vec<Value> {
        let times =
            (0..=(self.span * 0.96 / self.step) as usize).map(|tick| tick as f64 * self.step);
        times.map(|time| json!({"left": percent(time, self.span), "label": short_clock(self.from + time)})).collect()
    }

    /// With seconds only where the whole day is short.
    pub fn time(&self, seconds: f64) -> String {
        if self.span < 1800.0 {
            clock(seconds)
        } else {
            short_clock(seconds)
        }
    }
}
