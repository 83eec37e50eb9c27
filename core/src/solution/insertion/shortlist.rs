//! The gaps that may be cheapest for a stop, handed out in the order of their lower bounds.
//!
//! Exact prices take far longer than bounds, and in this order only the first gap or two need one.

use crate::units::{Id, Node, Slot};

/// A power of two, as the low bits of a key hold the gap's index.
const CAPACITY: usize = 16;
const INDEX: i32 = CAPACITY as i32 - 1;

pub(super) struct Shortlist {
    keys: [i32; CAPACITY],
    /// The route, and the node that the stop would follow.
    gaps: [(Slot, Node); CAPACITY],
    len: usize,
}

/// An integer that orders as the cost does.
#[inline(always)]
fn key(cost: f32) -> i32 {
    let bits = cost.to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}

impl Shortlist {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            keys: [i32::MAX; CAPACITY],
            gaps: [(Slot::new(0), Node::new(0)); CAPACITY],
            len: 0,
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len == CAPACITY
    }

    /// It must not be full.
    #[inline(always)]
    pub fn push(&mut self, bound: f32, slot: Slot, prev: Node) {
        let index = self.len % CAPACITY;
        self.keys[index] = key(bound) & !INDEX | index as i32;
        self.gaps[index] = (slot, prev);
        self.len = index + 1;
    }

    /// Takes out the gap with the least bound. If that is not below `cost`, empties the list instead.
    #[inline(always)]
    pub fn pop_below(&mut self, cost: f32) -> Option<(Slot, Node)> {
        let least = self
            .keys
            .iter()
            .fold(i32::MAX, |least, &key| least.min(key));
        if least | INDEX >= key(cost) {
            (self.keys, self.len) = ([i32::MAX; CAPACITY], 0);
            return None;
        }
        let index = (least & INDEX) as usize;
        self.keys[index] = i32::MAX;
        Some(self.gaps[index])
    }
}
