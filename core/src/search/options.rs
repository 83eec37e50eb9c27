//! What the caller tells a search, and what it hears back.

use crate::route::run::Run;

/// Which search to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Algorithm {
    /// Ruin and recreate under annealing, with a race among depot sets.
    #[default]
    Auto,
    /// The paper's hyperheuristic: shared credit and self-adaptive acceptance.
    Smaa,
    /// The paper's baseline: a fitness-rate-rank multi-armed bandit on the same operators.
    FrrMab,
}

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Which search (`Auto`).
    pub algorithm: Algorithm,
    /// The same seed and iterations give the same plan on every machine (0).
    pub seed: u64,
    /// When to stop (none: when the `clock` given to [`Search::step`](crate::Search::step) reaches 1).
    pub iterations: Option<u64>,
    /// Routes to start from, less any stops that break a rule (none). Ignored when replanning.
    pub initial: &'a [Run<'a>],
    /// Trade speed for the least storage, as a microcontroller must (false).
    pub compact: bool,
    /// Allow more clients than a `u16` can index. Read the routes with
    /// [`Stops::wide`](crate::Stops::wide) then, as `Stops` itself would cut their indexes short (false).
    pub wide: bool,
    /// This search's number among threads that work together, and how many others there are.
    #[doc(hidden)]
    pub thread: u16,
    #[doc(hidden)]
    pub other_threads: u16,
}

/// What [`Search::step`](crate::Search::step) left off at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Status {
    /// The first plan is not complete yet.
    Building,
    /// There is a plan, and more steps may better it.
    Improving,
    /// Further steps do nothing.
    Done,
    /// One of several threads waits for `Search::synchronise`.
    #[doc(hidden)]
    Synchronising,
}

/// What one operator has done so far.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct OperatorUse {
    /// Its name, such as `h9`.
    pub name: &'static str,
    /// Times applied.
    pub uses: u64,
    /// The cost taken off by the applications that improved the plan.
    pub gain: f64,
}
