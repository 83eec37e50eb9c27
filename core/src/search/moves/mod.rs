//! The operators of `auto`. Each takes some clients off their routes, perhaps after a change that
//! insertion alone would never make, and then puts them back where they are cheapest.

mod balance;
mod graft;
mod recreate;
mod rehome;
mod relocate;
mod reverse;
mod ruin;
mod tails;

use heapless::Vec;

use crate::Travel;
use crate::plan::Plan;
use crate::plan::placing::Place;
use crate::plan::pricing::Pricing;
use crate::random::Random;

/// The most clients that one move takes off.
const MOST_REMOVED: usize = 64;
/// Ruin and recreate seldom wins back more than so many typical short legs.
const MOST_REGAINED: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Remove strings of neighbouring stops.
    Strings,
    /// As `Strings`, and start a new route whatever it costs.
    Sprout,
    /// Remove a whole route.
    Dissolve,
    /// Exchange the ends of two routes.
    Tails,
    /// Move a route to another depot.
    Rehome,
    /// Give a route another vehicle type.
    Retype,
    /// Trade clients between an overloaded depot and one with room.
    Balance,
    /// Grow a route through clients that cannot be reached one at a time.
    Graft,
    /// Put another depot in the place of one.
    Relocate,
    /// Turn a stretch of a route round.
    Reverse,
}

impl Operator {
    pub const ALL: [(Self, &'static str); 10] = [
        (Self::Strings, "strings"),
        (Self::Sprout, "sprout"),
        (Self::Dissolve, "dissolve"),
        (Self::Tails, "tails"),
        (Self::Rehome, "rehome"),
        (Self::Retype, "retype"),
        (Self::Balance, "balance"),
        (Self::Graft, "graft"),
        (Self::Relocate, "relocate"),
        (Self::Reverse, "reverse"),
    ];

    /// Whether its first change leaves a whole plan, which may need no ruin to follow.
    fn rearranges(self) -> bool {
        matches!(
            self,
            Self::Tails | Self::Rehome | Self::Relocate | Self::Reverse
        )
    }

    /// How often to apply it, relative to the others.
    pub fn weight(self, plan: &Plan) -> f32 {
        let problem = &plan.instance.problem;
        let tiny = plan.instance.is_tiny();
        let weight = match self {
            Self::Strings => return 1.0,
            Self::Sprout => 0.1,
            Self::Dissolve => 0.01,
            Self::Tails => 0.1,
            Self::Rehome if problem.depots.len() > 1 => 0.15,
            Self::Relocate
                if problem.depots.len() > 1 && plan.rules.is_soft() && plan.rules.roams =>
            {
                0.06
            }
            Self::Reverse => 0.02,
            Self::Retype if problem.vehicle_types.len() > 1 => 0.05,
            Self::Balance if plan.routes.totals.overload[0] > 0 => 0.2,
            Self::Graft if !problem.travel.is_metric() && plan.routes.totals.unserved > 0 => {
                (5.0 / problem.clients.len() as f32).min(0.1)
            }
            Self::Graft if tiny && matches!(problem.travel, Travel::Matrix { .. }) => 0.1,
            _ => return 0.0,
        };
        if tiny { 0.3 } else { weight }
    }
}

/// One application of an operator.
pub(crate) struct Move<'m, 'a> {
    plan: &'m mut Plan<'a>,
    random: &'m mut Random,
    stops: &'m mut [u16],
    /// A sort key above each client's index.
    removed: Vec<u64, MOST_REMOVED>,
}

impl<'m, 'a> Move<'m, 'a> {
    pub fn new(plan: &'m mut Plan<'a>, random: &'m mut Random, stops: &'m mut [u16]) -> Self {
        Self {
            plan,
            random,
            stops,
            removed: Vec::new(),
        }
    }

