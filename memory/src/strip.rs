//! Samples that are only ever appended, so that workers can read the start while the end grows.

use crate::block::{self, Block};
use crate::class::Contents;
use crate::{OutOfMemory, Shared};
use std::ops::Range;
use std::ptr::NonNull;

/// A row of samples whose written part can be shared.
pub struct Strip {
    /// Keeps the block alive. It spans no samples, so it never aliases a write.
    owner: Shared<[f32]>,
    start: NonNull<f32>,
    len: usize,
    capacity: usize,
}

// SAFETY: the pointer leads into the block that `owner` keeps, and writing needs `&mut self`.
unsafe impl Send for Strip {}

impl Strip {
    /// An empty row with room for this many samples.
    pub fn with_capacity(capacity: usize) -> Result<Self, OutOfMemory> {
        let block = Block::take(capacity.saturating_mul(size_of::<f32>()), Contents::Numbers)?;
        let (start, header) = (block.payload(), block.into_header(block::free));
        // SAFETY: the header has one owner, and `get_mut` is never called on this one.
        let owner = unsafe { Shared::from_parts(header, NonNull::slice_from_raw_parts(start, 0)) };
        Ok(Self { owner, start, len: 0, capacity })
    }

    /// Appends `count` samples of any value, for the caller to overwrite.
    pub fn append(&mut self, count: usize) -> &mut [f32] {
        assert!(count <= self.capacity - self.len);
        let old_len = self.len;
        self.len += count;
        // SAFETY: the range is inside a block of numbers, and past all that was ever shared.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr().add(old_len), count) }
    }

    /// All that was appended.
    pub fn samples(&self) -> &[f32] {
        // SAFETY: the range is inside a block of numbers, and no borrow from `append` is alive.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }

    /// Another owner of samples that were appended.
    pub fn share(&self, range: Range<usize>) -> Shared<[f32]> {
        let samples = NonNull::from(&self.samples()[range]);
        // SAFETY: these samples are never written again, and live as long as the block.
        self.owner.project(|_| unsafe { samples.as_ref() })
    }
}
