//! The times of a route by VROOM's convention: it ends as early as it can, leaves as late as that
//! allows, and then does each step as early as it can.
//!
//! They are worked out in hundredths of a second, as VROOM does, so that they round alike.

use super::input::Window;

pub(super) const SECOND: u64 = 100;

/// A task, a break, or the end.
pub(super) struct Activity<'a> {
    /// The leg that begins after the task before it; 0 if a break has begun that leg.
    pub driving: u64,
    /// A break may be taken on the way. The rest of its leg is then driven after it.
    pub is_break: bool,
    pub windows: &'a [Window],
    pub duration: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Timed {
    pub arrival: u64,
    pub start: u64,
}

/// The departure and the times of each activity, of which the last is the end. `None` if one misses its windows.
pub(super) fn schedule(earliest: u32, activities: &[Activity]) -> Option<(u64, Vec<Timed>)> {
    let end = forward(u64::from(earliest) * SECOND, activities)?
        .last()?
        .start;
    let departure = latest_departure(end, activities)?;
    Some((departure, forward(departure, activities)?))
}

fn hundredths(window: &Window) -> [u64; 2] {
    window.map(|seconds| u64::from(seconds) * SECOND)
}

fn forward(mut now: u64, activities: &[Activity]) -> Option<Vec<Timed>> {
    let mut to_drive = 0;
    let time = |activity: &Activity| {
        to_drive += activity.driving;
        let ready = if activity.is_break {
            now
        } else {
            now + to_drive
        };
        let [opens, _] = activity
            .windows
            .iter()
            .map(hundredths)
            .find(|&[_, closes]| ready <= closes)?;
        let start = ready.max(opens);
        let arrival = start.min(now + to_drive);
        (to_drive, now) = (to_drive - (arrival - now), start + activity.duration);
        Some(Timed { arrival, start })
    };
    activities.iter().map(time).collect()
}

fn latest_departure(end: u64, activities: &[Activity]) -> Option<u64> {
    let (mut now, mut to_drive) = (end, 0);
    for (index, activity) in activities.iter().enumerate().rev() {
        let done_by = if activity.is_break {
            now
        } else {
            now.checked_sub(std::mem::take(&mut to_drive))?
        };
        let latest = done_by.checked_sub(activity.duration)?;
        let [_, closes] = activity
            .windows
            .iter()
            .map(hundredths)
            .rfind(|&[opens, _]| opens <= latest)?;
        now = latest.min(closes);
        to_drive = if activity.is_break {
            to_drive.saturating_sub(latest - now)
        } else {
            let breaks = activities[..index]
                .iter()
                .rev()
                .take_while(|before| before.is_break);
            activity.driving + breaks.map(|before| before.driving).sum::<u64>()
        };
    }
    now.checked_sub(to_drive)
}
