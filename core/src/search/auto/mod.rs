//! The default search. It scouts many depot sets with short annealing runs, races the best of them
//! in rounds of fewer and longer runs, and spends what is left on the winner.
//!
//! Threads share out the runs of each stage and pool their plans between stages. In the last stage
//! each takes a region of the one plan.

mod anneal;
mod field;
mod moves;
mod regions;
mod survey;

use anneal::{Annealer, Schedule};
use field::Field;
use survey::Survey;

use super::Bench;
use crate::arena::Arena;
use crate::knob::k;
use crate::plan::Plan;
use crate::plan::record::{self, DepotSet};
use crate::random::Random;
use crate::{OperatorUse, Options, Outcome, Status};

const SCOUTING_STAGES: u8 = 3;
const ROUNDS: u8 = 3;
/// How often regions are cut anew.
const EPOCHS: u8 = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Opening,
    Scouting(u8),
    Round(u8),
    Regions(u8),
    Final,
    Over,
}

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
    /// The progress at which the stage ends.
    until: f32,
    /// Runs begun in this stage, and the runs that a round gives this thread.
    runs: [usize; 2],
    /// Plans in this round, or regions in this epoch.
    width: usize,
    /// The place in the field that the run is for.
    runner: usize,
    parent: Option<usize>,
    warm: bool,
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
        let crew = usize::from(options.crew[1]) + 1;
        Self {
            stage: Stage::Opening,
            task: Task::Start,
            until: 0.0,
            runs: [0; 2],
            width: 0,
            runner: 0,
            parent: None,
            warm: false,
            member: usize::from(options.crew[0]),
            crew,
            seed: options.seed,
            field: Field::new(record::words(&plan.instance), size, memory, arena),
            survey: Survey::new(plan, arena),
            annealer: Annealer::new(),
            keys: arena.take(if crew > 1 { plan.instance.slots() } else { 0 }),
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

    pub fn best<'s>(&'s self, plan: &'s Plan) -> &'s [u64] {
        let leader = self.field.leader();
        let whole = !matches!(self.stage, Stage::Regions(_));
        if whole && plan.recorded() < self.field.header(leader).score { plan.record } else { self.field.record(leader) }
    }

    #[inline]
    pub fn advance(&mut self, bench: &mut Bench) -> Status {
        match self.task {
            _ if self.stage == Stage::Over => return Status::Done,
            Task::Anneal => {
                if !self.annealer.advance(bench) {
                    self.finish_run(bench);
                }
                return Status::Improving;
            }
            Task::Start => self.start(bench),
            Task::Survey => self.scout(bench),
            Task::Build => self.build(bench),
            Task::Meet if self.crew > 1 => return Status::Meeting,
            Task::Meet => self.next_stage(bench),
        }
        if self.stage == Stage::Opening && self.task != Task::Meet { Status::Building } else { Status::Improving }
    }

    fn start(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, .. } = bench;
        self.survey.calibrate(plan, 1);
        if builder.has_start(plan) || plan.instance.depots == 1 {
            builder.lay_start(plan);
            builder.begin(plan, random);
            self.task = Task::Build;
        } else {
            self.survey.begin(plan, None, 1.0, random);
            self.task = Task::Survey;
        }
    }

    /// One look of the survey; after the last, starts a plan for the set that it proposes.
    fn scout(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, pace, .. } = bench;
        let opening = self.stage == Stage::Opening;
        if !opening && pace.is_over() {
            return self.next_run(bench);
        }
        // Each thread scouts its own share of the sets.
        let taken = |set: &DepotSet| !opening && (self.field.has_tried(set) || (set.fingerprint() >> 8) as usize % self.crew != self.member);
        let hurried = opening && pace.clock > 0.2;
        if !hurried && plan.instance.depots > 1 && self.survey.advance(plan, taken, random) {
            return pace.spend(u64::from(!opening));
        }
        let leader = *self.field.header(0);
        let rival = (!opening && leader.score.unserved == 0).then(|| (leader.depots, self.annealer.unit * plan.instance.clients().len() as f32 * k(41, 0.3)));
        let proposal = self.survey.proposal(plan, rival);
        // With no set left that is worth a try, a good one gets a fresh start.
        let set = proposal.unwrap_or_else(|| self.field.header(self.favourite(random)).depots);
        self.field.mark_tried(set.fingerprint());
        plan.rules.depots = set;
        self.annealer.allow_overload(plan, !opening && (leader.score.unserved == 0 || random.chance(0.5)), true);
        plan.forget();
        plan.clear();
        self.warm = false;
        if let (Some(parent), true) = (self.parent, proposal.is_some() && random.chance(k(42, 0.0))) {
            self.warm = true;
            let old = self.field.header(parent).depots;
            let m = plan.instance.depots;
            for tour in Outcome(self.field.record(parent)).routes().filter(|tour| set.has(tour.depot)) {
                let lured = |stop: &u16| {
                    let mut homes = plan.near.homes(usize::from(*stop) + m).iter().map(|&depot| usize::from(depot));
                    homes.find(|&depot| depot == tour.depot || (set.has(depot) && !old.has(depot))) != Some(tour.depot)
                };
                if 2 * tour.stops.clone().filter(lured).count() < tour.stops.clone().count() {
                    plan.lay_tour(tour);
                }
            }
            plan.mend();
        }
        builder.begin(plan, random);
        self.task = Task::Build;
    }

    /// A place in the field, a better one more often.
    fn favourite(&self, random: &mut Random) -> usize {
        (0..self.field.len()).find(|_| random.chance(k(43, 0.4))).unwrap_or(0)
    }

    fn build(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, pace, .. } = bench;
        let opening = self.stage == Stage::Opening;
        if !opening && pace.is_over() {
            return self.next_run(bench);
        }
        if builder.advance(plan, |plan, client| _ = plan.serve(client, random)) {
            return;
        }
        let clients = plan.instance.clients().len();
        let mut schedule = Schedule { iterations: k(44, 30.0) * clients as f32 + 100.0, until: self.until + 0.05, heat: [k(45, 1.0), k(46, 0.05)] };
        if self.warm { schedule.iterations *= k(47, 0.5); schedule.heat[0] = k(48, 0.3); }
        if opening {
            self.annealer.calibrate(plan);
            self.survey.calibrate(plan, plan.routes.live().count());
            self.annealer.allow_overload(plan, is_soft(plan, plan.score().unserved), true);
            schedule.until = (pace.progress() + 0.04).min(1.0);
            schedule.heat[0] *= if builder.has_start(plan) { 0.1 } else { 1.0 };
        } else {
            pace.spend(clients as u64 / 8 + 1);
        }
        self.annealer.begin(schedule, bench);
        self.task = Task::Anneal;
    }

    fn finish_run(&mut self, bench: &mut Bench) {
        let Bench { plan, pace, .. } = bench;
        match self.stage {
            Stage::Opening | Stage::Scouting(_) => {
                self.field.mark_tried(record::header(plan.record).depots.fingerprint());
                self.field.enter(plan.record, self.copies(plan));
            }
            Stage::Regions(_) => {
                plan.memorise();
                let draft = self.field.draft();
                self.field.record_mut(draft).copy_from_slice(plan.record);
            }
            _ => self.field.improve(self.runner, plan.record),
        }
        if self.stage == Stage::Opening {
            self.field.set_budget(pace.limit.unwrap_or((pace.done as f32 / pace.progress().max(1e-9)) as u64));
        }
        self.next_run(bench);
    }

    /// How many places in the field one depot set may hold.
    fn copies(&self, plan: &Plan) -> usize {
        if plan.instance.depots == 1 { usize::MAX } else { k(49, 1.0) as usize }
    }

    /// Begins the stage's next run, if it has one.
    fn next_run(&mut self, bench: &mut Bench) {
        let progress = bench.pace.progress();
        self.task = Task::Meet;
        match self.stage {
            _ if progress >= self.until => {}
            Stage::Scouting(stage) => {
                let Bench { plan, random, .. } = bench;
                self.parent = random.chance(if stage == 0 { k(50, 0.3) } else { k(51, 0.8) }).then(|| self.favourite(random));
                let weight = random.between(k(52, 0.6), k(53, 1.4));
                self.survey.begin(plan, self.parent.map(|parent| self.field.header(parent).depots), weight, random);
                self.task = Task::Survey;
            }
            Stage::Round(_) | Stage::Final if self.runs[0] < self.runs[1] => {
                self.runner = (self.runs[0] * self.crew + self.member) % self.width;
                let until = progress + (self.until - progress) / (self.runs[1] - self.runs[0]) as f32;
                let heat = self.heat(&bench.plan, until - progress);
                self.resume(bench, self.runner);
                self.annealer.begin(Schedule { iterations: f32::INFINITY, until, heat }, bench);
                self.task = Task::Anneal;
            }
            _ => {}
        }
        self.runs[0] += 1;
    }

    /// The temperatures for a run with this share of a thread's budget: a short run cannot afford to start hot.
    fn heat(&self, plan: &Plan, share: f32) -> [f32; 2] {
        let effort = self.effort(plan) * share;
        let hot = k(54, 1.0) * libm::powf(effort / 1000.0, k(55, 0.25)).clamp(0.1, 1.0);
        if self.stage == Stage::Final && self.runs[1] == 1 && self.keys.first() == Some(&u64::MAX) { return [k(56, 0.02); 2] }
        [hot, k(56, 0.02)]
    }

    /// A thread's iterations for each client.
    fn effort(&self, plan: &Plan) -> f32 {
        self.field.budget() as f32 / plan.instance.clients().len().max(1) as f32
    }

    fn resume(&mut self, bench: &mut Bench, index: usize) {
        let (plan, header) = (&mut bench.plan, self.field.header(index));
        plan.rules.depots = header.depots;
        self.annealer.allow_overload(plan, is_soft(plan, header.score.unserved), false);
        plan.forget();
        plan.load(self.field.record(index));
        plan.settle();
        plan.commit();
    }

    pub fn meet(&mut self, bench: &mut Bench, news: &[&[u64]]) {
        if self.task != Task::Meet || news.len() != self.crew || news.iter().any(|block| block.len() != self.news().len()) {
            return;
        }
        let plan = &mut bench.plan;
        let enters = matches!(self.stage, Stage::Opening | Stage::Scouting(_));
        if let Stage::Regions(_) = self.stage {
            plan.forget();
            plan.clear();
            for region in 0..self.width {
                let drafts = news[region..].iter().step_by(self.width).map(|block| self.field.draft_in(block));
                let best = drafts.reduce(|a, b| if record::header(b).score < record::header(a).score { b } else { a });
                best.into_iter().flat_map(|draft| Outcome(draft).routes()).for_each(|tour| plan.lay_tour(tour));
            }
            plan.mend();
            plan.settle();
            plan.commit();
            self.field.improve(0, plan.record);
            plan.memorise();
            let draft = self.field.draft();
            self.field.record_mut(draft).copy_from_slice(plan.record);
        } else {
            self.field.pool(news, enters.then(|| self.copies(plan)));
        }
        self.next_stage(bench);
    }

    /// Every thread must come to the same stage, so this looks only at the pooled field, never at the clock.
    fn next_stage(&mut self, bench: &mut Bench) {
        self.field.sort();
        let plan = &bench.plan;
        let effort = self.effort(plan) * self.crew as f32;
        let scouts = plan.instance.problem.day.is_none() && effort > if plan.instance.depots == 1 { k(57, 6000.0) } else { k(58, 300.0) };
        let mut stage = match self.stage {
            Stage::Opening if scouts => Stage::Scouting(0),
            Stage::Scouting(stage) if stage + 1 < SCOUTING_STAGES => Stage::Scouting(stage + 1),
            Stage::Opening | Stage::Scouting(_) => Stage::Round(0),
            Stage::Round(round) => Stage::Round(round + 1),
            Stage::Regions(epoch) if epoch + 1 < EPOCHS => Stage::Regions(epoch + 1),
            Stage::Regions(_) => Stage::Final,
            Stage::Final | Stage::Over => Stage::Over,
        };
        let round_share = k(59, 0.15);
        while let Stage::Round(round) = stage {
            let affordable = (effort * round_share / k(60, 60.0)) as usize >> round;
            self.width = [16, 6, 3, 0][usize::from(round.min(ROUNDS))].min(affordable).min(self.contenders(plan, round));
            if self.width > 1 {
                break;
            }
            let routes = Outcome(self.field.record(0)).routes().count();
            let regions = self.crew.min(routes / 5).min(plan.instance.clients().len() / 60);
            stage = match round {
                0..ROUNDS => Stage::Round(round + 1),
                _ if regions > 1 && plan.instance.problem.day.is_none() => { self.width = regions; Stage::Regions(0) }
                _ => Stage::Final,
            };
        }
        let after_regions = matches!(self.stage, Stage::Regions(_));
        let share = match stage {
            Stage::Scouting(_) => (if plan.instance.depots == 1 { k(62, 0.05) } else { k(61, 0.3) }) / f32::from(SCOUTING_STAGES),
            Stage::Round(_) => round_share,
            Stage::Regions(epoch) => (0.98 - self.until) / f32::from(EPOCHS - epoch),
            _ => { self.width = 1; 1.0 - self.until }
        };
        let from = self.until;
        (self.stage, self.until) = (stage, from + share);
        if stage == Stage::Final { self.until = 1.0; }
        if let Some(first) = self.keys.first_mut() { *first = if after_regions { u64::MAX } else { 0 }; }
        // Past some length, a run gains less than two of half the length.
        let long_enough = (self.effort(plan) * share / k(63, 5000.0)) as usize;
        self.runs = [0, self.width.div_ceil(self.crew).max(if after_regions { 1 } else { long_enough.min(1 << 20) })];
        if let Stage::Regions(epoch) = stage {
            let draft = self.field.draft();
            let source = if epoch == 0 { 0 } else { draft };
            let [hot, cold] = self.heat(plan, self.crew as f32 * 0.4);
            let heat = [epoch, epoch + 1].map(|epoch| hot * libm::powf(cold / hot, f32::from(epoch) / f32::from(EPOCHS)));
            let plan = &mut bench.plan;
            plan.rules.depots = self.field.header(0).depots;
            self.annealer.allow_overload(plan, is_soft(plan, self.field.header(0).score.unserved), false);
            plan.forget();
            let mut shared = Random::new(self.seed ^ u64::from(epoch), u64::MAX);
            regions::load_region(plan, self.field.record(source), [self.member % self.width, self.width], self.keys, &mut shared);
            plan.settle();
            plan.commit();
            self.annealer.begin(Schedule { iterations: f32::INFINITY, until: self.until, heat }, bench);
            self.task = Task::Anneal;
            return;
        }
        self.next_run(bench);
    }

    /// The plans near enough to the leader to have a chance.
    fn contenders(&self, plan: &Plan, round: u8) -> usize {
        let leader = self.field.header(0).score;
        let margin = f64::from(self.annealer.unit) * plan.instance.clients().len() as f64 * f64::from(k(39, 0.08)) / f64::from(1 + round);
        let scores = (0..self.field.len()).map(|index| self.field.header(index).score);
        scores.filter(|score| leader.unserved > 0 || (score.unserved == 0 && score.cost <= leader.cost + margin)).count()
    }
}

/// Whether depot capacity may be exceeded at a price. Not while clients are unserved, as the plan
/// would overload a depot to serve them and never come back.
fn is_soft(plan: &Plan, unserved: u64) -> bool {
    unserved == 0 && plan.instance.problem.day.is_none()
}
