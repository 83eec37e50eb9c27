//! The first plan, and a short run on each depot set that the survey proposes.

use super::anneal::Schedule;
use super::stages::Kind;
use super::{Auto, Task, has_choice, is_soft};
use crate::Outcome;
use crate::knob::k;
use crate::plan::Plan;
use crate::plan::record::DepotSet;
use crate::random::Random;
use crate::search::Bench;

impl Auto<'_> {
    pub(super) fn start(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, .. } = bench;
        self.survey.calibrate(plan, 1);
        if builder.has_start(plan) || !has_choice(plan) {
            builder.lay_start(plan);
            builder.begin(plan, random);
            self.task = Task::Build;
        } else {
            self.survey.begin(plan, None, 1.0, random);
            self.task = Task::Survey;
        }
    }

    /// Early on, mostly from a random set; later, mostly near a good one.
    pub(super) fn begin_survey(&mut self, bench: &mut Bench) {
        let Bench { plan, random, .. } = bench;
        self.parent = (self.stage.kind == Kind::Amending || random.chance(if self.stage.number == 0 { k(50, 0.3) } else { k(51, 0.8) })).then(|| self.favourite(random));
        let weight = random.between(k(52, 0.6), k(53, 1.4));
        self.survey.begin(plan, self.parent.map(|parent| self.field.header(parent).depots), weight, random);
        self.task = Task::Survey;
    }

    /// A place in the field, a better one more often.
    fn favourite(&self, random: &mut Random) -> usize {
        (0..self.field.len()).find(|_| random.chance(if self.stage.kind == Kind::Amending { k(70, 0.6) } else { k(43, 0.4) })).unwrap_or(0)
    }

    /// One look of the survey; after the last, starts a plan for the set that it proposes.
    pub(super) fn scout(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, pace, .. } = bench;
        let opening = self.stage.kind == Kind::Opening;
        // Each thread scouts its own share of the sets.
        let own = self.parent.map(|parent| self.field.header(parent).depots);
        let taken = |set: &DepotSet| !opening && (self.field.has_tried(set) || own == Some(*set) || (set.fingerprint() >> 8) as usize % self.crew != self.member);
        let hurried = opening && pace.clock > 0.2;
        if !hurried && has_choice(plan) && self.survey.advance(plan, taken, random) {
            return pace.spend(u64::from(!opening));
        }
        let leader = *self.field.header(0);
        let margin = self.annealer.unit * plan.instance.clients().len() as f32 * k(41, 0.3);
        let proposal = self.survey.proposal(plan, (leader.score.unserved == 0).then_some((leader.depots, margin)));
        // With no set left that is worth a try, a good one gets a fresh start.
        let set = proposal.unwrap_or_else(|| self.field.header(self.favourite(random)).depots);
        self.field.mark_tried(set.fingerprint());
        plan.rules.depots = set;
        // If some clients are unserved, every other run finds out whether overloading a depot on the way would help.
        self.annealer.allow_overload(plan, !opening && is_soft(plan, leader.score.unserved * random.below(2) as u64), true);
        plan.forget();
        plan.clear();
        self.parent = self.parent.filter(|_| proposal.is_some() && self.stage.kind == Kind::Amending);
        if let Some(parent) = self.parent {
            self.inherit(plan, parent, set);
        }
        builder.begin(plan, random);
        self.task = Task::Build;
    }

    /// Keeps the parent's routes, but for those whose depot has closed or that a new one is nearer to.
    fn inherit(&self, plan: &mut Plan, parent: usize, set: DepotSet) {
        let old = self.field.header(parent).depots;
        for tour in Outcome(self.field.record(parent)).routes().filter(|tour| set.has(tour.depot)) {
            let lured = |stop: &u16| {
                let mut homes = plan.near.homes(usize::from(*stop) + plan.instance.depots).iter().map(|&depot| usize::from(depot));
                homes.find(|&depot| depot == tour.depot || (set.has(depot) && !old.has(depot))) != Some(tour.depot)
            };
            if 2 * tour.stops.clone().filter(lured).count() < tour.stops.clone().count() {
                plan.lay_tour(tour);
            }
        }
        plan.mend();
    }

    /// Places one client; after the last, begins the run.
    pub(super) fn build(&mut self, bench: &mut Bench) {
        let Bench { plan, random, builder, pace, .. } = bench;
        if builder.advance(plan, |plan, client| _ = plan.serve(client, random)) {
            return;
        }
        let clients = plan.instance.clients().len();
        let mut schedule = Schedule { iterations: k(44, 30.0) * clients as f32 + 100.0, until: self.stage.until + 0.05, heat: [k(45, 0.5), k(46, 0.05)], focused: self.parent.is_some() };
        if self.parent.is_some() {
            schedule.iterations = k(47, 80.0) * builder.built().len() as f32;
            schedule.heat = [k(48, 0.5), k(42, 0.03)];
        }
        if self.stage.kind == Kind::Opening {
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
}