    /// Returns false if it gave up, which it may do once the plan must cost more than `ceiling`.
    pub fn apply(&mut self, operator: Operator, ceiling: f64) -> bool {
        let Some(seed) = (if operator == Operator::Balance {
            self.balance()
        } else {
            self.seed()
        }) else {
            return false;
        };
        self.plan.near.learn(seed);
        let ready = match (operator, self.plan.routes.route_of(seed)) {
            (Operator::Graft, _) => self.graft(seed),
            (Operator::Dissolve, Some(slot)) => self.dissolve(slot),
            (Operator::Tails, Some(slot)) => self.exchange_tails(seed, slot),
            (Operator::Rehome, Some(slot)) => self.rehome(slot),
            (Operator::Relocate, Some(slot)) => self.relocate(slot),
            (Operator::Reverse, Some(slot)) => self.reverse(seed, slot),
            (Operator::Retype, Some(slot)) => self.retype(slot),
            _ => true,
        };
        if !ready {
            return false;
        }
        if operator.rearranges() && self.plan.outlook.is_on() {
            let (plan, totals) = (&*self.plan, &self.plan.routes.totals);
            if !plan.routes.any_broken() && plan.penalised(totals) < ceiling {
                return true;
            }
            if totals.unserved == 0 && totals.cost > ceiling + MOST_REGAINED * plan.rules.cheap {
                return false;
            }
        }
        if let Pricing::Full(full) = &mut self.plan.pricing {
            full.sticky = self.plan.instance.vehicles.len() > 1 && self.random.chance(0.8);
        }
        if operator != Operator::Graft || self.random.chance(0.5) {
            // A route that got a larger truck is there to be filled; ruining it might lose the truck.
            let grown =
                |&slot: &usize| operator == Operator::Retype && self.plan.routes.broken[slot] == 0;
            self.remove_strings(seed, self.plan.routes.route_of(seed).filter(grown));
        }
        if operator == Operator::Sprout {
            self.sprout();
        }
        self.recreate(ceiling)
    }

    /// A client to work around: any that is in play, and an unserved one more often.
    fn seed(&mut self) -> Option<usize> {
        let (plan, clients) = (&*self.plan, self.plan.instance.clients());
        if plan.routes.totals.unserved > 0 && self.random.chance(0.25) {
            return self
                .random
                .rotation(clients.len())
                .map(|index| clients.start + index)
                .find(|&client| plan.is_unserved(client));
        }
        let in_play =
            |&client: &usize| plan.routes.route_of(client).is_some() || plan.is_unserved(client);
        let drawn = (0..32)
            .map(|_| clients.start + self.random.below(clients.len()))
            .take(clients.len())
            .find(in_play);
        drawn.or_else(|| {
            self.random
                .rotation(clients.len())
                .map(|index| clients.start + index)
                .find(in_play)
        })
    }

    /// A new route pays its fixed cost and both depot legs with its first stop, so greedy insertion opens too few.
    fn sprout(&mut self) {
        let index = self.random.below(self.removed.len());
        let Some(client) = self.removed.get(index).map(|&entry| entry as u16 as usize) else {
            return;
        };
        self.plan.near.learn(client);
        let Some(depot) = self.some_depot(client) else {
            return;
        };
        let cost = self.plan.cost_alone(client, depot);
        if cost.is_finite()
            && self
                .plan
                .place(
                    client,
                    Place {
                        cost,
                        slot: None,
                        prev: depot as u16,
                    },
                )
                .is_some()
        {
            self.removed.swap_remove(index);
        }
    }

    /// An open depot, a near one more often. Where depot sets are not raced, now and then a closed one.
    fn some_depot(&mut self, client: usize) -> Option<usize> {
        let any = !self.plan.rules.is_soft() && self.random.chance(0.3);
        let homes = self
            .plan
            .near
            .homes(client)
            .iter()
            .map(|&depot| usize::from(depot));
        let mut allowed = homes.filter(|&depot| any || self.plan.is_open(depot));
        let nearest = allowed.clone().next();
        allowed.find(|_| self.random.chance(0.6)).or(nearest)
    }

    /// Greedy insertion takes a larger truck only when forced, and so never learns that it pays.
    fn retype(&mut self, slot: usize) -> bool {
        let plan = &mut *self.plan;
        let vehicle = self.random.below(plan.instance.vehicles.len());
        let held = plan.routes.routes[slot].vehicle;
        if vehicle == usize::from(held) || plan.instance.under_way(slot).is_some() {
            return false;
        }
        if plan.routes.can_have(held, vehicle) {
            plan.routes.assign(slot, vehicle as u8);
        } else {
            // All of that type are out: trade with one of them.
            let holds = |&other: &usize| {
                usize::from(plan.routes.routes[other].vehicle) == vehicle
                    && plan.instance.under_way(other).is_none()
            };
            let Some(other) = self
                .random
                .rotation(usize::from(plan.routes.totals.high))
                .find(holds)
            else {
                return false;
            };
            plan.routes.routes.edit(other).vehicle = held;
            plan.routes.routes.edit(slot).vehicle = vehicle as u8;
            plan.reprice_all(other);
            if plan.routes.broken[other] == 1 {
                self.dissolve(other);
            }
        }
        self.plan.pin(Some(slot));
        self.plan.reprice_all(slot);
        true
    }
}
