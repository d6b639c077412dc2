//! What the pool knows of its host's time: the frame, the load, and the size of its bursts.

use crate::cost::Nanos;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Instant;

/// Load and bursts are judged over the longest period.
const WINDOW_FRAMES: u64 = crate::fft::MAX_SIZE as u64;
/// The share of a core above which the tails are worth a second thread. Below half of it they
/// return to the audio thread.
const HEAVY_LOAD: f64 = 0.006;
/// A live period must outlast a few of a worker's naps.
const SHORTEST_LIVE_PERIOD_SECONDS: f64 = 0.005;

/// Whether blocks have deadlines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Blocks follow a sound card.
    Live,
    /// Blocks follow each other as fast as they can.
    Offline,
}

/// The block that a host is about to compute.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// Anything that differs from the last block's.
    pub number: u64,
    /// The length of the block.
    pub frames: usize,
    /// In hertz.
    pub sample_rate: f64,
    /// Whether a sound card waits for it.
    pub pace: Pace,
}

/// Only the first caller in each block writes, so plain loads and stores do.
pub(super) struct Clock {
    origin: Instant,
    block_number: AtomicU64,
    now_frames: AtomicU64,
    is_live: AtomicBool,
    last_block_nanos: AtomicU64,
    window_start_frames: AtomicU64,
    window_bursts: AtomicU64,
    window_load_nanos: AtomicU64,
    heavy_load_nanos: AtomicU64,
    is_heavy: AtomicBool,
    shortest_period_frames: AtomicUsize,
}

impl Clock {
    pub(super) fn new() -> Self {
        Self {
            origin: Instant::now(),
            block_number: AtomicU64::new(u64::MAX),
            now_frames: AtomicU64::new(0),
            is_live: AtomicBool::new(false),
            last_block_nanos: AtomicU64::new(0),
            window_start_frames: AtomicU64::new(0),
            window_bursts: AtomicU64::new(0),
            window_load_nanos: AtomicU64::new(0),
            heavy_load_nanos: AtomicU64::new(u64::MAX),
            is_heavy: AtomicBool::new(false),
            shortest_period_frames: AtomicUsize::new(0),
        }
    }

    /// Returns whether this is the first call for the block.
    #[inline]
    pub(super) fn begin_block(&self, block: Block, has_workers: bool) -> bool {
        let is_first = self.block_number.load(Relaxed) != block.number
            && self.block_number.swap(block.number, Relaxed) != block.number;
        if is_first {
            self.tick(block, has_workers);
        }
        is_first
    }

    fn tick(&self, block: Block, has_workers: bool) {
        let frame_nanos = 1e9 / block.sample_rate;
        let now_frames = self.now_frames() + block.frames as u64;
        self.now_frames.store(now_frames, Relaxed);
        self.is_live.store(block.pace == Pace::Live, Relaxed);
        self.heavy_load_nanos.store((HEAVY_LOAD * WINDOW_FRAMES as f64 * frame_nanos) as u64, Relaxed);
        if !has_workers {
            // There is nothing to judge. On Bela, reading the system's clock takes the audio thread out of real time.
            self.window_start_frames.store(now_frames, Relaxed);
        } else if block.pace == Pace::Live {
            // A host computes a sound card's buffer as a burst of blocks, with no time between
            // them for a worker. The plugin interface does not tell how long that buffer is.
            let nanos = self.origin.elapsed().as_nanos() as u64;
            let gap = nanos.saturating_sub(self.last_block_nanos.swap(nanos, Relaxed));
            self.window_bursts.fetch_add(u64::from(gap as f64 > 0.5 * block.frames as f64 * frame_nanos), Relaxed);
        }
        let window_frames = now_frames.saturating_sub(self.window_start_frames.load(Relaxed));
        if window_frames >= WINDOW_FRAMES {
            self.window_start_frames.store(now_frames, Relaxed);
            self.end_window(block, window_frames);
        }
    }

    fn end_window(&self, block: Block, window_frames: u64) {
        if self.window_load_nanos.swap(0, Relaxed) < self.heavy_load_nanos.load(Relaxed) / 2 {
            self.is_heavy.store(false, Relaxed);
        }
        let burst_frames = window_frames / self.window_bursts.swap(0, Relaxed).max(1);
        // Two bursts, less a margin, since both are powers of two and the count is inexact.
        let live_frames =
            (burst_frames as usize * 3 / 2).max((SHORTEST_LIVE_PERIOD_SECONDS * block.sample_rate) as usize);
        self.shortest_period_frames.store(if block.pace == Pace::Live { live_frames } else { 0 }, Relaxed);
    }

    /// Returns whether the load is heavy.
    pub(super) fn add_load(&self, cost: Nanos) -> bool {
        let is_over = self.window_load_nanos.fetch_add(cost as u64, Relaxed) > self.heavy_load_nanos.load(Relaxed);
        let is_heavy = self.is_heavy.load(Relaxed);
        if is_over && !is_heavy {
            self.is_heavy.store(true, Relaxed);
        }
        is_over || is_heavy
    }

    pub(super) fn now_frames(&self) -> u64 {
        self.now_frames.load(Relaxed)
    }

    pub(super) fn pace(&self) -> Pace {
        if self.is_live.load(Relaxed) { Pace::Live } else { Pace::Offline }
    }

    /// The shortest period of which a worker would get a useful part.
    pub(super) fn shortest_period_frames(&self) -> usize {
        self.shortest_period_frames.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_workers_make_it_read_the_system_clock() {
        let clock = Clock::new();
        std::thread::sleep(std::time::Duration::from_millis(1));
        let time_after = |number, has_workers| {
            clock.begin_block(Block { number, frames: 64, sample_rate: 48_000.0, pace: Pace::Live }, has_workers);
            clock.last_block_nanos.load(Relaxed)
        };
        assert_eq!(time_after(0, false), 0);
        assert_ne!(time_after(1, true), 0);
    }
}
