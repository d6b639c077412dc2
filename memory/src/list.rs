//! A growable array in the pool.

use crate::OutOfMemory;
use crate::block::Block;
use crate::class::Contents;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// Like `Vec<T>`, of 8 MiB at most. Growing can fail, and never asks the system.
pub struct List<T> {
    block: Option<Block>,
    len: usize,
    capacity: usize,
    contents: PhantomData<T>,
}

impl<T> List<T> {
    /// An empty list, which holds no memory.
    pub const fn new() -> Self {
        const { assert!(size_of::<T>() > 0) };
        Self { block: None, len: 0, capacity: 0, contents: PhantomData }
    }

    /// Makes room for `additional` more values.
    pub fn reserve(&mut self, additional: usize) -> Result<(), OutOfMemory> {
        if additional <= self.capacity - self.len {
            return Ok(());
        }
        let block = Block::take(self.len.saturating_add(additional).saturating_mul(size_of::<T>()), Contents::Objects)?;
        // SAFETY: the new block has room for the values; the old one is freed without dropping them.
        unsafe { block.payload::<T>().copy_from_nonoverlapping(self.start(), self.len) };
        self.capacity = block.capacity_bytes() / size_of::<T>();
        self.block = Some(block);
        Ok(())
    }

    /// Adds a value at the end.
    pub fn push(&mut self, value: T) -> Result<(), OutOfMemory> {
        self.reserve(1)?;
        // SAFETY: there is room, and the place holds no value.
        unsafe { self.start().add(self.len).write(value) };
        self.len += 1;
        Ok(())
    }

    /// Removes the last value.
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the place held the last value, which the list no longer counts.
        Some(unsafe { self.start().add(self.len).read() })
    }

    /// Removes a value and keeps the order of the others.
    pub fn remove(&mut self, index: usize) -> T {
        assert!(index < self.len);
        self[index..].rotate_left(1);
        self.pop().expect("the list is not empty")
    }

    /// Removes a value and moves the last one into its place.
    pub fn swap_remove(&mut self, index: usize) -> T {
        let last = self.len.saturating_sub(1);
        self.swap(index, last);
        self.pop().expect("the list is not empty")
    }

    /// Drops the values from `len` on.
    pub fn truncate(&mut self, len: usize) {
        while self.len > len {
            self.pop();
        }
    }

    /// Drops all values, and keeps the memory.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Drops values or adds some from `make`, until there are `len`.
    pub fn resize_with(&mut self, len: usize, mut make: impl FnMut() -> T) -> Result<(), OutOfMemory> {
        self.truncate(len);
        self.reserve(len - self.len)?;
        (self.len..len).try_for_each(|_| self.push(make()))
    }

    /// A copy, if the pool has room.
    pub fn try_clone(&self) -> Result<Self, OutOfMemory>
    where
        T: Clone,
    {
        let mut copy = Self::new();
        copy.reserve(self.len)?;
        self.iter().try_for_each(|value| copy.push(value.clone()))?;
        Ok(copy)
    }

    fn start(&self) -> NonNull<T> {
        self.block.as_ref().map_or(NonNull::dangling(), Block::payload)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` places hold values.
        unsafe { std::slice::from_raw_parts(self.start().as_ptr(), self.len) }
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.start().as_ptr(), self.len) }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        self.clear();
    }
}
