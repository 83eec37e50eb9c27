//! The paper's loop: select an operator, apply it, and accept or refuse the result.

use super::descent::Descent;
use super::mutation;
use super::selection::{Bandit, SharedCredit, stagnation_odds};
use crate::arena::Arena;
use crate::extras::Extras;
use crate::model::problem::Problem;
use crate::random::Random;
use crate::search::construction::Construction;
use crate::search::context::Context;
use crate::search::operators::operator::Operator;
use crate::search::options::{Algorithm, OperatorUse, Status};
use crate::solution::insertion::Position;
use crate::solution::plan::Plan;
use crate::solution::record::Record;
use crate::units::{DepotId, Id, Node, Slot};

const NAMES: [&str; 16] = [
    "h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8", "h9", "h10", "h11", "h12", "h13", "h14", "h15",
    "h16",
];
const OPERATORS: usize = NAMES.len();
/// The first so many mutate; the rest never worsen the plan.
pub(super) const MUTATIONS: usize = 8;
/// Equation 32 ignores how much worse a plan is, so the search drifts. This far above the best
/// cost, it has this chance at each accepted mutation of going back to the best plan instead.
const STRAY: f64 = 0.03;
const RETURN: f32 = 0.3;

/// Equation 33, with K the fewest trucks that could carry the goods.
pub(crate) fn paper_iterations(problem: &Problem) -> u64 {
    let goods = problem.clients.iter().fold([0.0; 2], |sum, client| {
        [sum[0] + client.delivery_kg, sum[1] + client.pickup_kg]
    });
    let largest = problem.largest_capacity_kg();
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

pub(crate) struct Hyper<'a> {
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
    filling: Option<Slot>,
    tally: [OperatorUse; OPERATORS],
}

impl<'a> Hyper<'a> {
    pub fn new(
        Context { plan, random, .. }: &mut Context,
        algorithm: Algorithm,
        extras: Extras,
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
            copy: arena.take(Record::words(&plan.instance)),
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

    pub fn advance(&mut self, context: &mut Context, construction: &mut Construction) -> Status {
        match self.phase {
            Phase::Start => {
                construction.load_start(&mut context.plan);
                construction.begin(context);
                self.phase = Phase::Build;
            }
            Phase::Build => {
                let at_random = !construction.has_start(&context.plan);
                let add = |plan: &mut Plan, stop, random: &mut Random| {
                    if !(at_random && self.add_at_random(plan, stop, random)) {
                        plan.serve(stop, random);
                    }
                };
                if !construction.advance(context, add) {
                    self.phase = Phase::Select;
                }
            }
            Phase::Select if context.budget.is_over() => return Status::Done,
            Phase::Select => self.select(context),
            Phase::Descend(operator) => {
                if !self
                    .descent
                    .advance(operator - MUTATIONS, &mut context.plan, context.buffer)
                {
                    self.conclude(operator, context.plan.score().cost, context);
                }
            }
        }
        if self.phase == Phase::Build {
            Status::Building
        } else {
            Status::Improving
        }
    }

    /// The random start: each stop, in random order, goes on the end of the route being filled, or
    /// else starts a route at a random depot. Returns whether either was possible.
    fn add_at_random(&mut self, plan: &mut Plan, stop: Node, random: &mut Random) -> bool {
        if let Some(slot) = self.filling {
            plan.insert(stop, Position::After(slot, plan.route(slot).last));
            if plan.settle() {
                return true;
            }
            plan.rollback();
        }
        let (demand, fleet) = (plan.instance.nodes.demand(stop), &plan.instance.fleet);
        let depots = random
            .rotation(plan.instance.depots().len())
            .map(DepotId::new);
        let mut shifts = depots
            .filter(|&depot| plan.depot_has_room(depot, demand))
            .map(|depot| fleet.shift_at(depot));
        let Some(shift) = shifts.find(|&shift| plan.can_serve_alone(stop, shift)) else {
            return false;
        };
        self.filling = plan.insert(stop, Position::NewRoute(shift));
        true
    }

    fn select(&mut self, context: &mut Context) {
        if context.plan.score().shortfall > 0 {
            self.retry_unserved(context);
        }
        let Context {
            plan,
            random,
            budget,
            buffer,
            ..
        } = context;
        let operator = match &mut self.selector {
            Selector::Shared(credit) => credit.select(
                self.stagnation,
                budget.progress(),
                plan.record().score().cost as f32,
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
        let child_cost = if mutation::apply(operator, plan, random, buffer) {
            plan.score().cost
        } else {
            self.parent_cost
        };
        if child_cost <= self.parent_cost {
            self.descent.commit(plan);
        } else if random.chance(stagnation_odds(self.stagnation, OPERATORS, self.psi)) {
            let best = plan.record().score().cost;
            if self.parent_cost > best * (1.0 + STRAY) && random.chance(RETURN) {
                plan.rollback();
                self.copy.copy_from_slice(plan.record().0);
                plan.load(Record(self.copy));
                plan.settle();
            }
            self.descent.commit(plan);
            self.stagnation = 0;
        } else {
            plan.rollback();
        }
        self.conclude(operator, child_cost, context);
    }

    /// The paper has no unserved clients and so no operator for them. This borrows `auto`'s.
    fn retry_unserved(&mut self, context: &mut Context) {
        let grows = context
            .random
            .chance(3.0 * Operator::GrowPath.weight(&context.plan).min(0.2));
        let operator = if grows {
            Operator::GrowPath
        } else {
            Operator::Strings
        };
        let complete = operator.apply(context, f64::INFINITY) && context.plan.settle();
        let plan = &mut context.plan;
        if complete && plan.routes.totals.unserved < plan.routes.committed.unserved {
            self.descent.commit(plan);
        } else {
            plan.rollback();
        }
    }

    fn conclude(&mut self, operator: usize, child_cost: f64, context: &mut Context) {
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
        context.budget.done += 1;
        self.phase = Phase::Select;
    }
}
