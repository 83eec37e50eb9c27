//! Admission: so many requests are let in, so many of them search, and all can be stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

pub(super) struct Gate {
    /// For requests that are being read, are queued or are running. It bounds memory.
    admissions: Arc<Semaphore>,
    searches: Arc<Semaphore>,
    /// For reading and checking, so that a refusal never waits behind a search.
    parsers: Arc<Semaphore>,
    sizes: [usize; 2],
    closing: watch::Sender<bool>,
}

/// The service is stopping, or the work failed.
pub(super) enum Halt {
    Closing,
    Failed,
}

/// Stops a search when its request is dropped, which is how a hang-up shows.
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Gate {
    pub fn new(searches: usize, queue: usize) -> Self {
        let semaphore = |permits| Arc::new(Semaphore::new(permits));
        Self {
            admissions: semaphore(searches + queue),
            searches: semaphore(searches),
            parsers: semaphore(2),
            sizes: [searches, searches + queue],
            closing: watch::Sender::new(false),
        }
    }

    /// `None` if the queue is full.
    pub fn admit(&self) -> Option<OwnedSemaphorePermit> {
        self.admissions.clone().try_acquire_owned().ok()
    }

    /// Searches running, and other requests let in.
    pub fn load(&self) -> [usize; 2] {
        let running = self.sizes[0] - self.searches.available_permits();
        [
            running,
            (self.sizes[1] - self.admissions.available_permits()).saturating_sub(running),
        ]
    }

    pub fn close(&self) {
        self.searches.close();
        self.closing.send_replace(true);
    }

    /// Runs parsing or checking off the sockets' thread.
    pub async fn short_task<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Halt> {
        spawn(
            self.parsers
                .clone()
                .acquire_owned()
                .await
                .map_err(|_| Halt::Closing)?,
            work,
        )
        .await
    }

    /// Waits its turn and runs `work`, which must end soon after `stop` is set.
    pub async fn search<T: Send + 'static>(
        &self,
        stop: Arc<AtomicBool>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Halt> {
        let (stop, mut closing) = (StopOnDrop(stop), self.closing.subscribe());
        let mut running = std::pin::pin!(spawn(
            self.searches
                .clone()
                .acquire_owned()
                .await
                .map_err(|_| Halt::Closing)?,
            work
        ));
        tokio::select! {
            done = &mut running => return done,
            _ = closing.wait_for(|&closing| closing) => drop(stop),
        }
        running.await
    }
}

/// The permit is held until the work really ends, whatever becomes of the request.
async fn spawn<T: Send + 'static>(
    permit: OwnedSemaphorePermit,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Halt> {
    let holding = move || {
        let _permit = permit;
        work()
    };
    tokio::task::spawn_blocking(holding)
        .await
        .map_err(|_| Halt::Failed)
}
