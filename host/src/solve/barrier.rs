//! A barrier at which each thread hands in a message and gets everyone's.
//!
//! Unlike `std::sync::Barrier` it can be closed, so that a thread that ends early, or panics,
//! does not leave the others waiting for ever.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

pub(super) struct Barrier<T> {
    threads: usize,
    state: Mutex<SharedState<T>>,
    changed: Condvar,
}

struct SharedState<T> {
    /// The threads that are waiting, by index, with their messages.
    arrived: Vec<(usize, T)>,
    /// The messages of the last complete round.
    released: Arc<Vec<T>>,
    rounds: u64,
    closed: bool,
}

impl<T> Barrier<T> {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            state: Mutex::new(SharedState {
                arrived: Vec::new(),
                released: Arc::default(),
                rounds: 0,
                closed: false,
            }),
            changed: Condvar::new(),
        }
    }

    /// Waits for all threads, and returns their messages in the order of their indexes, so that
    /// timing cannot change a result. `None` if the barrier was closed first.
    pub fn exchange(&self, thread: usize, message: T) -> Option<Arc<Vec<T>>> {
        let mut state = self.lock();
        let round = state.rounds;
        state.arrived.push((thread, message));
        if state.arrived.len() == self.threads {
            state.arrived.sort_by_key(|&(thread, _)| thread);
            let messages = state.arrived.drain(..).map(|(_, message)| message);
            state.released = Arc::new(messages.collect());
            state.rounds += 1;
            self.changed.notify_all();
        }
        let state = self
            .changed
            .wait_while(state, |state| state.rounds == round && !state.closed)
            .unwrap_or_else(PoisonError::into_inner);
        (state.rounds > round).then(|| state.released.clone())
    }

    /// Releases the threads that are waiting, and any that come later.
    pub fn close(&self) {
        self.lock().closed = true;
        self.changed.notify_all();
    }

    /// For each thread to hold while it runs.
    pub fn close_on_drop(&self) -> CloseOnDrop<'_, T> {
        CloseOnDrop(self)
    }

    fn lock(&self) -> MutexGuard<'_, SharedState<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct CloseOnDrop<'b, T>(&'b Barrier<T>);

impl<T> Drop for CloseOnDrop<'_, T> {
    fn drop(&mut self) {
        self.0.close();
    }
}
