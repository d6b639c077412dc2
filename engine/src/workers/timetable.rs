//! Lets the jobs of one partition size run one after another instead of side by side.
//!
//! Among a hundred convolvers, a job that takes one step in each block finds nothing of its last step in the cache. So
//! each job books a short slot of its period, and does the share of all jobs there. The load is as even as before:
//!
//! ```text
//! side by side   abcabcabc      with a timetable   aaabbbccc
//! ```
//!
//! Only the timing depends on it, never the output. So threads that book at the same moment may overwrite each other.

use crate::cost::Nanos;
use crate::fft::{MIN_SIZE, SIZES};
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// Slots are this much shorter than their share of the period, so that a backlog clears.
const HASTE: f64 = 1.0625;

#[derive(Default)]
pub(super) struct Timetable([Track; SIZES]);

/// The bookings for one size.
#[derive(Default)]
struct Track {
    /// Counts periods on the host's clock.
    period: AtomicU64,
    /// The cost of the jobs that began in that period, and in the one before.
    load: AtomicU64,
    last_load: AtomicU64,
    /// The bits of the frame at which the last slot ends.
    booked_until: AtomicU64,
}

impl Timetable {
    /// The frames from `now` on in which to do a job. If the queue is too long, that is its whole period.
    pub(super) fn book(&self, now: u64, period_frames: usize, cost: Nanos) -> Range<f32> {
        let track = &self.0[(period_frames / MIN_SIZE).ilog2() as usize];
        let (period, mut load) = (now >> period_frames.ilog2(), track.load.load(Relaxed));
        let last_period = track.period.load(Relaxed);
        if period != last_period {
            track.period.store(period, Relaxed);
            track.last_load.store(if period == last_period + 1 { load } else { 0 }, Relaxed);
            load = 0;
        }
        track.load.store(load + cost as u64, Relaxed);
        let frames = period_frames as f64 / HASTE * f64::from(cost) / track.last_load.load(Relaxed).max(1) as f64;
        let start = (f64::from_bits(track.booked_until.load(Relaxed)) - now as f64).max(0.0);
        if start + frames > period_frames as f64 {
            return 0.0..period_frames as f32;
        }
        track.booked_until.store((now as f64 + start + frames).to_bits(), Relaxed);
        start as f32..(start + frames) as f32
    }
}
