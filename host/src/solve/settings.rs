//! How to search: the algorithm, the limits and the threads.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use greenhaul_core::{self as core, Algorithm};

use crate::domain::plan::Plan;
use crate::error::{Result, refuse};

pub(crate) const MOST_THREADS: usize = 256;
pub(crate) const ALGORITHMS: [(Algorithm, &str); 3] = [
    (Algorithm::Auto, "auto"),
    (Algorithm::Smaa, "smaa"),
    (Algorithm::FrrMab, "frr-mab"),
];

pub(crate) fn algorithm_name(algorithm: Algorithm) -> &'static str {
    ALGORITHMS
        .iter()
        .find(|(known, _)| *known == algorithm)
        .map_or("other", |(_, name)| name)
}

/// How to search. With neither limit, one is picked from the problem's size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which search (`Auto`).
    pub algorithm: Algorithm,
    /// For the whole call (none).
    pub time_limit: Option<Duration>,
    /// For each thread. The same input, seed, threads and iterations give the same plan on every machine (none).
    pub iterations: Option<u64>,
    /// (1).
    pub seed: u64,
    /// All cores unless given; but one if `iterations` is set, or for the paper's algorithms.
    pub threads: Option<usize>,
    /// A plan to start from when solving (none).
    pub initial: Option<Plan>,
    /// When replanning, what a change must save for each stop that it moves (a tenth of the old plan's running cost per stop).
    pub change_cost: Option<f64>,
    /// Set it from another thread to get the best plan so far.
    pub stop: Arc<AtomicBool>,
    /// When the time limit began, if before the call.
    pub(crate) began: Option<Instant>,
    /// How often the problem's matrix, if it has one, is to be written within the time limit.
    pub(crate) matrices_to_write: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            time_limit: None,
            iterations: None,
            seed: 1,
            threads: None,
            initial: None,
            change_cost: None,
            stop: Arc::default(),
            began: None,
            matrices_to_write: 0,
        }
    }
}

impl Settings {
    /// With the clock started and every default filled in.
    pub(crate) fn resolved(&self, problem: &core::Problem) -> Result<Self> {
        let mut settings = self.clone();
        settings.began.get_or_insert_with(Instant::now);
        let clients = problem.clients.len();
        match (self.time_limit, self.iterations) {
            _ if clients == 0 => settings.iterations = Some(0),
            (None, None) if self.algorithm != Algorithm::Auto => {
                settings.iterations = Some(core::Search::paper_iterations(problem))
            }
            (None, None) => settings.time_limit = Some(default_time_limit(clients)),
            _ => {}
        }
        let alone = settings.iterations.is_some() || self.algorithm != Algorithm::Auto;
        let threads = *settings.threads.get_or_insert_with(|| {
            if alone {
                1
            } else {
                crate::jobs::cores().min(MOST_THREADS)
            }
        });
        if !(1..=MOST_THREADS).contains(&threads) {
            refuse!("threads is {threads}; it must be between 1 and {MOST_THREADS}");
        }
        Ok(settings)
    }
}

/// 2 s for 50 clients, 9 s for 1,000 and 30 s for 10,000.
pub(crate) fn default_time_limit(clients: usize) -> Duration {
    let clients = clients as f64;
    Duration::from_secs_f64((0.3 * clients.sqrt()).min(0.1 + 0.04 * clients))
}
