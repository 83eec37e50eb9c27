//! The default search. It scouts many depot sets with short annealing runs, races the best of them
//! in rounds of fewer and longer runs, and spends what is left on the winner.
//!
//! Threads share out the runs of each stage, and pool their plans between stages.

mod anneal;
mod field;
mod regions;
mod scouting;
mod stages;
mod survey;

use anneal::{Annealer, Schedule};
use field::Field;
use regions::Cut;
use stages::{EPOCHS, Kind, Stage, Standing};
use survey::Survey;

use super::Bench;
use crate::arena::Arena;
use crate::plan::Plan;
use crate::plan::record::{self, Score};
use crate::{OperatorUse, Options, Outcome, Status};

/// Temperatures, in typical short legs.
const HOT: f32 = 1.8;
const POLISHING_HEAT: f32 = 0.8;
const COLD: f32 = 0.017;
/// A plan stays in the race if it is within so many short legs for each client of the leader.
const MARGIN: f32 = 0.1;
/// Iterations for each client. A longer run gains less than two of half the length.
const LONGEST_RUN: f32 = 5_000.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    Start,
    Survey,
    Build,
    Anneal,
    Meet,
}

pub(super) struct Auto<'a> {
    stage: Stage,
    task: Task,
    /// Runs that this thread has begun in this stage, and the runs that it is to do.
    runs: [usize; 2],
    /// The place in the field of the plan that the run starts from.
    runner: usize,
    member: usize,
    crew: usize,
    seed: u64,
    field: Field<'a>,
    survey: Survey<'a>,
    annealer: Annealer,
    keys: &'a mut [u64],
}

impl<'a> Auto<'a> {
    pub fn new(plan: &Plan, options: &Options, arena: &mut Arena<'a>) -> Self {
        let (size, memory) = if options.compact { (4, 64) } else { (16, 1024) };
        Self {
            stage: Stage {
                kind: Kind::Opening,
                number: 0,
                until: 0.0,
                share: 0.0,
                width: 0,
            },
            task: Task::Start,
            runs: [0; 2],
            runner: 0,
            member: usize::from(options.crew[0]),
            crew: usize::from(options.crew[1]) + 1,
            seed: options.seed,
            field: Field::new(record::words(&plan.instance), size, memory, arena),
            survey: Survey::new(plan, arena),
            annealer: Annealer::new(),
            keys: arena.take(plan.instance.slots()),
        }
    }

    pub fn reset(&mut self) {
        self.field.reset();
    }

    pub fn tally(&self) -> &[OperatorUse] {
        &self.annealer.tally
    }

    pub fn news(&self) -> &[u64] {
        self.field.words()
    }

    fn in_regions(&self) -> bool {
        matches!(self.stage.kind, Kind::SharedCooling | Kind::Polishing)
    }

    pub fn best<'s>(&'s self, plan: &'s Plan) -> &'s [u64] {
        let leader = self.field.leader();
        if !self.in_regions() && plan.recorded() < self.field.header(leader).score {
            plan.record
        } else {
            self.field.record(leader)
        }
    }

    #[inline]
    pub fn advance(&mut self, bench: &mut Bench) -> Status {
        match self.task {
            _ if self.stage.kind == Kind::Over => return Status::Done,
            Task::Anneal => {
                if !self.annealer.advance(bench) {
                    self.finish_run(bench);
                }
                return Status::Improving;
            }
            Task::Survey | Task::Build
                if self.stage.kind != Kind::Opening && bench.pace.is_over() =>
            {
                self.task = Task::Meet
            }
            Task::Start => self.start(bench),
            Task::Survey => self.scout(bench),
            Task::Build => self.build(bench),
            Task::Meet if self.crew > 1 => return Status::Meeting,
            Task::Meet => {
                if self.in_regions() {
                    regions::reunite(
                        &mut bench.plan,
                        [self.field.record(self.field.draft())].into_iter(),
                        self.field.record(0),
                    );
                    self.adopt(&mut bench.plan);
                }
                self.next_stage(bench);
            }
        }
        if self.stage.kind == Kind::Opening && !matches!(self.task, Task::Anneal | Task::Meet) {
            Status::Building
        } else {
            Status::Improving
        }
    }

