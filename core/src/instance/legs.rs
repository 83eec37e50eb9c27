//! The legs between nodes, worked out on first use and kept.
//!
//! Each node has a row of the legs that leave it, and with a matrix another of those that reach it.
//! A small problem has an entry for every pair. In a large one a row is a direct-mapped cache, which
//! works because a stop is mostly priced against the same few neighbours.
//!
//! On a matrix, vehicle types that differ in their roads, tolls or speed each have a set of rows.

use core::cell::{Cell, RefCell};

use bytemuck::{Pod, Zeroable};

use super::arcs::{Arc, ArcFinder};
use super::fleet::{Fleet, LegSet};
use super::nodes::Nodes;
use super::packed::PackedLegs;
use super::scale::Scale;
use crate::arena::Arena;
use crate::extras::{EXTRAS, only_with_extras};
use crate::model::problem::Problem;
use crate::travel::kind::Travel;
use crate::units::{Id, Node, Ticks};

/// Up to so many nodes, every pair has an entry.
const MOST_DENSE: usize = 1_280;
/// The entries of a row otherwise, and in compact storage. Both are powers of two.
const CACHED_ROW: usize = 256;
const COMPACT_ROW: usize = 32;
/// Up to so many clients with rules of their own, compact storage has room to pack a matrix.
const MOST_PACKED_WITH_RULES: usize = 46;
/// On straight lines, gaps are ruled out without their legs, and a lost entry is soon worked out again.
const STRAIGHT_ROW: usize = 128;
/// Beyond so many rows, several nodes share one.
const MOST_ROWS: usize = 1 << 14;
/// The bits of a tag that hold the other node.
const NODE_BITS: u32 = 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    arc: Arc,
    /// Says which pair the entry holds; 0 for none.
    tag: u32,
}

pub(crate) struct Legs<'a> {
    entries: &'a [Cell<Entry>],
    row_len: usize,
    column_mask: usize,
    /// Where the inbound rows begin: 0 if both directions are alike.
    inbound: usize,
    /// The rows of one set.
    set_len: usize,
    /// For each set, a vehicle type that drives it. Empty if legs are the same for all.
    types: &'a [u8],
    places: usize,
    open_end: Node,
    /// In place of the rows, where storage is scarce.
    packed: Option<PackedLegs<'a>>,
    finder: RefCell<ArcFinder<'a>>,
}

/// The legs that leave one node, or those that reach it.
#[derive(Clone, Copy)]
pub(crate) struct Row<'r, 'a> {
    legs: &'r Legs<'a>,
    entries: &'a [Cell<Entry>],
    column_mask: usize,
    number: usize,
    first_tag: u32,
}

impl<'a> Legs<'a> {
    pub fn new(
        problem: &Problem<'a>,
        nodes: &Nodes<'a>,
        fleet: &Fleet<'a>,
        time: Scale<Ticks>,
        compact: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        // A large matrix and a fleet's rules leave no room for a second copy of the legs.
        let is_cramped = matches!(problem.travel, Travel::Matrix { .. })
            && !problem.client_rules.is_empty()
            && problem.clients.len() > MOST_PACKED_WITH_RULES;
        let (types, sets) = (fleet.leg_sets, Fleet::leg_set_count(problem).max(1));
        let packed = (compact && !is_cramped && !problem.has_own_legs())
            .then(|| PackedLegs::new(problem, nodes, time, arena))
            .flatten();
        let is_straight = matches!(problem.travel, Travel::Straight(_));
        let (row_len, column_mask) = match compact {
            true if packed.is_some() => (0, 0),
            true if is_cramped => (1, 0),
            true => (COMPACT_ROW, COMPACT_ROW - 1),
            false if is_straight && nodes.len() > 2 * STRAIGHT_ROW => {
                (STRAIGHT_ROW, STRAIGHT_ROW - 1)
            }
            false if nodes.len() <= CACHED_ROW.max(MOST_DENSE / sets) => (nodes.len(), usize::MAX),
            false => (CACHED_ROW, CACHED_ROW - 1),
        };
        let inbound = if matches!(problem.travel, Travel::Matrix { .. }) {
            nodes.len()
        } else {
            0
        };
        Self {
            entries: arena.take_cells((sets * (inbound + nodes.len())).min(MOST_ROWS) * row_len),
            row_len,
            column_mask,
            inbound,
            set_len: inbound + nodes.len(),
            types,
            places: nodes.places(),
            open_end: fleet.open_end,
            packed,
            finder: RefCell::new(ArcFinder::new(problem, nodes, time, arena)),
        }
    }

    #[inline(always)]
    fn row(&self, number: usize) -> Row<'_, 'a> {
        Row {
            legs: self,
            entries: &self.entries[number % MOST_ROWS * self.row_len..][..self.row_len],
            column_mask: self.column_mask,
            number,
            first_tag: 1 + (((number / MOST_ROWS) as u32) << NODE_BITS),
        }
    }

    #[inline(always)]
    pub fn leaving(&self, set: LegSet, from: Node) -> Row<'_, 'a> {
        self.row(set.index() * self.set_len + from.index())
    }

    #[inline(always)]
    pub fn reaching(&self, set: LegSet, to: Node) -> Row<'_, 'a> {
        self.row(set.index() * self.set_len + self.inbound + to.index())
    }

    #[inline(always)]
    pub fn between(&self, set: LegSet, from: Node, to: Node) -> Arc {
        // A depot has legs to so many stops that its own row would not hold them.
        if from.index() < self.places {
            self.reaching(set, to).get(from)
        } else {
            self.leaving(set, from).get(to)
        }
    }

    #[cold]
    #[inline(never)]
    fn fill(&self, row_number: usize, other: Node) -> Arc {
        let (set, number) = EXTRAS.map_or((0, row_number), |_| {
            (row_number / self.set_len, row_number % self.set_len)
        });
        let vehicle_type = only_with_extras(self.types)
            .get(set)
            .map(|&index| usize::from(index));
        let ends = match number.checked_sub(self.inbound) {
            Some(_) if self.inbound == 0 => {
                [other.min(Node::new(number)), other.max(Node::new(number))]
            }
            Some(to) => [other, Node::new(to)],
            None => [Node::new(number), other],
        };
        let is_open = ends.contains(&self.open_end);
        let find = || {
            if is_open {
                Arc::default()
            } else {
                self.finder.borrow_mut().find(ends, vehicle_type)
            }
        };
        if let Some(packed) = &self.packed {
            return if is_open {
                Arc::default()
            } else {
                packed.get(ends, find)
            };
        }
        let mirrored = || self.row(other.index()).cached(Node::new(number));
        let arc = (self.inbound == 0)
            .then(mirrored)
            .flatten()
            .unwrap_or_else(find);
        let row = self.row(row_number);
        row.entries[other.index() & self.column_mask].set(Entry {
            arc,
            tag: row.tag(other),
        });
        arc
    }
}

impl Row<'_, '_> {
    #[inline(always)]
    fn tag(&self, other: Node) -> u32 {
        self.first_tag + other.index() as u32
    }

    #[inline(always)]
    fn cached(&self, other: Node) -> Option<Arc> {
        let entry = self.entries.get(other.index() & self.column_mask)?.get();
        (entry.tag == self.tag(other)).then_some(entry.arc)
    }

    #[inline(always)]
    pub fn get(&self, other: Node) -> Arc {
        match self.cached(other) {
            Some(arc) => arc,
            None => self.legs.fill(self.number, other),
        }
    }
}
