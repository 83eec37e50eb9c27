//! The default search's course. It screens many depot sets with short annealing runs, races the
//! best of them in rounds of fewer and longer runs, and spends what is left on the winner.
//!
//! Threads share out the runs of each stage, and pool their plans between stages.

use super::annealing::{Annealer, Schedule};
use super::penalties::may_exceed;
use super::population::Population;
use super::regions::{self, Cut, Regions};
use super::screening::{Race, Screening, has_choice};
use super::stages::{Kind, Situation, Stage};
use super::twins;
use crate::arena::Arena;
use crate::parameters::annealing::COLD;
use crate::parameters::stages::{
    COMPACT_POPULATION, EPOCHS, LONGEST_RUN, MARGIN, POLISHING_HEAT, POPULATION,
};
use crate::search::construction::Construction;
use crate::search::context::Context;
use crate::search::options::{OperatorUse, Options, Status};
use crate::solution::plan::Plan;
use crate::solution::record::{Record, Score};

/// Keeps the count of a stage's runs within any `usize`.
const MOST_RUNS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    /// Choose a depot set and build a plan for it.
    Screen,
    Anneal,
    EndStage,
}

pub(crate) struct Auto<'a> {
    stage: Stage,
    task: Task,
    /// The runs that this thread has begun in this stage, and is to do.
    runs_begun: usize,
    runs_due: usize,
    /// The place in the population of the plan that the run started from.
    origin: usize,
    thread: usize,
    threads: usize,
    seed: u64,
    population: Population<'a>,
    screening: Screening<'a>,
    regions: Regions<'a>,
    annealer: Annealer,
}

impl<'a> Auto<'a> {
    #[inline(always)]
    pub fn new(plan: &Plan, options: &Options, arena: &mut Arena<'a>) -> Self {
        let (thread, threads) = (
            usize::from(options.thread),
            usize::from(options.other_threads) + 1,
        );
        let size = match options.compact {
            _ if !may_restart(plan) => (1, 0),
            true => COMPACT_POPULATION,
            false => POPULATION,
        };
        Self {
            stage: Stage::default(),
            task: Task::Screen,
            runs_begun: 0,
            runs_due: 0,
            origin: 0,
            thread,
            threads,
            seed: options.seed,
            population: Population::new(
                Record::words(&plan.instance),
                size,
                Regions::suit(&plan.instance),
                arena,
            ),
            screening: Screening::new(plan, [thread, threads], arena),
            regions: Regions::new(&plan.instance, arena),
            annealer: Annealer::new(options.compact),
        }
    }

    pub fn tally(&self) -> &[OperatorUse] {
        &self.annealer.tally
    }

    pub fn shared(&self) -> &[u64] {
        self.population.words()
    }

    pub fn best<'s>(&'s self, plan: &'s Plan) -> Record<'s> {
        let best = self.population.best();
        if !self.stage.has_regions() && plan.record().score() < best.score() {
            plan.record()
        } else {
            best
        }
    }

    #[inline]
    pub fn advance(&mut self, context: &mut Context, construction: &mut Construction) -> Status {
        let is_first = self.stage.kind == Kind::First;
        match self.task {
            _ if self.stage.kind == Kind::Over => return Status::Done,
            Task::Anneal if self.annealer.advance(context) => {}
            Task::Anneal => self.finish_run(context),
            Task::Screen if !is_first && context.budget.is_over() => self.task = Task::EndStage,
            Task::Screen => {
                let race = Race {
                    stage: self.stage,
                    population: &mut self.population,
                    annealer: &mut self.annealer,
                };
                if self.screening.advance(context, construction, race) {
                    self.task = Task::Anneal;
                } else if is_first {
                    return Status::Building;
                }
            }
            Task::EndStage if self.threads > 1 => return Status::Synchronising,
            Task::EndStage => self.end_stage(context, None),
        }
        Status::Improving
    }

    pub fn synchronise(&mut self, context: &mut Context, blocks: &[&[u64]]) {
        let fits = blocks.len() == self.threads
            && blocks
                .iter()
                .all(|block| block.len() == self.shared().len());
        if fits && self.task == Task::EndStage {
            self.end_stage(context, Some(blocks));
        }
    }

