//! Tables whose changes can be listed and undone in time proportional to their number.

use core::ops::{Deref, Index};

use bytemuck::Pod;

use crate::arena::Arena;
use crate::table::Table;
use crate::units::Id;

/// A set of indexes that is listed and emptied in time proportional to its size.
pub(crate) struct Marks<'a, I> {
    marked: Table<'a, I, u8>,
    list: &'a mut [I],
    count: usize,
}

impl<'a, I: Id> Marks<'a, I> {
    pub fn new(len: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            marked: Table::zeroed(len, arena),
            list: arena.take(len),
            count: 0,
        }
    }

    /// Returns whether the index is new to the set.
    #[inline(always)]
    pub fn insert(&mut self, id: I) -> bool {
        let new = !self.contains(id);
        if new {
            self.marked[id] = 1;
            self.list[self.count] = id;
            self.count += 1;
        }
        new
    }

    #[inline(always)]
    pub fn contains(&self, id: I) -> bool {
        self.marked[id] != 0
    }

    #[inline(always)]
    pub fn list(&self) -> &[I] {
        &self.list[..self.count]
    }

    #[inline]
    pub fn clear(&mut self) {
        for &id in &self.list[..self.count] {
            self.marked[id] = 0;
        }
        self.count = 0;
    }
}

/// A table that keeps the old value of each entry that is edited.
pub(crate) struct Journal<'a, I, T> {
    live: Table<'a, I, T>,
    saved: Table<'a, I, T>,
    changes: Marks<'a, I>,
}

impl<'a, I: Id, T: Pod> Journal<'a, I, T> {
    pub fn new(len: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            live: Table::zeroed(len, arena),
            saved: Table::zeroed(len, arena),
            changes: Marks::new(len, arena),
        }
    }

    #[inline(always)]
    pub fn edit(&mut self, id: I) -> &mut T {
        if self.changes.insert(id) {
            self.saved[id] = self.live[id];
        }
        &mut self.live[id]
    }

    /// Sets every entry, for good.
    pub fn reset(&mut self, mut make: impl FnMut(I) -> T) {
        self.commit();
        for (index, entry) in self.live.iter_mut().enumerate() {
            *entry = make(I::new(index));
        }
    }

    /// The entries edited since the last commit or rollback.
    #[inline(always)]
    pub fn changed(&self) -> &[I] {
        self.changes.list()
    }

    #[inline(always)]
    pub fn is_changed(&self, id: I) -> bool {
        self.changes.contains(id)
    }

    #[inline]
    pub fn commit(&mut self) {
        self.changes.clear();
    }

    #[inline]
    pub fn rollback(&mut self) {
        for &id in self.changes.list() {
            self.live[id] = self.saved[id];
        }
        self.commit();
    }
}

impl<I: Id, T> Index<I> for Journal<'_, I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.live[id]
    }
}

impl<I, T> Deref for Journal<'_, I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.live
    }
}
