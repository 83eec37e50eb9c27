//! Whom to serve. Among the clients that are not optional, a plan serves the highest sum of
//! priorities, and then the most. An optional client is left out at a price.

use bytemuck::{Pod, Zeroable};

use super::rule::{Definition, KeptBy};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::model::problem::Problem;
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
    is_used: |problem| {
        problem
            .client_rules
            .iter()
            .any(|rules| rules.skip_cost.is_some())
    },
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
        let of_client = |client| {
            let rules = problem.rules_of_client(client);
            let shortfall = 1 + u32::from(rules.priority) * (problem.clients.len() as u32 + 1);
            rules.skip_cost.map_or(
                Loss {
                    shortfall,
                    cost: 0.0,
                },
                |cost| Loss {
                    shortfall: 0,
                    cost: cost as f32,
                },
            )
        };
        let has_optional = (OPTIONAL.is_used)(problem);
        let len = if has_optional || (PRIORITIES.is_used)(problem) {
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
