//! Carves typed slices out of the storage that the caller hands in.

use core::cell::Cell;

use bytemuck::Pod;

use crate::error::Error;

/// Once storage runs out, every slice is empty but still counted. Building on an empty arena
/// therefore measures a structure, so its size and its layout cannot drift apart.
pub(crate) struct Arena<'a> {
    free: &'a mut [u64],
    given: usize,
    asked: usize,
}

impl<'a> Arena<'a> {
    pub fn new(storage: &'a mut [u64]) -> Self {
        Self {
            given: storage.len(),
            free: storage,
            asked: 0,
        }
    }

    /// A zeroed slice of `len` items, or an empty one if they do not fit.
    pub fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        let bytes = len.saturating_mul(size_of::<T>());
        if bytes == 0 {
            return &mut [];
        }
        let words = bytes.div_ceil(8);
        self.asked = self.asked.saturating_add(words);
        let Some((taken, rest)) = core::mem::take(&mut self.free).split_at_mut_checked(words)
        else {
            return &mut [];
        };
        self.free = rest;
        taken.fill(0);
        bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<u64, u8>(taken)[..bytes])
    }

    /// As [`Self::take`], with each item made from its index.
    pub fn take_with<T: Pod>(
        &mut self,
        len: usize,
        mut make: impl FnMut(usize) -> T,
    ) -> &'a mut [T] {
        let items = self.take(len);
        for (index, item) in items.iter_mut().enumerate() {
            *item = make(index);
        }
        items
    }

    /// As [`Self::take`], for items that are written through a shared reference.
    pub fn take_cells<T: Pod>(&mut self, len: usize) -> &'a [Cell<T>] {
        Cell::from_mut(self.take(len)).as_slice_of_cells()
    }

    /// Whether every slice so far has its full length.
    pub fn has_sufficed(&self) -> bool {
        self.asked <= self.given
    }

    pub fn asked(&self) -> usize {
        self.asked
    }

    pub fn check(&self) -> Result<(), Error> {
        if !self.has_sufficed() {
            return Err(Error::TooMany {
                what: "words of storage",
                found: self.asked,
                limit: self.given,
            });
        }
        Ok(())
    }
}
