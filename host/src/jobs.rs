//! Many independent searches, a few at a time.

use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::ProgressBar;

use crate::error::{Error, Result};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The results in the order of the tasks. Stops at the first error. Shows a bar on a terminal.
pub(crate) fn run_all<T: Sync, R: Send>(
    tasks: &[T],
    at_once: usize,
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (next, bar) = (AtomicUsize::new(0), ProgressBar::new(tasks.len() as u64));
    let worker = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(index) else {
                return Ok(done);
            };
            done.push((
                index,
                work(task).inspect_err(|_| next.store(tasks.len(), Ordering::Relaxed))?,
            ));
            bar.inc(1);
        }
    };
    let shares = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..at_once.clamp(1, 256))
            .map(|_| scope.spawn(worker))
            .collect();
        let failed = |_| {
            Err(Error::environment(
                "a search failed, which is a fault in greenhaul",
            ))
        };
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(failed))
            .collect::<Result<Vec<_>>>()
    });
    bar.finish_and_clear();
    let mut results: Vec<(usize, R)> = shares?.into_iter().flatten().collect();
    results.sort_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
