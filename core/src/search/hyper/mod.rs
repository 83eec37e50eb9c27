//! The hyperheuristic of Leng et al. (2018), section 4, and its baseline.

mod descent;
mod draft;
mod mutation;
#[cfg(test)]
mod tests;

use descent::Descent;

use super::Bench;
use super::moves::{Move, Operator};
use super::selection::{Bandit, SharedCredit, stagnation_odds};
use crate::arena::Arena;
use crate::extras::Extras;
use crate::plan::Plan;
use crate::plan::placing::Place;
use crate::plan::record;
use crate::random::Random;
use crate::{Algorithm, OperatorUse, Problem, Status};

const NAMES: [&str; 16] = [
    "h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8", "h9", "h10", "h11", "h12", "h13", "h14", "h15",
    "h16",
];
const OPERATORS: usize = NAMES.len();
/// The first so many mutate; the rest never worsen the plan.
const MUTATIONS: usize = 8;
/// Equation 32 ignores how much worse a plan is, so the search drifts. This far above the best
/// cost, it has this chance at each accepted mutation of going back to the best plan instead.
const STRAY: f64 = 0.03;
const RETURN: f32 = 0.3;

/// Equation 33, with K the fewest trucks that could carry the goods.
pub(super) fn paper_iterations(problem: &Problem) -> u64 {
    let goods = problem.clients.iter().fold([0.0; 2], |sum, client| {
        [sum[0] + client.delivery_kg, sum[1] + client.pickup_kg]
    });
    let largest = problem
        .vehicle_types
        .iter()
        .map(|vehicle| vehicle.capacity_kg)
        .fold(0.0, f64::max);
    let trucks = (libm::ceil(goods[0].max(goods[1]) / largest) as usize)
        .clamp(1, problem.clients.len().max(1));
    let size = (problem.sites() + trucks) as u64;
    (10 * size * size).min(100_000)
}

enum Selector {
    Shared(SharedCredit<OPERATORS>),
    Bandit(Bandit<OPERATORS>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Start,
    Build,
    Select,
    /// In the middle of a local search: its operator.
    Descend(usize),
}

pub(super) struct Hyper<'a> {
    _extras: Extras,
    selector: Selector,
    phase: Phase,
    /// The paper's TQ. It restarts whenever the current plan improves or a worse one is accepted.
    stagnation: u32,
    /// The acceptance factor ψ of equation 32.
    psi: f32,
    parent_cost: f64,
    descent: Descent<'a>,
    /// For going back to the best plan.
    copy: &'a mut [u64],
    /// The route that the random start is filling.
    filling: Option<usize>,
    tally: [OperatorUse; OPERATORS],
}

impl<'a> Hyper<'a> {
    pub fn new(
        plan: &Plan,
        algorithm: Algorithm,
        extras: Extras,
        random: &mut Random,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (own_share, psi) = (random.between(0.4, 0.6), random.between(2.0, 2.4));
        Self {
            _extras: extras,
            selector: if algorithm == Algorithm::Smaa {
                Selector::Shared(SharedCredit::new(own_share))
            } else {
                Selector::Bandit(Bandit::new())
            },
            phase: Phase::Start,
            stagnation: 0,
            psi,
            parent_cost: 0.0,
            descent: Descent::new(plan, arena),
            copy: arena.take(record::words(&plan.instance)),
            filling: None,
            tally: NAMES.map(|name| OperatorUse {
                name,
                uses: 0,
                gain: 0.0,
            }),
        }
    }

    pub fn tally(&self) -> &[OperatorUse] {
        &self.tally
    }

    pub fn advance(&mut self, bench: &mut Bench) -> Status {
        let Bench {
            plan,
            random,
            builder,
            pace,
            ..
        } = bench;
        match self.phase {
            Phase::Start => {
                builder.lay_start(plan);
                builder.begin(plan, random);
                self.phase = Phase::Build;
            }
            Phase::Build => {
                let at_random = !builder.has_start(plan);
                if !builder.advance(plan, |plan, client| {
                    self.add(plan, client, at_random, random)
                }) {
                    self.phase = Phase::Select;
                }
            }
            Phase::Select if pace.is_over() => return Status::Done,
            Phase::Select => self.select(bench),
            Phase::Descend(operator) => {
                if !self
                    .descent
                    .advance(operator - MUTATIONS, plan, bench.stops)
                {
                    self.conclude(operator, plan.score().cost, bench);
                }
            }
        }
        if self.phase == Phase::Build {
            Status::Building
        } else {
            Status::Improving
        }
    }

