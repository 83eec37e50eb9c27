//! Slices of the caller's storage that only one kind of index opens.

use core::cell::Cell;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

use bytemuck::Pod;

use crate::arena::Arena;
use crate::units::Id;

pub(crate) struct Table<'a, I, T>(&'a mut [T], PhantomData<I>);

impl<'a, I: Id, T: Pod> Table<'a, I, T> {
    pub fn zeroed(len: usize, arena: &mut Arena<'a>) -> Self {
        Self(arena.take(len), PhantomData)
    }

    pub fn new(len: usize, arena: &mut Arena<'a>, mut make: impl FnMut(I) -> T) -> Self {
        Self(
            arena.take_with(len, |index| make(I::new(index))),
            PhantomData,
        )
    }
}

impl<I: Id, T> Index<I> for Table<'_, I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<'_, I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

impl<I, T> Deref for Table<'_, I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.0
    }
}

impl<I, T> DerefMut for Table<'_, I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.0
    }
}

/// A table of results that are worked out on first use, and so written through a shared reference.
pub(crate) struct Cache<'a, I, T>(&'a [Cell<T>], PhantomData<I>);

impl<'a, I: Id, T: Pod> Cache<'a, I, T> {
    pub fn zeroed(len: usize, arena: &mut Arena<'a>) -> Self {
        Self(arena.take_cells(len), PhantomData)
    }

    #[inline(always)]
    pub fn get(&self, id: I) -> T {
        self.0[id.index()].get()
    }

    #[inline(always)]
    pub fn set(&self, id: I, value: T) {
        self.0[id.index()].set(value);
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&self) {
        self.0.iter().for_each(|cell| cell.set(T::zeroed()));
    }
}