    fn finish_run(&mut self, bench: &mut Bench) {
        let Bench { plan, pace, .. } = bench;
        match self.stage.kind {
            Kind::Opening | Kind::Scouting => self.field.enter(plan.record, has_choice(plan)),
            Kind::SharedCooling | Kind::Polishing => {
                // While it is hot, a shared cooling goes on from where it is. Later it goes on
                // from each region's best, so that the regions together keep every capacity.
                if self.annealer.schedule.stays_hot() || plan.recorded() == Score::NONE {
                    plan.memorise();
                }
                self.keep_draft(plan);
            }
            _ => self.field.improve(self.runner, plan.record),
        }
        if self.stage.kind == Kind::Opening {
            self.field.set_budget(
                pace.limit
                    .unwrap_or((pace.done as f32 / pace.progress().max(1e-9)) as u64),
            );
        }
        self.next_run(bench);
    }

    fn keep_draft(&mut self, plan: &Plan) {
        let draft = self.field.draft();
        self.field.record_mut(draft).copy_from_slice(plan.record);
    }

    /// Begins the stage's next run, if it has one.
    fn next_run(&mut self, bench: &mut Bench) {
        let (progress, Stage { until, width, .. }) = (bench.pace.progress(), self.stage);
        self.task = Task::Meet;
        match self.stage.kind {
            _ if progress >= until => {}
            Kind::Scouting => self.begin_survey(bench),
            Kind::Round | Kind::Cooling if self.runs[0] < self.runs[1] => {
                let runner = (self.runs[0] * self.crew + self.member) % width;
                let until = progress + (until - progress) / (self.runs[1] - self.runs[0]) as f32;
                self.runner = runner;
                self.take_rules(&mut bench.plan, runner);
                bench.plan.load(self.field.record(runner));
                self.anneal(
                    bench,
                    until,
                    heat(self.effort(&bench.plan) * (until - progress)),
                    [0.0, 1.0],
                );
            }
            _ => {}
        }
        self.runs[0] += 1;
    }

    /// Sets the plan up to go on with one in the field.
    fn take_rules(&mut self, plan: &mut Plan, index: usize) {
        let header = self.field.header(index);
        plan.rules.depots = header.depots;
        self.annealer
            .allow_overload(plan, is_soft(plan, header.score.unserved), false);
    }

    /// Anneals from the plan as it has just been loaded.
    fn anneal(&mut self, bench: &mut Bench, until: f32, heat: [f32; 2], part: [f32; 2]) {
        bench.plan.forget();
        bench.plan.settle();
        bench.plan.commit();
        self.annealer.begin(
            Schedule {
                iterations: f32::INFINITY,
                until,
                heat,
                part,
            },
            bench,
        );
        self.task = Task::Anneal;
    }

    /// A thread's iterations for each client.
    fn effort(&self, plan: &Plan) -> f32 {
        self.field.budget() as f32 / plan.instance.clients().len().max(1) as f32
    }

    pub fn meet(&mut self, bench: &mut Bench, news: &[&[u64]]) {
        if self.task != Task::Meet
            || news.len() != self.crew
            || news.iter().any(|block| block.len() != self.news().len())
        {
            return;
        }
        let (plan, width) = (&mut bench.plan, self.stage.width);
        if self.in_regions() {
            // Where several threads had one region, the best of them counts.
            let best = |region: usize| {
                let drafts = news[region..]
                    .iter()
                    .step_by(width)
                    .map(|block| self.field.draft_in(block));
                drafts.reduce(|a, b| {
                    if record::header(b).score < record::header(a).score {
                        b
                    } else {
                        a
                    }
                })
            };
            regions::reunite(plan, (0..width).filter_map(best), self.field.record(0));
            self.adopt(plan);
        } else {
            self.field.pool(
                news,
                matches!(self.stage.kind, Kind::Opening | Kind::Scouting).then(|| has_choice(plan)),
            );
        }
        self.next_stage(bench);
    }

