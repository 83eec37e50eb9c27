//! The iterations and the time that a search may use.

/// How much of the run is spent.
pub(crate) struct Budget {
    pub done: u64,
    pub limit: Option<u64>,
    /// The share of the time that has passed.
    pub clock: f32,
}

impl Budget {
    /// From 0 to 1. With a count of iterations the clock only steers once it is half spent, so a
    /// run that ends well within its time limit is repeatable.
    pub fn progress(&self) -> f32 {
        match self.limit {
            _ if self.is_over() => 1.0,
            Some(limit) => (self.done as f32 / limit as f32)
                .max(2.0 * self.clock - 1.0)
                .min(0.999_999),
            None => self.clock,
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.clock >= 1.0 || self.limit.is_some_and(|limit| self.done >= limit)
    }

    /// Counts work as so many iterations, but never past the limit.
    pub fn spend(&mut self, iterations: u64) {
        self.done = (self.done + iterations).min(self.limit.unwrap_or(u64::MAX));
    }
}
