//! The first plan, and a short run on each depot set that the survey proposes.

use super::anneal::Schedule;
use super::stages::Kind;
use super::{Auto, Task, has_choice, is_soft};
use crate::plan::record::DepotSet;
use crate::random::Random;
use crate::search::Bench;

/// A scouting run's iterations for each client, and its temperatures.
const EFFORT: f32 = 25.0;
const HEAT: [f32; 2] = [0.5, 0.025];
/// A set is worth a run if its estimate is within so many short legs for each client of the leader's.
const MARGIN: f32 = 0.3;

impl Auto<'_> {
    pub(super) fn start(&mut self, bench: &mut Bench) {
        let Bench {
            plan,
            random,
            builder,
            ..
        } = bench;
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
        let parent = random
            .chance(if self.stage.number == 0 { 0.3 } else { 0.8 })
            .then(|| self.favourite(random));
        self.survey
            .begin(plan, parent, random.between(0.5, 1.5), random);
        self.task = Task::Survey;
    }

    /// The depots of a plan in the field, of a better one more often.
    fn favourite(&self, random: &mut Random) -> DepotSet {
        self.field
            .header(
                (0..self.field.len())
                    .find(|_| random.chance(0.4))
                    .unwrap_or(0),
            )
            .depots
    }

    /// One look of the survey; after the last, starts a plan for the set that it proposes.
    pub(super) fn scout(&mut self, bench: &mut Bench) {
        let Bench {
            plan,
            random,
            builder,
            pace,
            ..
        } = bench;
        let opening = self.stage.kind == Kind::Opening;
        // Each thread scouts its own share of the sets.
        let taken = |set: &DepotSet| {
            !opening
                && (self.field.has_tried(set)
                    || (set.fingerprint() >> 8) as usize % self.crew != self.member)
        };
        let hurried = opening && pace.clock > 0.2;
        if !hurried && has_choice(plan) && self.survey.advance(plan, taken, random) {
            return pace.spend(u64::from(!opening));
        }
        let leader = *self.field.header(0);
        let margin = self.annealer.unit * plan.instance.clients().len() as f32 * MARGIN;
        let proposal = self.survey.proposal(
            plan,
            (leader.score.unserved == 0).then_some((leader.depots, margin)),
        );
        // With no set left that is worth a try, a good one gets a fresh start.
        let set = proposal.unwrap_or_else(|| self.favourite(random));
        // The first plan may not overload a depot, so it is no fair try of its set.
        if !opening {
            self.field.mark_tried(set.fingerprint());
        }
        plan.rules.depots = set;
        // If some clients are unserved, every other run finds out whether overloading a depot on the way would help.
        self.annealer.allow_overload(
            plan,
            !opening && is_soft(plan, leader.score.unserved * random.below(2) as u64),
            true,
        );
        plan.forget();
        plan.clear();
        builder.begin(plan, random);
        self.task = Task::Build;
    }

    /// Places one client; after the last, begins the run.
    pub(super) fn build(&mut self, bench: &mut Bench) {
        let Bench {
            plan,
            random,
            builder,
            pace,
            ..
        } = bench;
        if builder.advance(plan, |plan, client| _ = plan.serve(client, random)) {
            return;
        }
        let clients = plan.instance.clients().len();
        let mut schedule = Schedule {
            iterations: EFFORT * clients as f32 + 100.0,
            until: self.stage.until + 0.05,
            heat: HEAT,
            part: [0.0, 1.0],
        };
        if self.stage.kind == Kind::Opening {
            self.annealer.calibrate(plan);
            self.survey.calibrate(plan, plan.routes.live().count());
            self.annealer
                .allow_overload(plan, is_soft(plan, plan.score().unserved), true);
            schedule.until = (pace.progress() + 0.04).min(1.0);
            schedule.heat[0] *= if builder.has_start(plan) { 0.1 } else { 1.0 };
        } else {
            pace.spend(clients as u64 / 8 + 1);
        }
        self.annealer.begin(schedule, bench);
        self.task = Task::Anneal;
    }
}
