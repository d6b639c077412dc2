//! A lock-free stack of free blocks.

use super::header::{ALIGNMENT, Header};
use super::sync::{AtomicU64, AtomicUsize, thread};
use std::ptr::{NonNull, null_mut, with_exposed_provenance_mut};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

/// A list keeps a counter in the address bits above these.
pub(crate) const ADDRESS_BITS: u32 = 48;
const INDEX_MASK: u64 = (1 << (ADDRESS_BITS - ALIGNMENT.ilog2())) - 1;

#[repr(align(64))]
pub(crate) struct FreeList {
    /// The top block's address, and above it a count of changes, so that a `pop` which slept while the same block left
    /// and came back does not install a stale link.
    top: AtomicU64,
    /// Calls of `pop` that may still read the link of a block that has left.
    readers: AtomicUsize,
}

impl FreeList {
    pub(crate) const fn new() -> Self {
        Self { top: AtomicU64::new(0), readers: AtomicUsize::new(0) }
    }

    /// # Safety
    /// The caller gives up a live header whose address has [`ADDRESS_BITS`] at most. Whoever gets it back leaves it a
    /// header until [`wait_for_readers`](Self::wait_for_readers) has returned.
    pub(crate) unsafe fn push(&self, header: NonNull<Header>) {
        let _always_succeeds = self.top.fetch_update(Release, Relaxed, |word| {
            // SAFETY: until the exchange succeeds the header is still the caller's.
            unsafe { header.as_ref() }.link.store(top_of(word), Relaxed);
            Some(with_top(word, header.as_ptr()))
        });
    }

    pub(crate) fn pop(&self) -> Option<NonNull<Header>> {
        if top_of(self.top.load(Relaxed)).is_null() {
            return None;
        }
        self.readers.fetch_add(1, Acquire);
        let popped = self.top.fetch_update(Acquire, Acquire, |word| {
            // SAFETY: another thread may just have taken the block, but it stays a header while we count as a reader,
            // and `link` is atomic.
            let below = unsafe { top_of(word).as_ref() }?.link.load(Relaxed);
            Some(with_top(word, below))
        });
        self.readers.fetch_sub(1, Release);
        NonNull::new(top_of(popped.ok()?))
    }

    /// Empties the list. The caller owns each header.
    pub(crate) fn take_all(&self) -> impl Iterator<Item = NonNull<Header>> + use<> {
        let (Ok(word) | Err(word)) = self.top.fetch_update(Acquire, Relaxed, |word| Some(with_top(word, null_mut())));
        // SAFETY: the exchange made every header ours, and each link is read before its header is yielded.
        let below = |header: &NonNull<Header>| NonNull::new(unsafe { header.as_ref() }.link.load(Relaxed));
        std::iter::successors(NonNull::new(top_of(word)), below)
    }

    /// Returns once no `pop` can look at a block that left before this call.
    pub(crate) fn wait_for_readers(&self) {
        // A write, so that any later reader sees that the blocks have left.
        while self.readers.fetch_add(0, AcqRel) != 0 {
            thread::yield_now();
        }
    }
}

fn top_of(word: u64) -> *mut Header {
    with_exposed_provenance_mut((word & INDEX_MASK) as usize * ALIGNMENT)
}

fn with_top(word: u64, top: *mut Header) -> u64 {
    (word | INDEX_MASK).wrapping_add(1) | (top.expose_provenance() / ALIGNMENT) as u64
}
