//! Fetches memory into the cache while the arithmetic runs.
//!
//! Among hundreds of convolvers, each finds its data gone from the cache and would wait for one line after the other. But
//! they run in the same order in every block. So each leaves a trail of what it will read in the next block, and the
//! one before it fetches that between its own loops.
//!
//! Addresses here are only hints. A stale one costs a little time, and can neither fault nor change the output.

use crate::vector::{LINE_BYTES, prefetch};
use arrayvec::ArrayVec;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// Lines to fetch before a loop, which is as many as a CPU has under way without waiting.
pub(crate) const DOSE: usize = 32;
/// Fewer convolvers than this keep their data in the cache.
pub(crate) const CROWD: usize = 8;

const MAX_STRETCHES: usize = 31;
/// Convolvers past this many in a block leave no trail.
const TRAILS: usize = 2048;
/// A large convolver's data comes in long runs, which the CPU foresees by itself.
const MAX_TRAIL_LINES: usize = 1024;
const LINES_BITS: u32 = 16;

/// How many stretches, and then each of them.
type Trail = [AtomicU64; MAX_STRETCHES + 1];

/// By a convolver's place in the block. Several hosts in one process share them, and then get poor hints.
static ALL_TRAILS: OnceLock<Vec<Trail>> = OnceLock::new();

pub(crate) fn prepare() {
    // Not zeros, whose pages the audio thread would be the first to touch.
    ALL_TRAILS.get_or_init(|| (0..TRAILS).map(|_| std::array::from_fn(|n| AtomicU64::new(n as u64))).collect());
}

/// Stretches of memory that will be needed soon, in that order.
#[derive(Default)]
pub(crate) struct Lookahead {
    /// The number of each first line, and below it the count of lines.
    stretches: ArrayVec<u64, MAX_STRETCHES>,
    next: usize,
}

impl Lookahead {
    /// What the convolver at this place in the last block has left.
    #[inline]
    pub(crate) fn of_trail(place: usize) -> Self {
        let mut ahead = Self::default();
        if let Some([count, stretches @ ..]) = ALL_TRAILS.get().and_then(|trails| trails.get(place)) {
            ahead.stretches.extend(stretches.iter().take(count.load(Relaxed) as usize).map(|it| it.load(Relaxed)));
        }
        ahead
    }

    pub(crate) fn leave_as_trail(&self, place: usize) {
        if let Some([count, stretches @ ..]) = ALL_TRAILS.get().and_then(|trails| trails.get(place)) {
            let mut lines = 0;
            let kept = self.stretches.iter().take_while(|&&stretch| {
                lines += lines_of(stretch);
                lines <= MAX_TRAIL_LINES
            });
            let stored = stretches.iter().zip(kept).map(|(slot, &stretch)| slot.store(stretch, Relaxed));
            count.store(stored.count() as u64, Relaxed);
        }
    }

    /// Does nothing once it is full.
    #[inline]
    pub(crate) fn add<T: ?Sized>(&mut self, value: &T) {
        self.add_bytes(std::ptr::from_ref(value).addr(), size_of_val(value));
    }

    #[inline]
    pub(crate) fn add_bytes(&mut self, address: usize, bytes: usize) {
        let lines = (address % LINE_BYTES + bytes).div_ceil(LINE_BYTES).min((1 << LINES_BITS) - 1);
        if bytes > 0 && !self.is_full() {
            self.stretches.push(((address / LINE_BYTES) as u64) << LINES_BITS | lines as u64);
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.stretches.is_full()
    }

    /// Asks for the next lines. More than the CPU can have under way make it wait.
    #[inline]
    pub(crate) fn fetch(&mut self, lines: usize) {
        if self.next < self.stretches.len() {
            self.take(lines, prefetch);
        }
    }

    /// Passes over lines that were fetched before.
    pub(crate) fn skip(&mut self, lines: usize) {
        self.take(lines, |_| {});
    }

    #[inline(never)]
    fn take(&mut self, mut lines: usize, visit: impl Fn(usize)) {
        while lines > 0
            && let Some(stretch) = self.stretches.get_mut(self.next)
        {
            let (first, count) = ((*stretch >> LINES_BITS) as usize, lines_of(*stretch).min(lines));
            (first..first + count).for_each(|line| visit(line.wrapping_mul(LINE_BYTES)));
            *stretch = ((first + count) as u64) << LINES_BITS | (lines_of(*stretch) - count) as u64;
            self.next += usize::from(lines_of(*stretch) == 0);
            lines -= count;
        }
    }
}

fn lines_of(stretch: u64) -> usize {
    (stretch & ((1 << LINES_BITS) - 1)) as usize
}
