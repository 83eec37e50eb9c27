//! Runs the core's search on threads, against the clock.

use std::sync::atomic::Ordering;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use greenhaul_core::{self as core, Search, Status};

use super::assemble::Assignment;
use super::{Settings, algorithm_name};
use crate::error::{Error, Result};
use crate::{Problem, SearchRecord};

/// Pieces of work between looks at the clock.
const STEP: u32 = 8;
/// How far past the limit the first plan may be completed.
const GRACE: Duration = Duration::from_millis(20);
/// Kept back from the limit for each client, to work out, check and write the plan.
const FINISHING: Duration = Duration::from_micros(12);
/// With a time limit, threads are dropped rather than take more storage than this between them.
const MOST_BYTES: usize = 768 << 20;

/// Sees the first thread's search after each step, and the share of the run that is spent.
pub(crate) type Watcher<'w> = &'w mut dyn FnMut(&Search, f64);

pub(crate) struct Found {
    pub routes: Vec<Assignment>,
    pub record: SearchRecord,
    /// Stopped before every client had been offered a place.
    pub ran_out: bool,
    cost: f64,
}

impl Found {
    fn rank(&self) -> (isize, f64) {
        (
            -(self
                .routes
                .iter()
                .map(|route| route.stops.len())
                .sum::<usize>() as isize),
            self.cost,
        )
    }
}

/// `settings` must be [resolved](Settings::resolved).
pub(crate) fn search(
    problem: &Problem,
    model: &core::Problem,
    settings: &Settings,
    initial: &[Assignment],
    watch: Watcher,
) -> Result<Found> {
    let initial: Vec<core::Run> = initial
        .iter()
        .map(|route| core::Run::new(route.depot, route.vehicle_type, &route.stops))
        .collect();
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
    let mut threads = settings.threads.unwrap_or(1);
    options.crew = [0, threads as u16 - 1];
    let words = Search::words(model, &options).map_err(|error| problem.explain(&error))?;
    if settings.iterations.is_none() {
        threads = threads.min(MOST_BYTES / (8 * words)).max(1);
    }
    let room = Room {
        seats: threads,
        state: Mutex::default(),
        changed: Condvar::new(),
    };
    let member = |index: usize, watch: Watcher| {
        let _leaves = Leaving(&room);
        let mut options = options;
        options.crew = [index as u16, threads as u16 - 1];
        let mut storage = vec![0; words];
        let mut search =
            Search::new(model, &options, &mut storage).map_err(|error| problem.explain(&error))?;
        let status = drive(
            &mut search,
            model,
            settings,
            |search| room.meet(index, search),
            watch,
        );
        let route = |tour: core::Tour| Assignment {
            slot: tour.slot,
            depot: tour.depot,
            vehicle_type: tour.vehicle_type,
            stops: tour.stops.collect(),
        };
        let record = SearchRecord {
            algorithm: algorithm_name(settings.algorithm).into(),
            seed: settings.seed,
            iterations: search.iterations(),
        };
        Ok(Found {
            routes: search.best().routes().map(route).collect(),
            record,
            ran_out: status == Status::Building,
            cost: search.best().cost(),
        })
    };
    std::thread::scope(|scope| {
        let spawn = |index| {
            std::thread::Builder::new().spawn_scoped(scope, move || member(index, &mut |_, _| {}))
        };
        let others = (1..threads)
            .map(spawn)
            .collect::<std::io::Result<Vec<_>>>()
            .map_err(|error| {
                drop(Leaving(&room));
                Error::environment(format!(
                    "cannot start a thread: {error}; use fewer --threads"
                ))
            })?;
        let mut best: Found = member(0, watch)?;
        for other in others {
            let found = other.join().map_err(|_| {
                Error::environment("a search thread failed, which is a fault in greenhaul")
            })??;
            if found.rank() < best.rank() {
                best = found;
            }
        }
        Ok(best)
    })
}

/// Steps until the search is done or must stop. Returns `Building` if it had no complete plan by then.
fn drive(
    search: &mut Search,
    model: &core::Problem,
    settings: &Settings,
    meet: impl Fn(&mut Search) -> bool,
    watch: Watcher,
) -> Status {
    let started = Instant::now();
    let spent = settings
        .began
        .map_or(Duration::ZERO, |began| started - began);
    let budget = settings
        .time_limit
        .map(|limit| limit.saturating_sub(spent + FINISHING * model.clients.len() as u32));
    let (mut status, mut overdue) = (Status::Building, None);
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
        let counted = settings.iterations.map_or(0.0, |limit| {
            search.iterations() as f64 / limit.max(1) as f64
        });
        watch(search, clock.max(counted));
        if status == Status::Done || (status == Status::Meeting && !meet(search)) {
            return status;
        }
    }
}

/// Where threads swap news. Once one has left, no meeting can be complete, and the rest stop.
struct Room {
    seats: usize,
    state: Mutex<Table>,
    changed: Condvar,
}

#[derive(Default)]
struct Table {
    arrived: Vec<(usize, Vec<u64>)>,
    minutes: std::sync::Arc<Vec<(usize, Vec<u64>)>>,
    meetings: u64,
    someone_left: bool,
}

impl Room {
    fn meet(&self, member: usize, search: &mut Search) -> bool {
        let news = search.news().to_vec();
        let mut table = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let meeting = table.meetings;
        table.arrived.push((member, news));
        if table.arrived.len() == self.seats {
            table.arrived.sort_by_key(|&(member, _)| member);
            table.minutes = std::mem::take(&mut table.arrived).into();
            table.meetings += 1;
            self.changed.notify_all();
        }
        let waiting = |table: &mut Table| table.meetings == meeting && !table.someone_left;
        let table = self
            .changed
            .wait_while(table, waiting)
            .unwrap_or_else(PoisonError::into_inner);
        let minutes = (table.meetings > meeting).then(|| table.minutes.clone());
        drop(table);
        minutes
            .map(|minutes| {
                search.meet(
                    &minutes
                        .iter()
                        .map(|(_, news)| news.as_slice())
                        .collect::<Vec<_>>(),
                )
            })
            .is_some()
    }
}

/// Tells the room when a thread ends, however it ends.
struct Leaving<'r>(&'r Room);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0
            .state
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .someone_left = true;
        self.0.changed.notify_all();
    }
}