    fn finish_run(&mut self, context: &mut Context) {
        let Context { plan, budget, .. } = context;
        plan.policy.most_routes = None;
        if self.stage.starts_afresh() {
            self.population.enter(plan.record(), has_choice(plan));
        } else if self.stage.has_regions() {
            // While it is hot, a shared cooling goes on from where it is. Later it goes on from each
            // region's best, so that the regions together keep every capacity.
            if self.annealer.schedule.stays_hot() || plan.record().score() == Score::NONE {
                plan.record_current();
            }
            self.population.set_draft(plan.record());
        } else {
            self.population.improve(self.origin, plan.record());
        }
        if self.stage.kind == Kind::First {
            let measured = budget.done as f32 / budget.progress().max(1e-9);
            self.population
                .set_budget(budget.limit.unwrap_or(measured as u64));
        }
        self.next_run(context);
    }

    /// Begins the stage's next run, if it has one.
    fn next_run(&mut self, context: &mut Context) {
        let (progress, Stage { until, width, .. }) = (context.budget.progress(), self.stage);
        self.task = Task::EndStage;
        match self.stage.kind {
            _ if progress >= until => {}
            Kind::Screening => {
                self.screening
                    .restart(context, &self.stage, &self.population);
                self.task = Task::Screen;
            }
            Kind::Round | Kind::Cooling if self.runs_begun < self.runs_due => {
                self.origin = (self.runs_begun * self.threads + self.thread) % width;
                let share = (until - progress) / (self.runs_due - self.runs_begun) as f32;
                let start = self.population.get(self.origin);
                self.set_policy(&mut context.plan, start);
                context.plan.load(start);
                let heat = Schedule::heat_for(
                    self.effort(&context.plan) * share,
                    context.plan.instance.has_time_limits,
                );
                self.anneal(context, Schedule::until(progress + share, heat));
            }
            _ => {}
        }
        self.runs_begun += 1;
    }

    /// Sets the plan up to go on with a recorded one.
    fn set_policy(&self, plan: &mut Plan, start: Record) {
        plan.policy.depots = start.header().depots;
        self.annealer
            .penalties
            .allow_excess(plan, may_exceed(plan, start.score().shortfall));
    }

    /// Anneals from the plan as it has just been loaded.
    fn anneal(&mut self, context: &mut Context, schedule: Schedule) {
        start_record(&mut context.plan);
        context.seeds.reset(&context.plan, &mut context.random);
        self.annealer.begin(schedule, context);
        self.task = Task::Anneal;
    }

    /// A thread's iterations for each client.
    fn effort(&self, plan: &Plan) -> f32 {
        self.population.budget() as f32 / plan.instance.nodes.stops().len().max(1) as f32
    }

    /// `blocks` is what every thread shares, if there are several.
    fn end_stage(&mut self, context: &mut Context, blocks: Option<&[&[u64]]>) {
        let plan = &mut context.plan;
        if self.stage.has_regions() {
            self.reunite(plan, blocks);
        } else if let Some(blocks) = blocks {
            self.population
                .pool(blocks, self.stage.starts_afresh().then(|| has_choice(plan)));
        }
        self.next_stage(context);
    }

    /// Puts the regions together again, as the draft and, if they have gained, as the best plan.
    fn reunite(&mut self, plan: &mut Plan, blocks: Option<&[&[u64]]>) {
        let (population, width) = (&self.population, self.stage.width);
        let own = [population.words()];
        let blocks = blocks.unwrap_or(&own);
        // Where several threads had one region, the best of them counts.
        let best = |region: usize| {
            let drafts = blocks[region..]
                .iter()
                .step_by(width)
                .map(|block| population.draft_in(block));
            drafts.reduce(|a, b| if b.score() < a.score() { b } else { a })
        };
        regions::reunite(plan, (0..width).filter_map(best), population.get(0));
        start_record(plan);
        self.population.improve(0, plan.record());
        plan.record_current();
        self.population.set_draft(plan.record());
        plan.forget();
    }

