//! When replanning, each stop of the old plan that is moved has a price.
//!
//! A stop has moved if it is on another route or its route has another depot. Among the rest, the
//! fewest that explain the new order have moved: all but a longest increasing subsequence.
//!
//! The price steers the search and is paid to nobody, so it is no part of a plan's cost.

use core::cell::Cell;

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, Rule, Totals};
use crate::arena::Arena;
use crate::error::{AMOUNT, Subject};
use crate::instance::Instance;
use crate::model::problem::Problem;

use crate::table::Table;
use crate::units::{Count, Id, Node, ShiftId, Slot, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "stability",
    is_used: |problem| change_cost(problem) > 0.0,
    validate: |problem| Subject::Day.range("change cost", change_cost(problem), AMOUNT),
    ..Definition::BARE
};

fn change_cost(problem: &Problem) -> f64 {
    problem.day.map_or(0.0, |day| day.change_cost)
}

/// A stop's place in the old plan. The slot is `NONE` if it had none that it could keep.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct OldPlace {
    slot: Slot,
    rank: Count,
}

pub(crate) struct Stability<'a> {
    price: f32,
    /// Like the other tables, empty if changes are free.
    places: Table<'a, Node, OldPlace>,
    old_shifts: Table<'a, Slot, ShiftId>,
    /// For each length, the least rank that ends an increasing subsequence so long.
    ends: &'a [Cell<Count>],
}

impl<'a> Rule<'a> for Stability<'a> {
    type Summary = ();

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
        let price = change_cost(problem) as f32;
        let needed = |len: usize| if price > 0.0 { len } else { 0 };
        let old_place = |node| {
            let order = problem.day?.orders[nodes.client(node)?];
            Some(OldPlace {
                slot: fleet.slot_of(order.trip?)?,
                rank: Count::from(order.rank?),
            })
        };
        Self {
            price,
            places: Table::new(needed(nodes.len()), arena, |node| {
                old_place(node).unwrap_or(OldPlace {
                    slot: Slot::NONE,
                    rank: 0,
                })
            }),
            old_shifts: Table::new(needed(fleet.old_routes), arena, |slot| {
                fleet.old_shift(problem, slot).unwrap_or(ShiftId::NONE)
            }),
            ends: arena.take_cells(needed(nodes.stops().len())),
        }
    }

    #[inline(always)]
    fn assess(&self, _: (), _: &Totals, _: VehicleId, _: &mut Assessment) {}

    #[inline(always)]
    fn has_surcharge(&self) -> bool {
        self.price > 0.0
    }

    fn surcharge(&self, slot: Slot, shift: ShiftId, stops: impl Iterator<Item = Node>) -> f32 {
        let same_shift = self.old_shifts.get(slot.index()) == Some(&shift);
        let (mut planned, mut longest) = (0, 0);
        for place in stops.filter_map(|stop| self.old_place(stop)) {
            planned += 1;
            if place.slot == slot && same_shift {
                let length = self.ends[..longest].partition_point(|end| end.get() < place.rank);
                self.ends[length].set(place.rank);
                longest = longest.max(length + 1);
            }
        }
        self.price * (planned - longest) as f32
    }

    #[inline(always)]
    fn insertion_surcharge(&self, stop: Node, slot: Slot, [prev, next]: [Node; 2]) -> f32 {
        let Some(place) = self.old_place(stop) else {
            return 0.0;
        };
        let on_its_route = |node| {
            self.old_place(node)
                .filter(|other| other.slot == place.slot)
        };
        let stays = place.slot == slot
            && on_its_route(prev).is_none_or(|other| other.rank < place.rank)
            && on_its_route(next).is_none_or(|other| other.rank > place.rank);
        if stays { 0.0 } else { self.price }
    }
}

impl Stability<'_> {
    #[inline(always)]
    fn old_place(&self, node: Node) -> Option<&OldPlace> {
        self.places
            .get(node.index())
            .filter(|place| place.slot != Slot::NONE)
    }
}
