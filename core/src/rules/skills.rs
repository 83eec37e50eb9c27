//! A truck must have every skill that its clients ask for.

use super::rule::{Assessment, Definition, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Node, ShiftId, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "skills",
    is_used: |problem| problem.client_rules.iter().any(|rules| rules.skills != 0),
    check,
    ..Definition::BARE
};

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    for (client, ..) in walk.visits() {
        let lacking = walk.problem.rules_of_client(client).skills & !walk.truck.rules.skills;
        if lacking != 0 {
            let violation = Violation::new("skills", Some(client), [0.0; 2], |f, _, _| {
                f.write_str("lacks a skill")
            });
            report(violation.about(lacking.trailing_zeros() as usize));
        }
    }
}

/// A stretch's summary is the skills that it needs.
pub(crate) struct Skills<'a> {
    needed: Table<'a, Node, u64>,
    of_vehicles: Table<'a, VehicleId, u64>,
    /// Those that any of a shift's vehicles has.
    of_shifts: Table<'a, ShiftId, u64>,
}

impl<'a> Rule<'a> for Skills<'a> {
    type Summary = u64;

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            ..
        } = instance;
        let of_vehicle = |vehicle| fleet.truck(problem, vehicle).rules.skills;
        Self {
            needed: Table::new(nodes.len(), arena, |node| {
                nodes
                    .client(node)
                    .map_or(0, |client| problem.rules_of_client(client).skills)
            }),
            of_vehicles: Table::new(fleet.vehicle_count, arena, of_vehicle),
            of_shifts: Table::new(fleet.shift_count, arena, |shift| {
                fleet.shifts[shift]
                    .vehicles
                    .iter()
                    .fold(0, |any, vehicle| any | of_vehicle(vehicle))
            }),
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> u64 {
        self.needed[stop]
    }

    #[inline(always)]
    fn join(&self, first: u64, _: Arc, second: u64) -> u64 {
        first | second
    }

    #[inline(always)]
    fn assess(&self, needed: u64, _: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        assessment.broken |= needed & !self.of_vehicles[vehicle] != 0;
    }

    #[inline(always)]
    fn admits(&self, shift: ShiftId, stop: Node) -> bool {
        self.needed[stop] & !self.of_shifts[shift] == 0
    }
}
