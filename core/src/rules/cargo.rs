//! In mid-day, a delivery is made by the truck that has it on board. One that is still at the
//! depot needs a trip that has not left, and if it has come back, one from that depot.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::model::problem::Problem;
use crate::route::day;
use crate::route::shift::{Shift, Source};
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
    let on_road = walk.legs_on_road().saturating_sub(1);
    for (position, (client, ..)) in walk.visits().enumerate() {
        let has_goods = match day::source(walk.problem, client) {
            Source::Nowhere => true,
            Source::Truck(trip) => position < on_road && trip == walk.shift.trip,
            Source::Depot => position >= on_road,
            Source::ReturnedTo(depot) => position >= on_road && depot == walk.shift.depot,
        };
        let mut refuse = |words| report(Violation::new("cargo", Some(client), [0.0; 2], words));
        if !day::is_wanted(walk.problem, client) {
            refuse(|f, _, _| f.write_str("visits a client that is served or cancelled"));
        } else if stranded {
            refuse(|f, _, _| f.write_str("has broken down"));
        } else if !has_goods {
            refuse(|f, _, _| f.write_str("does not have the goods on board"));
        }
    }
}

/// Where the deliveries of a stretch come from: at most one truck and one depot, and some flags.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Origin(u32);

impl Origin {
    const ANY: Self = Self(0);
    /// The stretch has a delivery that its truck cannot have on board.
    const MIXED: Self = Self(u32::MAX);
    /// The bits for one more than a trip, and for one more than a depot. A shift that starts at a
    /// depot has all of the first, which no trip has.
    const TRUCK: u32 = 0xffff;
    const DEPOT: u32 = 0x1ff << 16;
    /// It starts in the middle of a trip, and may not reload.
    const ON_ROAD: u32 = 1 << 25;
    const LAST_TRIP: u32 = 1 << 26;
    const RELOADS: u32 = 1 << 27;
    /// Before any reload, it has a delivery that is loaded at a depot.
    const LOADS_FIRST: u32 = 1 << 28;

    fn of_source(source: Source) -> Self {
        Self(match source {
            Source::Nowhere => 0,
            Source::Depot => Self::LOADS_FIRST,
            Source::ReturnedTo(depot) => Self::LOADS_FIRST | (1 + u32::from(depot)) << 16,
            Source::Truck(trip) => 1 + u32::from(trip),
        })
    }

    fn of_shift(problem: &Problem, shift: &Shift) -> Self {
        let truck = match shift
            .truck(problem, usize::from(shift.vehicle_type))
            .reloads_left
        {
            _ if !shift.is_on_road(problem) => Self::TRUCK,
            0 => (1 + u32::from(shift.trip)) | Self::ON_ROAD | Self::LAST_TRIP,
            _ => (1 + u32::from(shift.trip)) | Self::ON_ROAD,
        };
        Self(truck | (1 + u32::from(shift.depot)) << 16)
    }

    #[inline(always)]
    fn has(self, bits: u32) -> bool {
        self.0 & bits != 0
    }

    #[inline(always)]
    fn agrees(self, other: Self) -> bool {
        let differ = |bits| self.has(bits) & other.has(bits) & ((self.0 ^ other.0) & bits != 0);
        !(differ(Self::TRUCK) | differ(Self::DEPOT))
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
        let of_client = |client| Origin::of_source(day::source(problem, client));
        Self {
            stops: Table::new(nodes.len(), arena, |node| {
                let other = if nodes.is_reload(node) {
                    Origin(Origin::RELOADS)
                } else {
                    Origin::ANY
                };
                nodes.client(node).map_or(other, of_client)
            }),
            shifts: Table::new(fleet.shift_count, arena, |shift| {
                Origin::of_shift(problem, &fleet.exact[shift])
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
    fn join(&self, first: Origin, _: Arc, second: Origin) -> Origin {
        let (is_unloaded, later) = match first.has(Origin::RELOADS) {
            true => (second.has(Origin::TRUCK), second.0 & !Origin::LOADS_FIRST),
            false => (
                first.has(Origin::ON_ROAD) & second.has(Origin::LOADS_FIRST),
                second.0,
            ),
        };
        if first.agrees(second) & !is_unloaded & (second != Origin::MIXED) {
            Origin(first.0 | later)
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
        let (shift, stop) = (self.shifts[shift], self.stops[stop]);
        shift.agrees(stop) & !(shift.has(Origin::LAST_TRIP) & stop.has(Origin::LOADS_FIRST))
    }
}
