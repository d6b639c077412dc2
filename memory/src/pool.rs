//! The side of the allocator that any thread may use: it takes, splits and gives back blocks, and never waits.

use crate::class::{Class, Contents};
use crate::free_list::FreeList;
use crate::header::Header;
use crate::sanitizer;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

pub(crate) const SEGMENT_BYTES: usize = Class::SEGMENT.block_bytes();
pub(crate) const COLD_SEGMENTS: usize = 14;

pub(crate) static POOL: Pool = Pool::new();

pub(crate) struct Pool {
    pub(crate) free: [FreeList; Class::COUNT],
    /// Untouched segments, for a burst that outruns the housekeeper: a page fault is better than silence.
    pub(crate) cold: [AtomicPtr<Header>; COLD_SEGMENTS],
    /// The length of the list of whole segments.
    pub(crate) spare_segments: AtomicUsize,
    pub(crate) resident_segments: AtomicUsize,
    /// The sum of all reservations.
    pub(crate) reserved_bytes: AtomicUsize,
    cold_segments_taken: AtomicUsize,
    used_bytes: AtomicUsize,
}

/// The pool's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Held by convolvers and other users now.
    pub used_bytes: usize,
    /// Taken from the system now. What stays unused goes back within half a minute.
    pub resident_bytes: usize,
    /// Taken untouched since the start, because no resident memory was ready. Its user met page faults.
    pub cold_bytes: usize,
}

/// How much of the pool is in use.
pub fn usage() -> Usage {
    POOL.usage()
}

impl Pool {
    pub(crate) const fn new() -> Self {
        Self {
            free: [const { FreeList::new() }; Class::COUNT],
            cold: [const { AtomicPtr::new(null_mut()) }; COLD_SEGMENTS],
            spare_segments: AtomicUsize::new(0),
            resident_segments: AtomicUsize::new(0),
            reserved_bytes: AtomicUsize::new(0),
            cold_segments_taken: AtomicUsize::new(0),
            used_bytes: AtomicUsize::new(0),
        }
    }

    pub(crate) fn usage(&self) -> Usage {
        Usage {
            used_bytes: self.used_bytes.load(Relaxed),
            resident_bytes: self.resident_segments.load(Relaxed) * SEGMENT_BYTES,
            cold_bytes: self.cold_segments_taken.load(Relaxed).saturating_mul(SEGMENT_BYTES),
        }
    }

    /// The caller owns the block.
    pub(crate) fn take(&self, class: Class) -> Option<NonNull<Header>> {
        let header = self.pop(class).or_else(|| self.split_off(class))?;
        self.used_bytes.fetch_add(class.payload_bytes(), Relaxed);
        sanitizer::allow(Header::payload(header), class.block_bytes() - size_of::<Header>());
        Some(header)
    }

    /// # Safety
    /// `take` gave the block for this class, and the caller gives it up.
    pub(crate) unsafe fn give_back(&self, header: NonNull<Header>, class: Class) {
        self.used_bytes.fetch_sub(class.payload_bytes(), Relaxed);
        // SAFETY: promised by the caller.
        unsafe { self.push(header, class) };
    }

    pub(crate) fn pop(&self, class: Class) -> Option<NonNull<Header>> {
        let header = self.free[usize::from(class.0)].pop()?;
        if class == Class::SEGMENT {
            self.spare_segments.fetch_sub(1, Relaxed);
        }
        Some(header)
    }

    /// # Safety
    /// The caller gives up a block of this pool that has this class's size, a live header, and initialised bytes if the
    /// class is for numbers.
    pub(crate) unsafe fn push(&self, header: NonNull<Header>, class: Class) {
        if class == Class::SEGMENT {
            self.spare_segments.fetch_add(1, Relaxed);
        }
        sanitizer::forbid(Header::payload(header), class.block_bytes() - size_of::<Header>());
        // SAFETY: promised by the caller. Only the stock ends a header, and it waits for the readers first.
        unsafe {
            header.as_ref().class.store(class.0, Relaxed);
            self.free[usize::from(class.0)].push(header);
        }
    }

    /// Halves the smallest free block of numbers that is large enough, until it has the size of `class`.
    #[cold]
    fn split_off(&self, class: Class) -> Option<NonNull<Header>> {
        let wanted = class.with(Contents::Numbers);
        let mut candidates = std::iter::successors(Some(wanted), |class| class.larger());
        let found = candidates.find_map(|class| Some((self.pop(class)?, class)));
        let (header, mut size) = found.or_else(|| Some((self.take_cold()?, Class::SEGMENT)))?;
        while size != wanted {
            size = size.smaller();
            // SAFETY: the block is ours, and its upper half is aligned, holds numbers, and is no header to anyone.
            unsafe {
                let upper = header.byte_add(size.block_bytes());
                sanitizer::allow(upper.cast(), size_of::<Header>());
                upper.write(Header::new(size.0, None));
                self.push(upper, size);
            }
        }
        // SAFETY: the block is ours.
        unsafe { header.as_ref() }.class.store(class.0, Relaxed);
        Some(header)
    }

    fn take_cold(&self) -> Option<NonNull<Header>> {
        let header = self.cold.iter().find_map(|slot| NonNull::new(slot.swap(null_mut(), Acquire)))?;
        self.cold_segments_taken.fetch_add(1, Relaxed);
        self.resident_segments.fetch_add(1, Relaxed);
        // SAFETY: the exchange made the unused segment ours.
        unsafe { header.write(Header::new(Class::SEGMENT.0, None)) };
        Some(header)
    }
}
