//! Runs the core's search on threads, against the clock.
//!
//! Each thread has a search of its own. Between stages they wait at a barrier and exchange their
//! best plans. This is the only file that uses the core's API for threads.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use greenhaul_core::{self as core, Search, Status};

use super::assignment::Assignment;
use super::barrier::Barrier;
use super::finishing;
use super::settings::{Settings, algorithm_name};
use crate::domain::plan::SearchRecord;
use crate::error::{Error, Result};
use crate::problem::Problem;

/// The work that `Search::step` may do between two readings of the clock.
const STEP: u32 = 8;
/// How far past the limit the first plan may be completed.
const GRACE: Duration = Duration::from_millis(20);
/// With a time limit, threads are dropped rather than take more storage than this between them.
const MOST_BYTES: usize = 768 << 20;

/// Sees the first thread's search after each step, and the share of the run that is spent.
pub(crate) type Watcher<'w> = &'w mut dyn FnMut(&Search, f64);

/// The best routes of a search.
pub(crate) struct Found {
    pub routes: Vec<Assignment>,
    pub record: SearchRecord,
    /// Stopped before every client had been offered a place.
    pub stopped_early: bool,
    /// Lower is better: the shortfall, and then the cost.
    rank: (u64, f64),
}

/// `settings` must be [resolved](Settings::resolved).
pub(crate) fn search(
    problem: &Problem,
    model: &core::Problem,
    settings: &Settings,
    initial: &[Assignment],
    watch: Watcher,
) -> Result<Found> {
    let initial: Vec<core::Run> = initial.iter().map(Assignment::run).collect();
    let mut options = core::Options::default();
    (
        options.algorithm,
        options.seed,
        options.iterations,
        options.initial,
    ) = (
        settings.algorithm,
        settings.seed,
        settings.iterations,
        &initial,
    );
    options.wide = true;
    let mut threads = settings.threads.unwrap_or(1);
    options.other_threads = threads as u16 - 1;
    let words = Search::words(model, &options).map_err(|error| problem.explain(&error))?;
    if settings.iterations.is_none() {
        threads = threads.min(MOST_BYTES / (8 * words)).max(1);
    }
    let barrier = Barrier::new(threads);
    let worker = |index: usize, watch: Watcher| {
        let _guard = barrier.close_on_drop();
        let mut options = options;
        (options.thread, options.other_threads) = (index as u16, threads as u16 - 1);
        let mut storage = vec![0; words];
        let mut search =
            Search::new(model, &options, &mut storage).map_err(|error| problem.explain(&error))?;
        let status = drive(
            &mut search,
            problem,
            model,
            settings,
            |search| synchronise(&barrier, index, search),
            watch,
        );
        let record = SearchRecord {
            algorithm: algorithm_name(settings.algorithm).into(),
            seed: settings.seed,
            iterations: search.iterations(),
        };
        Ok(Found {
            routes: search.best().routes().map(Assignment::from).collect(),
            record,
            stopped_early: status == Status::Building,
            rank: (search.best().shortfall(), search.best().cost()),
        })
    };
    std::thread::scope(|scope| {
        let spawn = |index| {
            std::thread::Builder::new().spawn_scoped(scope, move || worker(index, &mut |_, _| {}))
        };
        let others = (1..threads)
            .map(spawn)
            .collect::<std::io::Result<Vec<_>>>()
            .map_err(|error| {
                barrier.close();
                Error::environment(format!(
                    "cannot start a thread: {error}; use fewer --threads"
                ))
            })?;
        let mut best: Found = worker(0, watch)?;
        for other in others {
            let found = other.join().map_err(|_| {
                Error::environment("a search thread failed, which is a fault in greenhaul")
            })??;
            if found.rank < best.rank {
                best = found;
            }
        }
        Ok(best)
    })
}

/// Steps until the search is done or must stop. Returns `Building` if it had no complete plan by then.
fn drive(
    search: &mut Search,
    problem: &Problem,
    model: &core::Problem,
    settings: &Settings,
    synchronise: impl Fn(&mut Search) -> bool,
    watch: Watcher,
) -> Status {
    let started = Instant::now();
    let spent = settings
        .began
        .map_or(Duration::ZERO, |began| started - began);
    let mut budget = settings
        .time_limit
        .map(|limit| limit.saturating_sub(spent + finishing::by_size(model, settings)));
    let (mut status, mut overdue, mut sampled) = (Status::Building, None, false);
    loop {
        let elapsed = started.elapsed();
        let mut clock = budget.map_or(0.0, |budget| {
            if elapsed < budget {
                elapsed.div_duration_f64(budget)
            } else {
                1.0
            }
        });
        if clock >= 1.0 || settings.stop.load(Ordering::Relaxed) {
            clock = 1.0;
            if status != Status::Building || elapsed > *overdue.get_or_insert(elapsed) + GRACE {
                return status;
            }
        }
        status = search.step(STEP, clock as f32);
        if status != Status::Building && !std::mem::replace(&mut sampled, true) {
            budget = budget.map(|budget| {
                budget.saturating_sub(finishing::by_plan(problem, model, search, budget))
            });
        }
        let counted = settings.iterations.map_or(0.0, |limit| {
            search.iterations() as f64 / limit.max(1) as f64
        });
        watch(search, clock.max(counted));
        if status == Status::Done || (status == Status::Synchronising && !synchronise(search)) {
            return status;
        }
    }
}

/// Gives this thread's search what every thread shares. `false` if another thread has ended.
fn synchronise(barrier: &Barrier<Vec<u64>>, thread: usize, search: &mut Search) -> bool {
    let Some(messages) = barrier.exchange(thread, search.shared().to_vec()) else {
        return false;
    };
    search.synchronise(&messages.iter().map(Vec::as_slice).collect::<Vec<_>>());
    true
}
