//! The ideal interpolator, which the resampler and its fold share.

use std::f64::consts::PI;

/// The Kaiser-windowed sinc reaches this many frames of the lower rate to each side. It is flat to
/// 0.45 of that rate and 100 dB down from 0.55.
pub(super) const HALF_WIDTH: f64 = 32.0;

pub(super) fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}
