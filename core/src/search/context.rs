//! What every algorithm and operator works with.

use super::budget::Budget;
use super::seeds::Seeds;
use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::random::Random;
use crate::solution::plan::Plan;
use crate::table::Table;
use crate::units::Node;

pub(crate) struct Context<'a> {
    pub plan: Plan<'a>,
    pub random: Random,
    pub budget: Budget,
    pub seeds: Seeds<'a>,
    /// Room for every stop and reload.
    pub buffer: &'a mut [Node],
    /// For each stop, what putting it back tends to cost at least. They let a move that is all but
    /// sure to be refused stop halfway, and are empty where no move should.
    pub floors: Table<'a, Node, f32>,
}

impl<'a> Context<'a> {
    // Its temporaries then leave the stack, which is small on a microcontroller.
    #[inline(never)]
    pub fn new(
        problem: &Problem<'a>,
        compact: bool,
        random: Random,
        limit: Option<u64>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let plan = Plan::new(problem, compact, arena);
        let stops_early = !plan.has_surcharges() && !plan.instance.is_tiny();
        Self {
            buffer: arena.take(plan.instance.nodes.len() - plan.instance.nodes.places()),
            floors: Table::zeroed(
                if stops_early {
                    plan.instance.nodes.len()
                } else {
                    0
                },
                arena,
            ),
            seeds: Seeds::new(&plan, arena),
            budget: Budget {
                done: 0,
                limit,
                clock: 0.0,
            },
            random,
            plan,
        }
    }
}
