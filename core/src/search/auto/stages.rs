//! How the budget is divided. Every thread must come to the same stage, so nothing here looks at
//! the clock, only at the pooled population.

use crate::parameters::screening;
use crate::parameters::stages::{
    EPOCHS, LEAST_ROUND_EFFORT, POLISHING_CLIENTS, POLISHING_EFFORT, POLISHING_FROM,
    POLISHING_LARGE_REGIONS_FROM, POLISHING_MIXED_FLEET_FROM, POLISHING_ROUTES,
    POLISHING_RUN_SHARE, POLISHING_SHARE, REGION_CLIENTS, REGION_ROUTES, ROUND_SHARE, ROUNDS,
};

/// The part of its share that a shared cooling uses, which leaves time for a last run on the whole.
const SHARED_PART: f32 = 0.98;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    /// One short run from the first plan, which also measures the budget.
    #[default]
    First,
    /// Short runs on new depot sets.
    Screening,
    /// Longer runs on the best plans.
    Round,
    /// One long run on the winner, with a region for each thread.
    SharedCooling,
    /// The same, for one thread or a plan too small to share.
    Cooling,
    /// Short runs on small regions of the winner, kept if they gain.
    Polishing,
    Over,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Stage {
    pub kind: Kind,
    /// How many of its kind came just before it.
    pub number: u32,
    /// The progress at which it ends, and its share of the whole.
    pub until: f32,
    pub share: f32,
    /// The plans in a round, or the regions of a plan.
    pub width: usize,
}

impl Stage {
    pub fn has_regions(&self) -> bool {
        matches!(self.kind, Kind::SharedCooling | Kind::Polishing)
    }

    /// Whether its runs start from nothing, and enter their plans in the race.
    pub fn starts_afresh(&self) -> bool {
        matches!(self.kind, Kind::First | Kind::Screening)
    }

    fn then(&self, kind: Kind, share: f32, width: usize) -> Self {
        Self {
            kind,
            number: self.next_number(kind),
            until: (self.until + share).min(1.0),
            share,
            width,
        }
    }

    fn next_number(&self, kind: Kind) -> u32 {
        if kind == self.kind {
            self.number + 1
        } else {
            0
        }
    }
}

/// What the next stage depends on.
pub(super) struct Situation<F> {
    /// The iterations for each client that one thread is expected to do in all.
    pub effort: f32,
    pub threads: usize,
    pub clients: usize,
    /// There are depot sets to choose among.
    pub has_choice: bool,
    /// Runs may start from nothing, as there is no old plan to stay close to.
    pub may_restart: bool,
    pub mixed_fleet: bool,
    /// The best plan's routes, or 0 if it cannot be cut into regions.
    pub routes: usize,
    /// The plans near enough to the best to have a chance in a round.
    pub contenders: F,
}

impl<F: Fn(u32) -> usize> Situation<F> {
    /// The clients of a region to polish.
    pub fn region_size(&self) -> usize {
        (POLISHING_ROUTES * self.clients / self.routes.max(1)).max(POLISHING_CLIENTS)
    }

    pub fn after(&self, stage: &Stage) -> Stage {
        match stage.kind {
            Kind::First | Kind::Screening | Kind::Round => self
                .screening(stage)
                .or_else(|| self.round(stage))
                .unwrap_or_else(|| self.cooling(stage)),
            Kind::SharedCooling if stage.number + 1 < EPOCHS => {
                stage.then(Kind::SharedCooling, stage.share, stage.width)
            }
            _ if stage.until >= 1.0 => stage.then(Kind::Over, 0.0, 0),
            _ => self.polishing(stage),
        }
    }

    fn screening(&self, stage: &Stage) -> Option<Stage> {
        let effort = self.effort * self.threads as f32;
        let (least_effort, part) = if self.has_choice {
            (
                screening::LEAST_EFFORT,
                (effort / screening::FULL_EFFORT).clamp(screening::LEAST_PART, 1.0),
            )
        } else {
            (screening::LEAST_RESTART_EFFORT, screening::RESTART_PART)
        };
        let is_due =
            stage.starts_afresh() && stage.next_number(Kind::Screening) < screening::STAGES;
        (is_due && self.may_restart && effort > least_effort).then(|| {
            stage.then(
                Kind::Screening,
                screening::SHARE * part / screening::STAGES as f32,
                0,
            )
        })
    }

    /// Successive halving (Karnin, Koren and Somekh 2013): ever fewer plans get ever longer runs.
    fn round(&self, stage: &Stage) -> Option<Stage> {
        let round = stage.next_number(Kind::Round);
        let most = *ROUNDS.get(round as usize)?;
        let affordable = (self.effort * self.threads as f32 * ROUND_SHARE / LEAST_ROUND_EFFORT)
            as usize
            >> round;
        let width = most.min(affordable).min((self.contenders)(round));
        (width > 1).then(|| stage.then(Kind::Round, ROUND_SHARE, width))
    }

    fn cooling(&self, stage: &Stage) -> Stage {
        let share = (1.0 - self.polishing_share()) * (1.0 - stage.until);
        match self
            .threads
            .min(self.routes / REGION_ROUTES)
            .min(self.clients / REGION_CLIENTS)
        {
            0 | 1 => stage.then(Kind::Cooling, share, 1),
            regions => stage.then(
                Kind::SharedCooling,
                SHARED_PART * share / EPOCHS as f32,
                regions,
            ),
        }
    }

    fn polishing_share(&self) -> f32 {
        let least_effort = match (self.mixed_fleet, 2 * self.region_size() <= self.clients) {
            (true, _) => POLISHING_MIXED_FLEET_FROM,
            (false, false) => POLISHING_LARGE_REGIONS_FROM,
            (false, true) => POLISHING_FROM,
        };
        if 4 * self.region_size() <= 3 * self.clients && self.effort > least_effort {
            POLISHING_SHARE
        } else {
            0.0
        }
    }

    fn polishing(&self, stage: &Stage) -> Stage {
        if self.routes == 0 {
            return stage.then(Kind::Over, 0.0, 0);
        }
        let [least, most] = POLISHING_RUN_SHARE;
        let share = (POLISHING_EFFORT * self.region_size() as f32
            / (self.effort * self.clients as f32))
            .min(most)
            .max(least);
        let is_last = 1.0 - stage.until < 1.5 * share;
        stage.then(
            Kind::Polishing,
            if is_last { 1.0 } else { share },
            self.threads.min(self.clients / self.region_size()).max(1),
        )
    }
}
