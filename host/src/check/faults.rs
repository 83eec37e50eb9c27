//! The list of faults, and how near the truth a stated figure must be.

use std::fmt::Display;

use crate::words::number;

/// Lateness this small is rounding.
pub(super) const GRACE_S: f64 = 0.001;

/// How far a stated figure may be from the true one.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Tolerance {
    /// Times may be rounded to whole seconds.
    pub const SECONDS: Self = Self::new(0.51, 1e-9);
    pub const LOAD: Self = Self::new(0.01, 1e-9);
    /// Km, litres, CO2 and ratios may be rounded to three decimals.
    pub const MEASURE: Self = Self::new(0.0006, 1e-6);

    pub const fn new(absolute: f64, relative: f64) -> Self {
        Self { absolute, relative }
    }

    /// A figure that the plan leaves out is NaN, and is never refused.
    pub fn refuses(self, stated: f64, found: f64) -> bool {
        (stated - found).abs() > self.absolute + self.relative * found.abs()
    }
}

/// Whether a load is over a capacity by more than the noise of adding it up.
pub(super) fn exceeds(load_kg: f64, capacity_kg: f64) -> bool {
    load_kg > capacity_kg + 1e-6 + capacity_kg * 1e-12
}

#[derive(Default)]
pub(super) struct Faults(pub Vec<String>);

impl Faults {
    pub fn push(&mut self, fault: impl Into<String>) {
        self.0.push(fault.into());
    }

    /// Runs `check`, and puts `name` before each of its faults.
    pub fn within<T>(&mut self, name: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let mut own = Self::default();
        let found = check(&mut own);
        self.0
            .extend(own.0.iter().map(|fault| format!("{name}: {fault}")));
        found
    }

    /// Notes a misstated figure. Returns whether it passed.
    pub fn compare(&mut self, what: impl Display, stated: f64, found: f64, by: Tolerance) -> bool {
        let refused = by.refuses(stated, found);
        if refused {
            self.push(format!(
                "the plan states {what} as {}, but it is {}",
                number(stated, 4),
                number(found, 4)
            ));
        }
        !refused
    }
}
