//! The open crossings of a path search: a binary heap in which an entry's estimate can be lowered.

use crate::arena::Arena;

pub(super) struct Frontier<'a> {
    /// The bits of an estimate, which order as it does, and below them a crossing.
    heap: &'a mut [u64],
    len: usize,
    /// Where each open crossing is in the heap.
    places: &'a mut [u16],
}

impl<'a> Frontier<'a> {
    pub fn new(crossings: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            heap: arena.take(crossings),
            len: 0,
            places: arena.take(crossings),
        }
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn push(&mut self, crossing: usize, estimate: f32) {
        self.len += 1;
        self.sift_up(self.len - 1, entry(crossing, estimate));
    }

    /// The crossing must be open.
    #[inline]
    pub fn lower(&mut self, crossing: usize, estimate: f32) {
        self.sift_up(
            usize::from(self.places[crossing]),
            entry(crossing, estimate),
        );
    }

    /// Takes out the crossing with the least estimate.
    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        let (least, last, mut place) = (self.heap[0], self.heap[self.len], 0);
        while 2 * place + 1 < self.len {
            let left = 2 * place + 1;
            let child = left + usize::from(self.heap[left + 1] < self.heap[left]);
            if self.heap[child] >= last {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, last);
        Some(usize::from(least as u16))
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize, entry: u64) {
        while place > 0 && entry < self.heap[(place - 1) / 2] {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, entry);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: u64) {
        self.heap[place] = entry;
        self.places[usize::from(entry as u16)] = place as u16;
    }
}

#[inline]
fn entry(crossing: usize, estimate: f32) -> u64 {
    u64::from(estimate.to_bits()) << 16 | crossing as u64
}
