//! A driver's breaks: how they cut up a leg, and whether all that are owed are taken.

use super::facts::{Break, RequiredBreak, Rest};
use super::faults::{Faults, GRACE_S};
use crate::domain::plan::Pause;
use crate::words::{moment, number};

/// What a driver carries from leg to leg, and from trip to trip.
pub(super) struct Driver {
    rest: Option<Rest>,
    since_rest_s: f64,
    taken: Vec<Pause>,
}

/// How a leg's time passes.
pub(super) struct Timed {
    /// When driving ends.
    pub arrive_s: f64,
    /// When driving and all breaks have ended.
    pub free_s: f64,
    /// Between driving and breaks.
    pub wait_s: f64,
}

impl Driver {
    pub fn new(rest: Option<Rest>) -> Self {
        Self {
            rest,
            since_rest_s: 0.0,
            taken: Vec::new(),
        }
    }

    /// Drives for `driving_s` from `now` on, and stops for each of the `breaks`.
    pub fn drive(
        &mut self,
        mut now: f64,
        driving_s: f64,
        breaks: &[Pause],
        faults: &mut Faults,
    ) -> Timed {
        let (mut left_s, mut arrived, mut wait_s) = (driving_s, None, 0.0);
        for &pause in breaks {
            let Pause {
                start_s,
                duration_s,
            } = pause;
            if duration_s < 0.0 {
                faults.push(format!(
                    "the break at {} has a duration_s of {duration_s}",
                    moment(start_s)
                ));
                continue;
            }
            if start_s < now - GRACE_S {
                faults.push(format!(
                    "starts a break at {}, but is busy until {}",
                    moment(start_s),
                    moment(now)
                ));
                continue;
            }
            let gap_s = (start_s - now).max(0.0);
            let spell_s = gap_s.min(left_s);
            self.at_the_wheel(now, spell_s, faults);
            if left_s <= gap_s + GRACE_S {
                arrived.get_or_insert(now + left_s);
            }
            left_s -= spell_s;
            wait_s += gap_s - spell_s;
            now = start_s + duration_s;
            if self
                .rest
                .is_some_and(|rest| duration_s >= rest.duration_s - GRACE_S)
            {
                self.since_rest_s = 0.0;
            }
            self.taken.push(pause);
        }
        self.at_the_wheel(now, left_s, faults);
        let free_s = now + left_s;
        Timed {
            arrive_s: arrived.unwrap_or(free_s),
            free_s,
            wait_s,
        }
    }

    /// As [`Self::drive`], for a drive that ended at `arrive_s` and so breaks no rule. A rest may be due at once.
    pub fn record_past(&mut self, arrive_s: f64, driving_s: f64, breaks: &[Pause]) {
        self.taken.extend(breaks);
        let Some(rest) = self.rest else { return };
        let since_s = match breaks
            .iter()
            .rposition(|pause| pause.duration_s >= rest.duration_s - GRACE_S)
        {
            Some(last) => {
                let others = breaks[last + 1..]
                    .iter()
                    .map(|pause| (pause.end_s().min(arrive_s) - pause.start_s).max(0.0));
                (arrive_s - breaks[last].end_s() - others.sum::<f64>())
                    .min(driving_s)
                    .max(0.0)
            }
            None => self.since_rest_s + driving_s,
        };
        self.since_rest_s = since_s.min(rest.after_driving_s);
    }

    fn at_the_wheel(&mut self, from_s: f64, seconds: f64, faults: &mut Faults) {
        let before_s = self.since_rest_s;
        self.since_rest_s += seconds;
        let Some(rest) = self.rest else { return };
        let most_s = rest.after_driving_s + GRACE_S;
        if before_s <= most_s && self.since_rest_s > most_s {
            faults.push(format!(
                "has driven {} s by {} without a rest of {} s, which is owed after {} s",
                number(self.since_rest_s, 3),
                moment(from_s + seconds),
                rest.duration_s,
                rest.after_driving_s
            ));
        }
    }

    /// Each break that a day from `leaves_s` to `ends_s` owes needs one of its own among those taken.
    /// One whose window closed before `replanned_s` can no longer be made up for.
    pub fn check_owed(
        &self,
        breaks: &[Break],
        [leaves_s, ends_s]: [f64; 2],
        replanned_s: f64,
        faults: &mut Faults,
    ) {
        let mut serves = vec![None; self.taken.len()];
        for owed in breaks {
            let [opens, closes] = owed.window;
            let is_owed =
                leaves_s < opens - GRACE_S && ends_s > closes + GRACE_S && replanned_s <= closes;
            if is_owed && !self.assign(owed, &mut serves, &mut vec![false; self.taken.len()]) {
                faults.push(format!(
                    "is out from {} to {}, but takes no break of {} s that starts between {} and {}",
                    moment(leaves_s),
                    moment(ends_s),
                    owed.duration_s,
                    moment(opens),
                    moment(closes)
                ));
            }
        }
    }

    /// How many it has taken so far.
    pub fn pauses(&self) -> usize {
        self.taken.len()
    }

    /// The day's first breaks are the required ones, in their order.
    pub fn check_required(&self, breaks: &[RequiredBreak], faults: &mut Faults) {
        for (index, required) in breaks.iter().enumerate() {
            let fits = |pause: &Pause| {
                pause.duration_s >= required.duration_s - GRACE_S
                    && (required.windows.iter()).any(|[opens, closes]| {
                        (opens - GRACE_S..=closes + GRACE_S).contains(&pause.start_s)
                    })
            };
            if !self.taken.get(index).is_some_and(fits) {
                faults.push(format!("does not take required_breaks[{index}], of {} s, in its turn and in one of its windows", required.duration_s));
            }
        }
    }

    /// Finds a taken break for `owed`. Where windows overlap, that may move another's.
    fn assign<'b>(
        &self,
        owed: &'b Break,
        serves: &mut [Option<&'b Break>],
        tried: &mut [bool],
    ) -> bool {
        let starts = owed.window[0] - GRACE_S..=owed.window[1] + GRACE_S;
        for (index, pause) in self.taken.iter().enumerate() {
            if tried[index]
                || !starts.contains(&pause.start_s)
                || pause.duration_s < owed.duration_s - GRACE_S
            {
                continue;
            }
            tried[index] = true;
            if serves[index].is_none_or(|other| self.assign(other, serves, tried)) {
                serves[index] = Some(owed);
                return true;
            }
        }
        false
    }
}
