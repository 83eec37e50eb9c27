//! In mid-day, a delivery is made by the truck that has it on board. One that is still at the
//! depot needs a truck that has not left.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::route::day;
use crate::route::shift::Source;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Node, ShiftId, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "cargo",
    is_used: |problem| problem.day.is_some(),
    validate: day::validate,
    check,
    ..Definition::BARE
};

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let stranded =
        walk.shift.has_begun() && !day::can_go_on(walk.problem, usize::from(walk.shift.trip));
    for (client, ..) in walk.visits() {
        let mut refuse = |words| report(Violation::new("cargo", Some(client), [0.0; 2], words));
        if !day::is_wanted(walk.problem, client) {
            refuse(|f, _, _| f.write_str("visits a client that is served or cancelled"));
        } else if stranded {
            refuse(|f, _, _| f.write_str("has broken down"));
        } else if ![Source::Nowhere, walk.shift.source()]
            .contains(&day::source(walk.problem, client))
        {
            refuse(|f, _, _| f.write_str("does not have the goods on board"));
        }
    }
}

/// The one source of a stretch's deliveries.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Origin(u32);

impl Origin {
    const ANY: Self = Self(0);
    /// The stretch has deliveries from two sources.
    const MIXED: Self = Self(u32::MAX);

    fn of(source: Source) -> Self {
        match source {
            Source::Nowhere => Self::ANY,
            Source::Depot => Self(1),
            Source::Truck(trip) => Self(2 + u32::from(trip)),
        }
    }

    #[inline(always)]
    fn agrees(self, other: Self) -> bool {
        (self == other) | (self == Self::ANY) | (other == Self::ANY)
    }
}

pub(crate) struct Cargo<'a> {
    stops: Table<'a, Node, Origin>,
    shifts: Table<'a, ShiftId, Origin>,
}

impl<'a> Rule<'a> for Cargo<'a> {
    type Summary = Origin;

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
        let of_client = |client| Origin::of(day::source(problem, client));
        Self {
            stops: Table::new(nodes.len(), arena, |node| {
                nodes.client(node).map_or(Origin::ANY, of_client)
            }),
            shifts: Table::new(fleet.shift_count, arena, |shift| {
                Origin::of(fleet.exact[shift].source())
            }),
        }
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> Origin {
        self.shifts[shift]
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> Origin {
        self.stops[stop]
    }

    #[inline(always)]
    fn join(first: Origin, _: Arc, second: Origin) -> Origin {
        if first.agrees(second) {
            Origin(first.0 | second.0)
        } else {
            Origin::MIXED
        }
    }

    #[inline(always)]
    fn assess(&self, route: Origin, _: &Totals, _: VehicleId, assessment: &mut Assessment) {
        assessment.broken |= Self::is_broken(route);
    }

    #[inline(always)]
    fn is_broken(stretch: Origin) -> bool {
        stretch == Origin::MIXED
    }

    #[inline(always)]
    fn admits(&self, shift: ShiftId, stop: Node) -> bool {
        self.shifts[shift].agrees(self.stops[stop])
    }
}
