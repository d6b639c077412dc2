//! What work costs, in nanoseconds of a 3 GHz core with AVX-512.
//!
//! The planner compares ladders with these figures, and the schedule cuts work into even
//! shares with them. They are compiled in, not measured at run time, so that renders repeat.

use crate::fft::{COLUMN_STEP_BINS, Fft};

pub(crate) type Nanos = f32;

/// A stage's bookkeeping in every quantum, whether or not a step is due.
pub(crate) const STAGE_QUANTUM: Nanos = 15.0;
/// Beginning a period. All stages do that in the same block now and then, so it must be charged.
pub(crate) const JOB: Nanos = 120.0;
/// Taking up a new source after a steady spell, when neither its data nor the code for that is in the cache.
pub(crate) const FIRST_CHANGE: Nanos = 2_000.0;
/// Making, delivering and dropping one piece of a job.
pub(crate) const PIECE: Nanos = 100.0;
pub(crate) const COLUMN_STEP: Nanos = 0.22 * COLUMN_STEP_BINS as Nanos;

/// A term that sums for two periods, against one that sums for one.
pub(crate) const DOUBLE_TERM: Nanos = 1.15;

/// Whether a tail gains by summing a period early; see `piece::carry`.
pub(crate) fn is_worth_carrying(size: usize, partitions: usize) -> bool {
    size >= 256 && partitions >= 4
}

/// Copying samples into or out of a spectrum.
pub(crate) fn copy(bins: usize) -> Nanos {
    0.1 * bins as Nanos
}

/// Asking a `Taps` for samples, which usually blends and shifts several responses.
pub(crate) fn fill(bins: usize) -> Nanos {
    0.8 * bins as Nanos
}

pub(crate) fn row(bins: usize) -> Nanos {
    10.0 + 0.06 * (bins * bins.ilog2() as usize) as Nanos
}

/// One term. Small partitions stay in the cache from one use to the next; large ones do not.
pub(crate) fn multiply_add(size: usize, bins: usize) -> Nanos {
    bins as Nanos * if size <= 64 { 0.17 } else { 0.3 }
}

/// A whole transform in either direction, with its copy.
pub(crate) fn transform(fft: &Fft) -> Nanos {
    copy(fft.size()) + fft.column_steps() as Nanos * COLUMN_STEP + fft.rows() as Nanos * row(fft.row_bins())
}
