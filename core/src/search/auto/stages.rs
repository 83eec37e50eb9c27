//! How the budget is divided. Every thread must come to the same stage, so nothing here looks at
//! the clock, only at the pooled field.

/// Scouting's share of the budget, and the stages that it is cut into so that threads can compare notes.
const SCOUTING: f32 = 0.14;
const SCOUTING_STAGES: u32 = 3;
/// With fewer iterations for each client its share shrinks, as cooling can still relocate a depot.
const FULL_SCOUTING: f32 = 4_000.0;
/// The most plans in each round, and a round's share of the budget.
const ROUNDS: [usize; 3] = [16, 6, 3];
const ROUND: f32 = 0.09;
/// Polishing's share of what the race leaves, and its iterations for each client of a region.
const POLISHING: f32 = 0.45;
const POLISHING_EFFORT: f32 = 500.0;
/// How often the regions of a shared cooling are cut anew.
pub(super) const EPOCHS: u32 = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// One short run from the first plan, which also measures the budget.
    Opening,
    /// Short runs on new depot sets.
    Scouting,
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

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub kind: Kind,
    /// Which of its kind it is.
    pub number: u32,
    /// The progress at which it ends, and its share of the whole.
    pub until: f32,
    pub share: f32,
    /// The plans in a round, or the regions of a plan.
    pub width: usize,
}

/// What the next stage depends on.
pub(super) struct Standing<F> {
    /// Iterations for each client that one thread is expected to do in all.
    pub effort: f32,
    pub crew: usize,
    pub clients: usize,
    /// There are depot sets to choose among.
    pub has_choice: bool,
    pub mixed_fleet: bool,
    /// The leader's routes, or 0 if it cannot be cut into regions.
    pub routes: usize,
    pub replanning: bool,
    /// The plans near enough to the leader to have a chance in a round.
    pub contenders: F,
}

impl<F: Fn(u32) -> usize> Standing<F> {
    /// Clients in a region to polish: enough for several routes.
    pub fn patch(&self) -> usize {
        (4 * self.clients / self.routes.max(1)).max(70)
    }

    fn polishing_share(&self) -> f32 {
        // One long cooling gains for longer with a mixed fleet, or where a region is most of the plan.
        let least_effort = match (self.mixed_fleet, 2 * self.patch() <= self.clients) {
            (true, _) => 10_000.0,
            (false, false) => 3_000.0,
            (false, true) => 300.0,
        };
        if 4 * self.patch() <= 3 * self.clients && self.effort > least_effort {
            POLISHING
        } else {
            0.0
        }
    }

    pub fn after(&self, stage: &Stage) -> Stage {
        let next = |kind, share: f32, width| {
            let number = if kind == stage.kind {
                stage.number + 1
            } else {
                0
            };
            Stage {
                kind,
                number,
                until: (stage.until + share).min(1.0),
                share,
                width,
            }
        };
        let effort = self.effort * self.crew as f32;
        // With no sets to choose among, scouting only gives fresh starts, which need a large budget to pay.
        let scouts = !self.replanning && effort > if self.has_choice { 300.0 } else { 6_000.0 };
        if scouts
            && (stage.kind == Kind::Opening
                || (stage.kind == Kind::Scouting && stage.number + 1 < SCOUTING_STAGES))
        {
            return next(
                Kind::Scouting,
                if self.has_choice {
                    SCOUTING * (effort / FULL_SCOUTING).clamp(0.2, 1.0)
                } else {
                    SCOUTING / 3.0
                } / SCOUTING_STAGES as f32,
                0,
            );
        }
        let racing = matches!(stage.kind, Kind::Opening | Kind::Scouting | Kind::Round);
        if racing {
            let round = if stage.kind == Kind::Round {
                stage.number + 1
            } else {
                0
            };
            // A run of under 100 iterations for each client would tell no more than scouting did.
            let affordable = (effort * ROUND / 100.0) as usize >> round;
            let width = ROUNDS.get(round as usize).map_or(0, |&most| {
                most.min(affordable).min((self.contenders)(round))
            });
            if width > 1 {
                return next(Kind::Round, ROUND, width);
            }
        }
        let to_cool = (1.0 - self.polishing_share()) * (1.0 - stage.until);
        let regions = self.crew.min(self.routes / 5).min(self.clients / 60);
        match stage.kind {
            Kind::SharedCooling if stage.number + 1 < EPOCHS => {
                next(Kind::SharedCooling, stage.share, stage.width)
            }
            _ if racing && regions > 1 => {
                next(Kind::SharedCooling, 0.98 * to_cool / EPOCHS as f32, regions)
            }
            _ if racing => next(Kind::Cooling, to_cool, 1),
            _ if stage.until >= 1.0 => next(Kind::Over, 0.0, 0),
            _ => {
                let share = (POLISHING_EFFORT * self.patch() as f32
                    / (self.effort * self.clients as f32))
                    .clamp(1e-3, 0.02);
                let last = 1.0 - stage.until < 1.5 * share;
                next(
                    Kind::Polishing,
                    if last { 1.0 } else { share },
                    self.crew.min(self.clients / self.patch()).max(1),
                )
            }
        }
    }
}