    fn next_stage(&mut self, context: &mut Context) {
        self.population.sort();
        let plan = &mut context.plan;
        let (clients, effort) = (plan.instance.nodes.stops().len(), self.effort(plan));
        let margin = plan.policy.short_leg * clients as f32 * MARGIN;
        let situation = Situation {
            effort,
            threads: self.threads,
            clients,
            has_choice: has_choice(plan),
            may_restart: may_restart(plan),
            mixed_fleet: plan.instance.problem.vehicle_types.len() > 1,
            // A stop that is left out may need room in any region.
            routes: if Regions::suit(&plan.instance)
                && self.population.get(0).score().shortfall == 0
            {
                self.population.get(0).routes().count()
            } else {
                0
            },
            contenders: |round: u32| {
                self.population
                    .within(f64::from(margin / (1 + round) as f32))
            },
        };
        let (stage, region_size) = (situation.after(&self.stage), situation.region_size());
        let long_runs = ((effort * stage.share / LONGEST_RUN) as usize).min(MOST_RUNS);
        (self.stage, self.runs_begun, self.runs_due) =
            (stage, 0, stage.width.div_ceil(self.threads).max(long_runs));
        // In a race, trading depots would make the sets alike.
        plan.policy.may_relocate = !matches!(stage.kind, Kind::Screening | Kind::Round);
        self.annealer.has_region = stage.has_regions();
        self.annealer.is_repeated = matches!(stage.kind, Kind::Round | Kind::Polishing)
            || (stage.kind == Kind::Cooling && self.runs_due > 1);
        match stage.kind {
            Kind::Polishing => self.anneal_region(
                context,
                region_size,
                Schedule::until(stage.until, [POLISHING_HEAT, COLD]),
            ),
            Kind::SharedCooling => {
                let heat = Schedule::heat_for(
                    effort * stage.share * (EPOCHS as usize * stage.width) as f32,
                    plan.instance.has_time_limits,
                );
                let part = [0, 1].map(|end| (stage.number + end) as f32 / EPOCHS as f32);
                self.anneal_region(
                    context,
                    clients.div_ceil(stage.width),
                    Schedule {
                        part,
                        ..Schedule::until(stage.until, heat)
                    },
                );
            }
            Kind::Over => self.gather_twins(&mut context.plan),
            _ => self.next_run(context),
        }
    }

    /// Settles ties in the best plan in favour of one call at each address.
    fn gather_twins(&mut self, plan: &mut Plan) {
        if twins::exist(plan) {
            let best = self.population.get(0);
            self.annealer.penalties.allow_excess(plan, false);
            plan.load(best);
            start_record(plan);
            if plan.score().shortfall == best.score().shortfall && twins::gather(plan) {
                plan.record_current();
                self.population.replace_all(plan.record());
            }
            plan.forget();
        }
    }

    /// Anneals this thread's region, of about so many stops.
    fn anneal_region(&mut self, context: &mut Context, stops: usize, schedule: Schedule) {
        let (stage, plan) = (self.stage, &mut context.plan);
        let is_shared = stage.kind == Kind::SharedCooling;
        let whole = if is_shared && stage.number > 0 {
            self.population.draft()
        } else {
            self.population.get(0)
        };
        self.set_policy(plan, self.population.get(0));
        plan.policy.depots = whole.header().depots;
        let cut = Cut {
            regions: stage.width,
            stops,
            slices: is_shared,
            seed: self.seed ^ u64::from(stage.until.to_bits()) << 20,
        };
        self.regions
            .load(plan, whole, &cut, self.thread % stage.width);
        self.anneal(context, schedule);
    }
}

/// Whether runs may start from nothing. In mid-day there is an old plan to stay close to.
fn may_restart(plan: &Plan) -> bool {
    plan.instance.problem.day.is_none()
}

/// Commits a plan that has just been loaded, as the first of a new record.
fn start_record(plan: &mut Plan) {
    plan.forget();
    plan.settle();
    plan.commit();
}