    /// Takes over a plan whose regions have just been put together.
    fn adopt(&mut self, plan: &mut Plan) {
        plan.forget();
        plan.settle();
        plan.commit();
        self.field.improve(0, plan.record);
        plan.memorise();
        self.keep_draft(plan);
        plan.forget();
    }

    fn next_stage(&mut self, bench: &mut Bench) {
        self.field.sort();
        let plan = &mut bench.plan;
        let (clients, replanning, effort) = (
            plan.instance.clients().len(),
            plan.instance.problem.day.is_some(),
            self.effort(plan),
        );
        let standing = Standing {
            effort,
            crew: self.crew,
            clients,
            has_choice: has_choice(plan),
            mixed_fleet: plan.instance.vehicles.len() > 1,
            routes: if replanning {
                0
            } else {
                Outcome(self.field.record(0)).routes().count()
            },
            replanning,
            contenders: |round: u32| {
                self.field.within(f64::from(
                    self.annealer.unit * clients as f32 * MARGIN / (1 + round) as f32,
                ))
            },
        };
        let (stage, patch) = (standing.after(&self.stage), standing.patch());
        self.stage = stage;
        let long_runs = (effort * stage.share / LONGEST_RUN) as usize;
        self.runs = [
            0,
            stage.width.div_ceil(self.crew).max(long_runs.min(1 << 20)),
        ];
        plan.rules.roams = !matches!(stage.kind, Kind::Scouting | Kind::Round);
        self.annealer.gambles = match stage.kind {
            Kind::Round | Kind::Polishing => true,
            Kind::Cooling => self.runs[1] > 1,
            _ => false,
        };
        if !self.in_regions() {
            return self.next_run(bench);
        }
        let (source, clients, heat, part) = if stage.kind == Kind::Polishing {
            (0, patch, [POLISHING_HEAT, COLD], [0.0, 1.0])
        } else {
            let source = if stage.number == 0 {
                0
            } else {
                self.field.draft()
            };
            let part = [0, 1].map(|end| (stage.number + end) as f32 / EPOCHS as f32);
            (
                source,
                clients.div_ceil(stage.width),
                heat(effort * stage.share * (EPOCHS as usize * stage.width) as f32),
                part,
            )
        };
        self.take_rules(plan, 0);
        plan.rules.depots = self.field.header(source).depots;
        let cut = Cut {
            regions: stage.width,
            clients,
            slices: stage.kind == Kind::SharedCooling,
            seed: self.seed ^ u64::from(stage.until.to_bits()) << 20,
        };
        cut.load(
            plan,
            self.field.record(source),
            self.member % stage.width,
            self.keys,
        );
        self.anneal(bench, stage.until, heat, part);
    }
}

/// The temperatures for a run of so many iterations for each client: a short one cannot afford to start hot.
fn heat(effort: f32) -> [f32; 2] {
    [
        HOT * libm::powf(effort / 1000.0, 0.25).clamp(0.1, 1.0),
        COLD,
    ]
}

/// Whether there are depot sets to choose among.
fn has_choice(plan: &Plan) -> bool {
    plan.instance.depots > 1 && !(0..plan.instance.depots).all(|depot| plan.is_cheap(depot))
}

/// Whether capacities may be exceeded at a price. Not while clients are unserved, as the plan
/// would overload a depot to serve them and never come back.
fn is_soft(plan: &Plan, unserved: u64) -> bool {
    unserved == 0 && plan.instance.problem.day.is_none() && !plan.instance.is_tiny()
}
