//! The pieces in which the pool takes memory from the system and gives it back.

use crate::free_list::ADDRESS_BITS;
use crate::header::Header;
use crate::pool::SEGMENT_BYTES;
use crate::{OutOfMemory, sanitizer};
use memmap2::{MmapMut, MmapRaw};
use std::ptr::NonNull;

const HUGE_PAGE_BYTES: usize = 2 << 20;
const SMALLEST_PAGE_BYTES: usize = 4096;

/// Zeroed memory that begins on a huge page. Dropping it unmaps it.
pub(crate) struct Segment {
    map: MmapRaw,
    offset: usize,
}

impl Segment {
    /// Address space only: the first use of each page faults.
    pub(crate) fn cold() -> Result<Self, OutOfMemory> {
        let map = MmapRaw::from(MmapMut::map_anon(SEGMENT_BYTES + HUGE_PAGE_BYTES).map_err(|_| OutOfMemory)?);
        let address = map.as_ptr().addr();
        if (address as u64 + map.len() as u64) >> ADDRESS_BITS != 0 {
            return Err(OutOfMemory);
        }
        Ok(Self { map, offset: address.next_multiple_of(HUGE_PAGE_BYTES) - address })
    }

    /// Resident, on huge pages where the system has them: the multiply-add would miss the TLB on every row.
    pub(crate) fn warm() -> Result<Self, OutOfMemory> {
        let segment = Self::cold()?;
        #[cfg(target_os = "linux")]
        segment.advise(memmap2::Advice::HugePage, SEGMENT_BYTES - SEGMENT_BYTES % HUGE_PAGE_BYTES);
        for offset in (0..SEGMENT_BYTES).step_by(SMALLEST_PAGE_BYTES) {
            // SAFETY: the byte is in the mapping, which no other thread knows yet.
            unsafe { segment.start().cast::<u8>().add(offset).write_volatile(0) };
        }
        Ok(segment)
    }

    /// Makes a cold segment resident while it is in use, on systems that can.
    pub(crate) fn warm_up(&self) {
        #[cfg(target_os = "linux")]
        self.advise(memmap2::Advice::PopulateWrite, SEGMENT_BYTES);
    }

    pub(crate) fn start(&self) -> NonNull<Header> {
        NonNull::new(self.map.as_mut_ptr().wrapping_add(self.offset).cast()).expect("a mapping has an address")
    }

    #[cfg(target_os = "linux")]
    fn advise(&self, advice: memmap2::Advice, bytes: usize) {
        let _only_a_hint = self.map.advise_range(advice, self.offset, bytes);
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        sanitizer::allow(self.start().cast(), SEGMENT_BYTES);
    }
}
