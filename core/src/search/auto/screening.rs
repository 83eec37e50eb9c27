//! Starts runs from nothing: chooses a depot set, builds a plan for it, and anneals that briefly.

use super::annealing::{Annealer, Schedule};
use super::location::Location;
use super::penalties::may_exceed;
use super::population::Population;
use super::stages::{Kind, Stage};
use crate::arena::Arena;
use crate::parameters::screening::{
    FIRST_RUN_HEAT, FIRST_RUN_SHARE, FIRST_SET_SHARE, HEAT, MARGIN, NEAR_GOOD_CHANCE, OVERRUN,
    RANK_CHANCE, RUN_EFFORT, RUN_ITERATIONS, TRAVEL_WEIGHT, WARM_START,
};
use crate::random::Random;
use crate::rules::depots::DepotSet;
use crate::search::construction::Construction;
use crate::search::context::Context;
use crate::solution::plan::Plan;

/// Building a plan counts as an iteration for so many stops.
const STOPS_PER_ITERATION: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Start,
    Locate,
    Build,
}

pub(super) struct Screening<'a> {
    phase: Phase,
    location: Location<'a>,
    /// This thread's number, and how many there are. Each screens its own share of the sets.
    thread: usize,
    threads: usize,
}

/// What screening needs of the race.
pub(super) struct Race<'r, 'a> {
    pub stage: Stage,
    pub population: &'r mut Population<'a>,
    pub annealer: &'r mut Annealer,
}

/// Whether there are depot sets to choose among.
pub(super) fn has_choice(plan: &Plan) -> bool {
    plan.instance.depots().len() > 1 && !plan.instance.depots().all(|depot| plan.is_cheap(depot))
}

impl<'a> Screening<'a> {
    pub fn new(plan: &Plan, [thread, threads]: [usize; 2], arena: &mut Arena<'a>) -> Self {
        Self {
            phase: Phase::Start,
            location: Location::new(plan, arena),
            thread,
            threads,
        }
    }

    /// Begins to look for another set: early on mostly from a random one, later mostly near a good one.
    pub fn restart(
        &mut self,
        Context { plan, random, .. }: &mut Context,
        stage: &Stage,
        population: &Population,
    ) {
        let near_good = random.chance(NEAR_GOOD_CHANCE[usize::from(stage.number > 0)]);
        let centre = near_good.then(|| good_set(population, random));
        self.location.begin(
            plan,
            centre,
            random.between(TRAVEL_WEIGHT[0], TRAVEL_WEIGHT[1]),
            random,
        );
        self.phase = Phase::Locate;
    }

    /// Does one bounded piece of work. Returns true once the annealer has a run to do.
    pub fn advance(
        &mut self,
        context: &mut Context,
        construction: &mut Construction,
        race: Race,
    ) -> bool {
        match self.phase {
            Phase::Start => self.start(context, construction),
            Phase::Locate => self.locate(context, construction, race),
            Phase::Build
                if construction
                    .advance(context, |plan, stop, random| _ = plan.serve(stop, random)) => {}
            Phase::Build => {
                self.begin_run(context, construction, race);
                return true;
            }
        }
        false
    }

    fn start(&mut self, context: &mut Context, construction: &mut Construction) {
        self.location.calibrate(&context.plan, 1);
        if construction.has_start(&context.plan) {
            construction.load_start(&mut context.plan);
            construction.begin(context);
            self.phase = Phase::Build;
        } else if !has_choice(&context.plan) {
            context.plan.policy.depots = context.plan.instance.depots().collect();
            construction.begin_with_heuristic(context);
            self.phase = Phase::Build;
        } else {
            self.location
                .begin(&context.plan, None, 1.0, &mut context.random);
            self.phase = Phase::Locate;
        }
    }

    /// Rates one more set. After the last, begins a plan for the best.
    fn locate(&mut self, context: &mut Context, construction: &mut Construction, race: Race) {
        let Context {
            plan,
            random,
            budget,
            ..
        } = context;
        let is_first = race.stage.kind == Kind::First;
        let is_taken = |set: &DepotSet| {
            !is_first
                && (race.population.has_tried(set)
                    || (set.fingerprint() >> 8) as usize % self.threads != self.thread)
        };
        let is_hurried = is_first && budget.clock > FIRST_SET_SHARE;
        if !is_hurried && has_choice(plan) && self.location.advance(plan, is_taken, random) {
            return budget.spend(u64::from(!is_first));
        }
        let best = *race.population.get(0).header();
        let margin = plan.policy.short_leg * plan.instance.nodes.stops().len() as f32 * MARGIN;
        let proposal = self.location.proposal(
            plan,
            (best.score.shortfall == 0).then_some((best.depots, margin)),
        );
        // With no set left that is worth a try, a good one gets a fresh start.
        plan.policy.depots = proposal.unwrap_or_else(|| good_set(race.population, random));
        // The first plan may not overload a depot, so it is no fair try of its set.
        if !is_first {
            race.population.mark_tried(plan.policy.depots.fingerprint());
        }
        // If stops are unserved, every other run finds out whether overloading a depot on the way would help.
        let shortfall = if random.chance(0.5) {
            best.score.shortfall
        } else {
            0
        };
        race.annealer.penalties.reset(plan);
        race.annealer
            .penalties
            .allow_excess(plan, !is_first && may_exceed(plan, shortfall));
        plan.forget();
        plan.clear();
        // Later runs are there for variety, which the heuristics lack.
        if is_first {
            construction.begin_with_heuristic(context);
        } else {
            construction.begin(context);
        }
        self.phase = Phase::Build;
    }

    fn begin_run(&mut self, context: &mut Context, construction: &Construction, race: Race) {
        let Context { plan, budget, .. } = context;
        let stops = plan.instance.nodes.stops().len();
        let mut schedule = Schedule {
            iterations: RUN_EFFORT * stops as f32 + RUN_ITERATIONS,
            ..Schedule::until(race.stage.until + OVERRUN, HEAT)
        };
        if race.stage.kind == Kind::First {
            race.annealer.calibrate(plan);
            self.location.calibrate(plan, plan.routes.totals.routes);
            race.annealer.penalties.reset(plan);
            race.annealer
                .penalties
                .allow_excess(plan, may_exceed(plan, plan.score().shortfall));
            schedule.until = (budget.progress() + FIRST_RUN_SHARE).min(1.0);
            schedule.heat[0] *= if construction.has_start(plan) {
                WARM_START
            } else {
                FIRST_RUN_HEAT
            };
        } else {
            budget.spend(stops as u64 / STOPS_PER_ITERATION + 1);
        }
        race.annealer.begin(schedule, context);
    }
}

/// The depots of a plan in the race, of a better one more often.
fn good_set(population: &Population, random: &mut Random) -> DepotSet {
    let rank = (0..population.len()).find(|_| random.chance(RANK_CHANCE));
    population.get(rank.unwrap_or(0)).header().depots
}
