//! What the caches count, and where they report damage.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Times from 1 µs to 17 s.
const OCTAVES: usize = 24;
const BINS_PER_OCTAVE: usize = 8;

/// Shared by all sets of a server, and so outlives each of them.
pub struct Monitor {
    pub(crate) report: Box<dyn Fn(&str) + Send + Sync>,
    pub(crate) missed_blocks: Counter,
    pub(crate) cold_starts: Counter,
}

impl Monitor {
    /// `report` gets a line for each entry that cannot be read, never on a live audio thread.
    pub fn new(report: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { report: Box::new(report), missed_blocks: Counter::default(), cold_starts: Counter::default() }
    }

    /// The sum of [`Figures::missed_blocks`] over all sets so far.
    pub fn missed_blocks(&self) -> u64 {
        self.missed_blocks.get()
    }

    /// The sum of [`Figures::cold_starts`] over all sets so far.
    pub fn cold_starts(&self) -> u64 {
        self.cold_starts.get()
    }
}

/// A set's state, and its counts since it was opened.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// Entries in memory.
    pub cached: usize,
    /// Entries that the budget has room for.
    pub capacity: usize,
    /// The cached entries and the tables that find them.
    pub memory_bytes: usize,
    /// Entries that were read.
    pub loads: u64,
    /// Entries that were pushed out.
    pub evictions: u64,
    /// Entries that could not be read, and have not been read since.
    pub damaged: u64,
    /// Blocks that units played from the set.
    pub blocks: u64,
    /// Those among them for which the wanted response had not arrived.
    pub missed_blocks: u64,
    /// How often a unit began to play the set before the wanted response had arrived.
    pub cold_starts: u64,
    /// From a miss until the response is in memory.
    pub median_miss: Duration,
}

#[derive(Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    /// Returns the new count.
    pub fn increment(&self) -> u64 {
        self.0.fetch_add(1, Relaxed) + 1
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    pub loads: Counter,
    pub evictions: Counter,
    pub blocks: Counter,
    pub missed_blocks: Counter,
    pub cold_starts: Counter,
    miss_times: [[Counter; BINS_PER_OCTAVE]; OCTAVES],
}

impl Tally {
    pub fn note_miss(&self, served_after: Duration) {
        let bins = self.miss_times.as_flattened();
        let bin = (served_after.as_secs_f64() * 1e6).log2() * BINS_PER_OCTAVE as f64;
        bins[(bin as usize).min(bins.len() - 1)].increment();
    }

    /// Rounded up to its bin's edge, so by less than 10%.
    pub fn median_miss(&self) -> Duration {
        let bins = self.miss_times.as_flattened();
        let total: u64 = bins.iter().map(Counter::get).sum();
        let mut seen = 0;
        let median = bins.iter().position(|bin| {
            seen += bin.get();
            seen > total / 2
        });
        median.map_or(Duration::ZERO, |bin| {
            Duration::from_secs_f64(1e-6 * ((bin + 1) as f64 / BINS_PER_OCTAVE as f64).exp2())
        })
    }
}
