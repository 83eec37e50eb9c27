//! The resumable search. Every algorithm is a loop of select, apply and accept on the same plan.

mod auto;
mod building;
mod hyper;
pub(crate) mod moves;
mod selection;

use crate::arena::Arena;
use crate::extras::EXTRAS;
use crate::plan::{Plan, Shape};
use crate::random::Random;
use crate::{Error, Outcome, Problem, Run, Subject};
use auto::Auto;
use building::Builder;
use hyper::Hyper;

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
    /// When to stop (none: when the `clock` given to [`Search::step`] reaches 1).
    pub iterations: Option<u64>,
    /// Routes to start from, less any stops that break a rule (none). Ignored when replanning.
    pub initial: &'a [Run<'a>],
    /// Trade speed for the least storage, as a microcontroller must (false).
    pub compact: bool,
    /// This search's number in a crew of threads, and how many others there are.
    #[doc(hidden)]
    pub crew: [u16; 2],
}

/// What [`Search::step`] left off at.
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
    /// A member of a crew waits for [`Search::meet`].
    #[doc(hidden)]
    Meeting,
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

/// How much of the run is spent.
struct Pace {
    done: u64,
    limit: Option<u64>,
    clock: f32,
}

impl Pace {
    /// From 0 to 1. With a count of iterations the clock only steers once it is half spent, so a
    /// run that ends well within its time limit is repeatable.
    fn progress(&self) -> f32 {
        match self.limit {
            _ if self.is_over() => 1.0,
            Some(limit) => (self.done as f32 / limit as f32)
                .max(2.0 * self.clock - 1.0)
                .min(0.999_999),
            None => self.clock,
        }
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.clock >= 1.0 || self.limit.is_some_and(|limit| self.done >= limit)
    }

    /// Counts work as so many iterations, but never past the limit.
    fn spend(&mut self, iterations: u64) {
        self.done = (self.done + iterations).min(self.limit.unwrap_or(u64::MAX));
    }
}

/// What every algorithm works with.
struct Bench<'a> {
    plan: Plan<'a>,
    random: Random,
    pace: Pace,
    builder: Builder<'a>,
    /// Room for the stops of any two routes.
    stops: &'a mut [u16],
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
enum Method<'a> {
    Auto(Auto<'a>),
    Hyper(Hyper<'a>),
}

/// A search in storage that the caller owns. It never allocates and never reads a clock.
pub struct Search<'a> {
    bench: Bench<'a>,
    method: Method<'a>,
}

impl<'a> Search<'a> {
    /// The storage that [`Self::new`] needs.
    ///
    /// # Errors
    /// If the problem or the options are not valid.
    pub fn words(problem: &Problem, options: &Options) -> Result<usize, Error> {
        validate(problem, options)?;
        let mut arena = Arena::new(&mut []);
        Search::carve(problem, options, &mut arena);
        Ok(arena.asked())
    }

    /// A search that has not begun.
    ///
    /// # Errors
    /// If the problem or the options are not valid, or the storage is too small.
    // Its temporaries would otherwise stay on a microcontroller's stack for the whole search.
    #[inline(never)]
    pub fn new(
        problem: &Problem<'a>,
        options: &Options<'a>,
        storage: &'a mut [u64],
    ) -> Result<Self, Error> {
        validate(problem, options)?;
        let mut arena = Arena::new(storage);
        let mut search = Self::carve(problem, options, &mut arena);
        arena.check()?;
        search.bench.plan.clear();
        search.bench.plan.forget();
        if let Method::Auto(auto) = &mut search.method {
            auto.reset();
        }
        Ok(search)
    }

    #[inline(always)]
    fn carve(problem: &Problem<'a>, options: &Options<'a>, arena: &mut Arena<'a>) -> Self {
        let automatic = options.algorithm == Algorithm::Auto;
        let shape = Shape {
            neighbours: if options.compact { 20 } else { 64 },
            simple: automatic && !options.compact,
        };
        let plan = Plan::new(problem, shape, arena);
        let mut random = Random::new(options.seed, u64::from(options.crew[0]));
        let method = match EXTRAS.filter(|_| !automatic) {
            Some(extras) => Method::Hyper(Hyper::new(
                &plan,
                options.algorithm,
                extras,
                &mut random,
                arena,
            )),
            None => Method::Auto(Auto::new(&plan, options, arena)),
        };
        let bench = Bench {
            plan,
            random,
            pace: Pace {
                done: 0,
                limit: options.iterations,
                clock: 0.0,
            },
            builder: Builder::new(problem, options.initial, arena),
            stops: arena.take(problem.clients.len()),
        };
        Self { bench, method }
    }

    /// Does up to `work` bounded pieces of work, each about one iteration.
    ///
    /// `clock` is the share of the time budget that has passed, or 0 if there is none. How the
    /// work is cut into steps does not change the result. The first plan is completed whatever
    /// the clock says, so stop calling if even that takes too long.
    pub fn step(&mut self, work: u32, clock: f32) -> Status {
        let bench = &mut self.bench;
        bench.pace.clock = bench.pace.clock.max(clock);
        let mut status = Status::Building;
        for _ in 0..work.max(1) {
            status = match &mut self.method {
                _ if bench.builder.prepare(&mut bench.plan) => Status::Building,
                Method::Auto(auto) => auto.advance(bench),
                Method::Hyper(hyper) => hyper.advance(bench),
            };
            if matches!(status, Status::Done | Status::Meeting) {
                break;
            }
        }
        status
    }

    /// The best plan so far. It keeps every rule.
    pub fn best(&self) -> Outcome<'_> {
        Outcome(match &self.method {
            Method::Auto(auto) => auto.best(&self.bench.plan),
            Method::Hyper(_) => self.bench.plan.record,
        })
    }

    /// The cost of the plan that the search is working on.
    pub fn current_cost(&self) -> f64 {
        self.bench.plan.score().cost
    }

    /// Iterations so far.
    pub fn iterations(&self) -> u64 {
        self.bench.pace.done
    }

    /// The use and gain of each operator.
    pub fn operators(&self) -> impl Iterator<Item = OperatorUse> {
        let tally = match &self.method {
            Method::Auto(auto) => auto.tally(),
            Method::Hyper(hyper) => hyper.tally(),
        };
        tally.iter().copied()
    }

    /// The iterations that the paper gives its search (equation 33).
    pub fn paper_iterations(problem: &Problem) -> u64 {
        hyper::paper_iterations(problem)
    }

    /// What to tell the rest of the crew at a meeting.
    #[doc(hidden)]
    pub fn news(&self) -> &[u64] {
        match &self.method {
            Method::Auto(auto) => auto.news(),
            Method::Hyper(_) => &[],
        }
    }

    /// Ends a meeting, given every member's news in order, this one's included.
    #[doc(hidden)]
    pub fn meet(&mut self, news: &[&[u64]]) {
        if let Method::Auto(auto) = &mut self.method {
            auto.meet(&mut self.bench, news);
        }
    }
}

fn validate(problem: &Problem, options: &Options) -> Result<(), Error> {
    problem.validate()?;
    Subject::Options.require(
        options.crew[0] <= options.crew[1],
        "no such member of the crew",
    )?;
    Subject::Options.require(
        EXTRAS.is_some() || options.algorithm == Algorithm::Auto,
        "this algorithm needs the extras feature",
    )?;
    options
        .initial
        .iter()
        .try_for_each(|run| run.validate(problem))
}
