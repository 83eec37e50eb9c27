//! Whom to serve. Among the clients that are not optional, a plan serves the highest sum of
//! priorities, and then the most. An optional client is left out at a price.
//!
//! In mid-day a client of the old plan has been promised a visit. It then counts for more than all
//! the other orders of its priority together, and is no longer optional.

use bytemuck::{Pod, Zeroable};

use super::rule::{Definition, KeptBy};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::model::problem::Problem;
use crate::route::day;
use crate::table::Table;
use crate::units::{Id, Node};

pub(super) const PRIORITIES: Definition = Definition {
    name: "priority",
    is_used: |problem| problem.client_rules.iter().any(|rules| rules.priority > 0),
    kept_by: KeptBy::Plan,
    validate,
    ..Definition::BARE
};

pub(super) const OPTIONAL: Definition = Definition {
    name: "skip_cost",
    is_used: |problem| problem.has_optional_clients(),
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.client_rules.iter().enumerate() {
        Subject::Client(index).range("priority", f64::from(rules.priority), 0.0..=100.0)?;
        Subject::Client(index).range("skip_cost", rules.skip_cost.unwrap_or(0.0), AMOUNT)?;
    }
    Ok(())
}

/// What leaving a stop out means.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Loss {
    /// 1, plus more for each point of priority than all stops have without; 0 if it is optional.
    pub shortfall: u32,
    pub cost: f32,
}

const LEVELS: usize = 101;
/// Keeps the sum of all pressures within 64 bits.
const MOST_WEIGHT: u64 = 1 << 30;

fn is_promised(problem: &Problem, client: usize) -> bool {
    problem
        .day
        .is_some_and(|day| day.orders[client].trip.is_some())
}

/// The shortfall of an order at each priority.
struct Weights {
    unpromised: [u32; LEVELS],
    promised: [u32; LEVELS],
    optional_promise: u32,
    /// There are orders of both kinds.
    guards_promises: bool,
}

impl Weights {
    #[inline(never)]
    fn new(problem: &Problem) -> Self {
        // At first these count the orders.
        let (mut unpromised, mut promised, mut optional) = ([0u32; LEVELS], [0u32; LEVELS], 0);
        for client in (0..problem.clients.len()).filter(|&client| day::is_wanted(problem, client)) {
            let rules = problem.rules_of_client(client);
            match (is_promised(problem, client), rules.skip_cost) {
                (true, None) => promised[usize::from(rules.priority)] += 1,
                (false, None) => unpromised[usize::from(rules.priority)] += 1,
                (is_promised, Some(_)) => optional += u32::from(is_promised),
            }
        }
        let has_promises = optional > 0 || promised != [0; LEVELS];
        let guards_promises = has_promises && unpromised != [0; LEVELS];
        let optional_promise = 1 + if has_promises { unpromised[0] } else { 0 };
        let promise = u64::from(optional_promise) * (1 + u64::from(optional > 0));
        let point = (problem.clients.len() as u64 + 1) * promise;
        // All unpromised orders so far together, and the weightiest promise of a lower priority.
        let (mut others, mut highest) = (0, 0);
        for (priority, (unpromised, promised)) in
            (0..).zip(unpromised.iter_mut().zip(&mut promised))
        {
            let weight = 1 + priority * point;
            let own = weight.max(highest + 1).min(MOST_WEIGHT);
            others += own * u64::from(*unpromised);
            let kept = (weight + others).max(promise).min(MOST_WEIGHT);
            highest = if *promised > 0 { kept } else { highest };
            (*unpromised, *promised) = (own as u32, kept as u32);
        }
        Self {
            unpromised,
            promised,
            optional_promise,
            guards_promises,
        }
    }

    fn of(&self, problem: &Problem, client: usize) -> u32 {
        let rules = problem.rules_of_client(client);
        match (is_promised(problem, client), rules.skip_cost) {
            (true, None) => self.promised[usize::from(rules.priority)],
            (false, None) => self.unpromised[usize::from(rules.priority)],
            (is_promised, Some(_)) => u32::from(is_promised) * self.optional_promise,
        }
    }
}

/// The loss of each stop, and how urgent the search finds it at the moment.
pub(crate) struct Losses<'a> {
    /// Empty where every client is like any other.
    table: Table<'a, Node, Loss>,
    urgencies: Table<'a, Node, u16>,
    pub has_optional: bool,
}

impl<'a> Losses<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let Instance { problem, nodes, .. } = instance;
        let weights = Weights::new(problem);
        let of_client = |client| Loss {
            shortfall: weights.of(problem, client),
            cost: problem.rules_of_client(client).skip_cost.unwrap_or(0.0) as f32,
        };
        let has_optional = problem.has_optional_clients();
        let len = if has_optional || (PRIORITIES.is_used)(problem) || weights.guards_promises {
            nodes.len()
        } else {
            0
        };
        Self {
            table: Table::new(len, arena, |node| {
                nodes.client(node).map(of_client).unwrap_or_default()
            }),
            urgencies: Table::zeroed(nodes.len(), arena),
            has_optional,
        }
    }

    /// A stop's shortfall, weighted by its urgency.
    #[inline(always)]
    pub fn pressure(&self, stop: Node) -> u64 {
        u64::from(self.of(stop).shortfall) * (1 + u64::from(self.urgencies[stop]))
    }

    /// Returns what this adds to the stop's pressure.
    pub fn urge(&mut self, stop: Node, more: u16) -> u64 {
        let before = self.pressure(stop);
        self.urgencies[stop] = self.urgencies[stop].saturating_add(more);
        self.pressure(stop) - before
    }

    pub fn relax(&mut self) {
        self.urgencies.fill(0);
    }

    /// Whether some stops count for more than others.
    pub fn differ(&self) -> bool {
        !self.table.is_empty()
    }

    #[inline(always)]
    pub fn of(&self, stop: Node) -> Loss {
        self.table.get(stop.index()).copied().unwrap_or(Loss {
            shortfall: 1,
            cost: 0.0,
        })
    }
}
