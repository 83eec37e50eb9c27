//! A table whose changes can be undone in time proportional to their number.

use core::ops::Deref;

use bytemuck::Pod;

use crate::arena::Arena;

pub(crate) struct Journal<'a, T> {
    live: &'a mut [T],
    saved: &'a mut [T],
    marked: &'a mut [u8],
    changed: &'a mut [u16],
    count: usize,
}

impl<'a, T: Pod> Journal<'a, T> {
    pub fn new(len: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            live: arena.take(len),
            saved: arena.take(len),
            marked: arena.take(len),
            changed: arena.take(len),
            count: 0,
        }
    }

    #[inline(always)]
    pub fn edit(&mut self, index: usize) -> &mut T {
        if self.marked[index] == 0 {
            self.marked[index] = 1;
            self.saved[index] = self.live[index];
            self.changed[self.count] = index as u16;
            self.count += 1;
        }
        &mut self.live[index]
    }

    /// Sets every entry, for good.
    pub fn reset(&mut self, mut make: impl FnMut(usize) -> T) {
        self.commit();
        for (index, entry) in self.live.iter_mut().enumerate() {
            *entry = make(index);
        }
    }

    /// The entries edited since the last commit or rollback.
    #[inline]
    pub fn changed(&self) -> &[u16] {
        &self.changed[..self.count]
    }

    #[inline]
    pub fn is_changed(&self, index: usize) -> bool {
        self.marked[index] == 1
    }

    #[inline]
    pub fn commit(&mut self) {
        for &index in &self.changed[..self.count] {
            self.marked[usize::from(index)] = 0;
        }
        self.count = 0;
    }

    /// Puts the old values back, but keeps listing them as changed until the next commit.
    #[inline]
    pub fn revert(&mut self) {
        for &index in &self.changed[..self.count] {
            self.live[usize::from(index)] = self.saved[usize::from(index)];
        }
    }
}

impl<T> Deref for Journal<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.live
    }
}