    /// The random start: each client, in random order, goes on the end of the route being filled,
    /// or else starts a route at a random depot.
    fn add(&mut self, plan: &mut Plan, client: usize, at_random: bool, random: &mut Random) {
        if let (true, Some(slot)) = (at_random, self.filling) {
            let route = plan.routes.routes[slot];
            plan.place(
                client,
                Place {
                    cost: 0.0,
                    slot: Some(slot as u16),
                    prev: route.last,
                },
            );
            if usize::from(route.len) < crate::limits::STOPS && plan.settle() {
                return;
            }
            plan.rollback();
        }
        let site = plan.instance.sites[client];
        let suits = |&depot: &usize| {
            plan.toll(depot, site.delivery, site.pickup) == 0.0
                && plan.cost_alone(client, depot).is_finite()
        };
        match random
            .rotation(plan.instance.depots)
            .find(suits)
            .filter(|_| at_random)
        {
            Some(depot) => {
                self.filling = plan.place(
                    client,
                    Place {
                        cost: 0.0,
                        slot: None,
                        prev: depot as u16,
                    },
                )
            }
            None => _ = plan.serve(client, random),
        }
    }

    fn select(&mut self, bench: &mut Bench) {
        let Bench {
            plan,
            random,
            pace,
            stops,
            ..
        } = bench;
        if plan.score().unserved > 0 {
            self.retry_unserved(plan, random, stops);
        }
        let operator = match &mut self.selector {
            Selector::Shared(credit) => credit.select(
                self.stagnation,
                pace.progress(),
                plan.recorded().cost as f32,
                random,
            ),
            Selector::Bandit(bandit) => bandit.select(random),
        };
        self.parent_cost = plan.score().cost;
        if operator >= MUTATIONS {
            self.descent.begin();
            self.phase = Phase::Descend(operator);
            return;
        }
        let child_cost = if mutation::apply(operator, plan, random, stops) {
            plan.score().cost
        } else {
            self.parent_cost
        };
        if child_cost <= self.parent_cost {
            self.descent.commit(plan);
        } else if random.chance(stagnation_odds(self.stagnation, OPERATORS, self.psi)) {
            let best = plan.recorded().cost;
            if self.parent_cost > best * (1.0 + STRAY) && random.chance(RETURN) {
                plan.rollback();
                self.copy.copy_from_slice(plan.record);
                plan.load(self.copy);
                plan.settle();
            }
            self.descent.commit(plan);
            self.stagnation = 0;
        } else {
            plan.rollback();
        }
        self.conclude(operator, child_cost, bench);
    }

    /// The paper has no unserved clients and so no operator for them. This borrows `auto`'s.
    fn retry_unserved(&mut self, plan: &mut Plan, random: &mut Random, stops: &mut [u16]) {
        let graft = Operator::Graft.weight(plan);
        let operator = if random.chance(3.0 * graft.min(0.2)) {
            Operator::Graft
        } else {
            Operator::Strings
        };
        let complete =
            Move::new(plan, random, stops).apply(operator, f64::INFINITY) && plan.settle();
        if complete && plan.routes.totals.unserved < plan.routes.committed.unserved {
            self.descent.commit(plan);
        } else {
            plan.rollback();
        }
    }

    fn conclude(&mut self, operator: usize, child_cost: f64, bench: &mut Bench) {
        let gain = self.parent_cost - child_cost;
        let rate = if gain.abs() > self.parent_cost * 1e-7 && self.parent_cost > 0.0 {
            (gain / self.parent_cost) as f32
        } else {
            0.0
        };
        match &mut self.selector {
            Selector::Shared(credit) => credit.reward(operator, rate),
            Selector::Bandit(bandit) => bandit.reward(operator, rate),
        }
        self.stagnation = if rate > 0.0 {
            0
        } else {
            self.stagnation.saturating_add(1)
        };
        self.tally[operator].uses += 1;
        self.tally[operator].gain += gain.max(0.0);
        bench.pace.done += 1;
        self.phase = Phase::Select;
    }
}
