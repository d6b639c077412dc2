//! Address space for the pool: segments that are mapped once, carved in order and never unmapped.

use crate::{OutOfMemory, pages};
use memmap2::MmapMut;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};

pub(crate) const SEGMENT_BYTES: usize = 16 << 20;
const MAX_SEGMENTS: usize = 4096;
const SMALLEST_PAGE_BYTES: usize = 4096;
/// Free lists keep a counter in the address bits above these.
pub(crate) const ADDRESS_BITS: u32 = 48;

/// Pages that are already resident, so that using them never faults.
pub(crate) static WARM: Arena = Arena::new(true);
/// Untouched address space for a burst that outruns the housekeeper: a page fault is better
/// than silence.
pub(crate) static RESERVE: Arena = Arena::new(false);

pub(crate) struct Arena {
    segments: [AtomicPtr<u8>; MAX_SEGMENTS],
    mapped_segments: AtomicUsize,
    carved_bytes: AtomicU64,
    growing: Mutex<()>,
    resident: bool,
}

impl Arena {
    const fn new(resident: bool) -> Self {
        Self {
            segments: [const { AtomicPtr::new(null_mut()) }; MAX_SEGMENTS],
            mapped_segments: AtomicUsize::new(0),
            carved_bytes: AtomicU64::new(0),
            growing: Mutex::new(()),
            resident,
        }
    }

    /// Zeroed memory that nobody has used. `bytes` is a multiple of 64 and fits a segment.
    pub(crate) fn carve(&self, bytes: usize) -> Option<NonNull<u8>> {
        let (bytes, segment_bytes) = (bytes as u64, SEGMENT_BYTES as u64);
        let start_after = |carved: u64| {
            let fits = carved % segment_bytes + bytes <= segment_bytes;
            if fits { carved } else { carved.next_multiple_of(segment_bytes) }
        };
        let mapped = self.mapped_bytes();
        let claim = |carved| Some(start_after(carved) + bytes).filter(|&end| end <= mapped);
        let start = start_after(self.carved_bytes.fetch_update(Relaxed, Relaxed, claim).ok()?);
        let segment = self.segments[(start / segment_bytes) as usize].load(Relaxed);
        NonNull::new(segment.wrapping_add((start % segment_bytes) as usize))
    }

    pub(crate) fn mapped_bytes(&self) -> u64 {
        self.mapped_segments.load(Acquire) as u64 * SEGMENT_BYTES as u64
    }

    pub(crate) fn carved_bytes(&self) -> u64 {
        self.carved_bytes.load(Relaxed)
    }

    /// Maps segments until `spare_bytes` are uncarved. Not for the audio thread.
    pub(crate) fn keep_spare(&self, spare_bytes: usize) -> Result<(), OutOfMemory> {
        let is_short = || self.mapped_bytes() < self.carved_bytes() + spare_bytes as u64;
        while is_short() {
            let _growing = self.growing.lock().unwrap_or_else(PoisonError::into_inner);
            if is_short() {
                self.map_segment()?;
            }
        }
        Ok(())
    }

    fn map_segment(&self) -> Result<(), OutOfMemory> {
        let index = self.mapped_segments.load(Relaxed);
        let slot = self.segments.get(index).ok_or(OutOfMemory)?;
        let mut map = MmapMut::map_anon(SEGMENT_BYTES).map_err(|_| OutOfMemory)?;
        if (map.as_ptr_range().end.addr() as u64) >> ADDRESS_BITS != 0 {
            return Err(OutOfMemory);
        }
        if self.resident {
            pages::prefer_huge(&map);
            for page in map.chunks_mut(SMALLEST_PAGE_BYTES) {
                page[0] = std::hint::black_box(0);
            }
        }
        let start = map.as_mut_ptr();
        start.expose_provenance();
        std::mem::forget(map);
        slot.store(start, Relaxed);
        self.mapped_segments.store(index + 1, Release);
        Ok(())
    }
}
