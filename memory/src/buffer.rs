//! A fixed array of numbers in the pool.

use crate::block::{self, Block};
use crate::class::Contents;
use crate::{OutOfMemory, Shared};
use bytemuck::Pod;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// Like `Box<[T]>`, aligned to 64 bytes, and of 8 MiB at most.
pub struct Buffer<T> {
    block: Block,
    len: usize,
    contents: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    /// Holds whatever its last user left, and takes the same time at any length.
    pub fn dirty(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        Ok(Self { block: Block::take(bytes, Contents::Numbers)?, len, contents: PhantomData })
    }

    /// Holds zeros.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        let mut buffer = Self::dirty(len)?;
        bytemuck::fill_zeroes(&mut buffer);
        Ok(buffer)
    }

    /// Makes it immutable and shareable, without a copy.
    pub fn freeze(self) -> Shared<[T]> {
        let values = self.values();
        // SAFETY: the header has one owner, and numbers need no destructor.
        unsafe { Shared::from_parts(self.block.into_header(block::free), values) }
    }

    fn values(&self) -> NonNull<[T]> {
        NonNull::slice_from_raw_parts(self.block.payload(), self.len)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the block is ours and large enough. It began as zeros and has held only
        // numbers since, so every byte is initialised.
        unsafe { self.values().as_ref() }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { self.values().as_mut() }
    }
}
