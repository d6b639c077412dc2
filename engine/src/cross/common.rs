//! The tick, and the arithmetic on single samples, that all parts of a live convolution share.

use crate::tape::MAX_MAGNITUDE;

/// The smallest partition, the tick of an event's schedule, and the longest run.
pub(super) const QUANTUM: usize = 64;

pub(super) fn is_sane(sample: f32) -> bool {
    sample.abs() <= MAX_MAGNITUDE
}

pub(super) fn mend(sample: f32) -> f32 {
    if is_sane(sample) { sample } else { 0.0 }
}

/// What is left after one frame of something that falls to 1/e in `seconds`.
pub(super) fn decay_per_frame(seconds: f64, sample_rate: f64) -> f64 {
    (-1.0 / (seconds * sample_rate)).exp()
}

/// One instruction, where `max` takes several to care for NaN.
pub(super) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}
