//! Tells a caller how a search is going.

use std::time::{Duration, Instant};

use greenhaul_core::Search;

/// A caller is told whenever this share of the budget, or this much time, has passed.
const EVERY_SHARE: f64 = 0.01;
const EVERY: Duration = Duration::from_millis(100);

/// How far a search has come. With several threads, it describes the first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the time limit or the iterations that is spent, from 0 to 1.
    pub spent: f64,
    /// Done so far.
    pub iterations: u64,
    /// The search's estimate for its best plan; `None` until the first iteration is done.
    /// In a replan it covers the rest of the day and the price of changes.
    pub best_cost: Option<f64>,
}

/// Turns a watcher's call after every step into an occasional call of `report`.
pub(crate) fn throttled(mut report: impl FnMut(&Progress)) -> impl FnMut(&Search, f64) {
    let mut last: Option<(Instant, f64)> = None;
    move |search, spent| {
        let spent = spent.min(1.0);
        let due = |(at, before): (Instant, f64)| {
            spent >= (before + EVERY_SHARE).min(1.0) && spent > before || at.elapsed() >= EVERY
        };
        if last.is_none_or(due) {
            let iterations = search.iterations();
            report(&Progress {
                spent,
                iterations,
                best_cost: (iterations > 0).then(|| search.best().cost()),
            });
            last = Some((Instant::now(), spent));
        }
    }
}
