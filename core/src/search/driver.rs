//! The search as the caller drives it.

use super::auto::race::Auto;
use super::construction::Construction;
use super::context::Context;
use super::hyper::heuristic::{self, Hyper};
use super::options::{Algorithm, OperatorUse, Options, Status};
use crate::arena::Arena;
use crate::error::{Error, Subject, at_most};
use crate::extras::EXTRAS;
use crate::model::problem::Problem;
use crate::random::Random;
use crate::rules;
use crate::solution::outcome::Outcome;

#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
enum Method<'a> {
    Auto(Auto<'a>),
    Hyper(Hyper<'a>),
}

/// A search in storage that the caller owns. It never allocates and never reads a clock.
pub struct Search<'a> {
    context: Context<'a>,
    construction: Construction<'a>,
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
        _ = Search::lay_out(problem, options, &mut arena);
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
        Self::lay_out(problem, options, &mut arena)
    }

    /// Fails only if the arena is too small.
    #[inline(always)]
    fn lay_out(
        problem: &Problem<'a>,
        options: &Options<'a>,
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let random = Random::new(options.seed, u64::from(options.thread));
        let mut context = Context::new(problem, options.compact, random, options.iterations, arena);
        let construction = Construction::new(&context.plan, options, arena);
        let method = match EXTRAS.filter(|_| options.algorithm != Algorithm::Auto) {
            Some(extras) => {
                Method::Hyper(Hyper::new(&mut context, options.algorithm, extras, arena))
            }
            None => Method::Auto(Auto::new(&context.plan, options, arena)),
        };
        arena.check()?;
        context.plan.clear();
        context.plan.forget();
        Ok(Self {
            context,
            construction,
            method,
        })
    }

    /// Does up to `work` bounded pieces of work, each about one iteration.
    ///
    /// `clock` is the share of the time budget that has passed, or 0 if there is none. How the
    /// work is cut into steps does not change the result. The first plan is completed whatever
    /// the clock says, so stop calling if even that takes too long.
    pub fn step(&mut self, work: u32, clock: f32) -> Status {
        let Self {
            context,
            construction,
            method,
        } = self;
        context.budget.clock = context.budget.clock.max(clock);
        let mut status = Status::Building;
        for _ in 0..work.max(1) {
            status = match method {
                _ if construction.prepare(&mut context.plan) => Status::Building,
                Method::Auto(auto) => auto.advance(context, construction),
                Method::Hyper(hyper) => hyper.advance(context, construction),
            };
            if matches!(status, Status::Done | Status::Synchronising) {
                break;
            }
        }
        status
    }

    /// The best plan so far. It keeps every rule.
    pub fn best(&self) -> Outcome<'_> {
        let plan = &self.context.plan;
        let record = match &self.method {
            Method::Auto(auto) => auto.best(plan),
            Method::Hyper(_) => plan.record(),
        };
        Outcome::new(&plan.instance, record)
    }

    /// The cost of the plan that the search is working on.
    pub fn current_cost(&self) -> f64 {
        self.context.plan.score().cost
    }

    /// Iterations so far.
    pub fn iterations(&self) -> u64 {
        self.context.budget.done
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
        heuristic::paper_iterations(problem)
    }

    /// What the other threads need of this one when they synchronise.
    #[doc(hidden)]
    pub fn shared(&self) -> &[u64] {
        match &self.method {
            Method::Auto(auto) => auto.shared(),
            Method::Hyper(_) => &[],
        }
    }

    /// Goes on, given what every thread shares in order, this one included.
    #[doc(hidden)]
    pub fn synchronise(&mut self, shared: &[&[u64]]) {
        if let Method::Auto(auto) = &mut self.method {
            auto.synchronise(&mut self.context, shared);
        }
    }
}

fn validate(problem: &Problem, options: &Options) -> Result<(), Error> {
    problem.validate()?;
    if !options.wide {
        at_most(
            "clients without the wide option",
            problem.clients.len(),
            usize::from(u16::MAX),
        )?;
    }
    Subject::Options.require(
        options.thread <= options.other_threads,
        "there is no such thread",
    )?;
    Subject::Options.require(
        EXTRAS.is_some() || options.algorithm == Algorithm::Auto,
        "this algorithm needs the extras feature",
    )?;
    if options.algorithm != Algorithm::Auto {
        rules::require_basic(problem, "the chosen algorithm")?;
    }

    options
        .initial
        .iter()
        .try_for_each(|run| run.validate(problem))
}
