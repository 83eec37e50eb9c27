//! The clock times of a route whose legs are known.

use bytemuck::{Pod, Zeroable};

use super::shift::Shift;
use crate::model::fleet::Amounts;
use crate::model::problem::Problem;
use crate::travel::leg::Leg;

/// Lateness this small is rounding. The search allows itself less, and the checker more.
pub(crate) const GRACE_S: f64 = 0.000_9;

/// One leg of a route and the stop at its end. The last one ends at the depot.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Passage {
    /// The drive.
    pub leg: Leg,
    /// On board during the drive.
    pub load_kg: f64,
    /// When the drive begins.
    pub depart_s: f64,
    /// When it ends.
    pub arrive_s: f64,
    /// When service begins, after any waiting.
    pub start_s: f64,
    /// Burnt during the drive.
    pub fuel_l: f64,
    /// On board during the drive, in the other units.
    pub load: Amounts,
    /// Of the time from `depart_s` to `start_s`, what is neither driving nor a break.
    pub wait_s: f64,
    /// How long after the client's last window closes its service starts.
    pub late_s: f64,
}

/// A break or a rest. It lies between the `depart_s` and the `start_s` of its passage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Pause {
    /// The index of its passage.
    pub passage: u64,
    /// When it begins.
    pub start_s: f64,
    /// How long it lasts.
    pub duration_s: f64,
}

/// What the times of a route depend on, apart from its legs.
pub(super) struct Clock<'c> {
    pub problem: &'c Problem<'c>,
    pub shift: &'c Shift,
    pub max_duration_s: f64,
    pub clients: &'c [u32],
}

/// How a route does against the clock. Smaller is better, and lateness counts first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Timing {
    pub late_s: f64,
    pub cost: f64,
}

impl Clock<'_> {
    /// Sets the times, leaving at the earliest moment that gives the least waiting.
    pub fn set(&self, passages: &mut [Passage]) -> Timing {
        let [earliest, latest] = self.shift.departure;
        let (timing, slack_s) = self.drive_from(earliest, passages);
        let delay_s = slack_s.min(latest - earliest);
        if delay_s > 0.0 {
            self.drive_from(earliest + delay_s, passages).0
        } else {
            timing
        }
    }

    /// Also returns how much later the truck could leave and only wait less: the forward time
    /// slack of Savelsbergh (1992), capped by the waiting.
    fn drive_from(&self, depart_s: f64, passages: &mut [Passage]) -> (Timing, f64) {
        let beyond = |excess: f64| if excess > GRACE_S { excess } else { 0.0 };
        let (mut now, mut waited, mut slack, mut late_s) = (depart_s, 0.0, f64::INFINITY, 0.0);
        for (index, passage) in passages.iter_mut().enumerate() {
            passage.depart_s = now;
            now += passage.leg.seconds;
            (passage.arrive_s, passage.start_s) = (now, now);
            if let Some(&client) = self.clients.get(index) {
                let client = &self.problem.clients[client as usize];
                let [opens, closes] = client.window;
                late_s += beyond(now - closes);
                slack = slack.min(waited + closes - now);
                passage.start_s = now.max(opens);
                waited += passage.start_s - now;
                now = passage.start_s + client.service_s;
            }
        }
        late_s += beyond(now - self.shift.end_by_s) + beyond(now - depart_s - self.max_duration_s);
        let prices = &self.problem.prices;
        let cost =
            (prices.wait_per_min * waited + prices.duration_per_min * (now - depart_s)) / 60.0;
        (Timing { late_s, cost }, waited.min(slack))
    }
}
