//! VROOM's times may count from 1970, and ours count from the start of the planning day.

use greenhaul_core::limits;

use super::input::Window;
use super::request::Request;
use crate::domain::time::Time;
use crate::error::{Result, refuse};

const DAY_S: u64 = 86_400;
/// A third of the time that a problem may span: one each for the windows, and for routes that
/// begin before them and that end after them.
const SPAN_S: u64 = limits::SECONDS as u64 / 3 - DAY_S;

pub(super) struct Horizon {
    /// The midnight, in UTC, from which our times count.
    pub origin: u64,
    /// A window that closes later than this never does.
    end: u64,
    /// The first start and the last end of any vehicle.
    hours: [u64; 2],
}

impl Horizon {
    pub fn of(request: &Request) -> Result<Self> {
        let shifts = request.trucks.iter().map(|truck| truck.given.window());
        let hours = shifts
            .clone()
            .fold([u64::MAX, 0], |[first, last], [starts, ends]| {
                [first.min(starts.into()), last.max(ends.into())]
            });
        let breaks = request
            .trucks
            .iter()
            .flat_map(|truck| &truck.given.breaks)
            .flat_map(|pause| &pause.time_windows);
        let of_tasks = request
            .tasks
            .iter()
            .flat_map(|task| &task.given.time_windows);
        let windows = of_tasks
            .chain(breaks)
            .copied()
            .chain(shifts.clone())
            .map(|window| near(hours, window));
        let last_opening = windows.clone().map(|[opens, _]| opens).max().unwrap_or(0);
        let end = last_opening + SPAN_S;
        let Some(recent) = last_opening.checked_sub(SPAN_S) else {
            return Ok(Self {
                origin: 0,
                end,
                hours,
            });
        };
        if let Some([_, closes]) = windows.clone().find(|&[_, closes]| closes < recent) {
            refuse!(
                "one time window ends at {closes} and another starts at {last_opening}, which is past the limit of {} days apart; count all times from the same moment",
                SPAN_S / DAY_S
            );
        }
        let first = windows
            .flatten()
            .filter(|&time| time >= recent)
            .min()
            .unwrap_or(last_opening);
        // A vehicle that may start at any time could do all else before the first window.
        let starts_early = shifts
            .map(|[starts, _]| u64::from(starts))
            .any(|starts| starts < first);
        let lead = if starts_early {
            longest_route_s(request).min(SPAN_S)
        } else {
            0
        };
        Ok(Self {
            origin: first.saturating_sub(lead) / DAY_S * DAY_S,
            end,
            hours,
        })
    }

    pub fn window(&self, given: Window) -> [Time; 2] {
        let ([opens, closes], time) = (near(self.hours, given), |at: u64| {
            at.saturating_sub(self.origin) as f64
        });
        [
            time(opens),
            if closes > self.end {
                f64::INFINITY
            } else {
                time(closes)
            },
        ]
        .map(Time::seconds)
    }
}

/// A window that is as good as the given one for these hours, and at most a second outside them.
fn near([first, last]: [u64; 2], window: Window) -> [u64; 2] {
    let [opens, closes] =
        window.map(|time| u64::from(time).clamp(first.saturating_sub(1), last + 1));
    [opens.max(first).min(closes), closes]
}

/// No route takes longer, apart from waiting.
fn longest_route_s(request: &Request) -> u64 {
    let cells = request
        .tables
        .values()
        .flat_map(|tables| tables.durations.iter().flatten());
    let slowest = request
        .trucks
        .iter()
        .map(|truck| truck.given.pace())
        .max()
        .unwrap_or(0);
    // Without a matrix, no leg is taken to be longer than this.
    let leg_s = cells.max().map_or(DAY_S / 4, |&seconds| u64::from(seconds)) * slowest / 100 + 1;
    let visits = request.tasks.iter().flat_map(|task| {
        let job = &task.given;
        [
            (&job.setup_per_type, job.setup),
            (&job.service_per_type, job.service),
        ]
        .map(|(own, usual)| own.values().copied().fold(usual, u32::max))
    });
    let breaks = request
        .trucks
        .iter()
        .flat_map(|truck| &truck.given.breaks)
        .map(|pause| pause.service);
    leg_s * (request.tasks.len() as u64 + 1) + visits.chain(breaks).map(u64::from).sum::<u64>()
}
