//! Keeps every sample within full scale, with no look-ahead. Below its ceiling it changes nothing.

use super::common::{decay_per_frame, larger};

const RELEASE_SECONDS: f64 = 0.02;
/// Half a period of the lowest tone, so that the gain does not follow the waveform.
const HOLD_SECONDS: f64 = 0.025;
/// A crest this near to the peak keeps the hold going.
const HOLD_LEVEL: f64 = 0.9;
/// Leaves a swelling tone room to rise while the gain glides.
const STEADY_CEILING: f64 = 0.8;
const GLIDE_SECONDS: f64 = 0.01;

pub(super) struct Limiter {
    ceiling: f64,
    /// Relative to the ceiling, and at least 1.
    peak: f64,
    peak_decay: f64,
    hold_frames: usize,
    held_frames: usize,
    divisor: f64,
    glide_decay: f64,
}

impl Limiter {
    /// For rare peaks: it gives the level back at once.
    pub(super) fn quick(sample_rate: f64) -> Self {
        let peak_decay = decay_per_frame(RELEASE_SECONDS, sample_rate);
        Self { ceiling: 1.0, peak: 1.0, peak_decay, hold_frames: 0, held_frames: 0, divisor: 1.0, glide_decay: 0.0 }
    }

    /// For sounds that stay far too loud, which it does not distort.
    pub(super) fn steady(sample_rate: f64) -> Self {
        Self {
            ceiling: STEADY_CEILING,
            hold_frames: (HOLD_SECONDS * sample_rate) as usize,
            glide_decay: decay_per_frame(GLIDE_SECONDS, sample_rate),
            ..Self::quick(sample_rate)
        }
    }

    #[inline]
    pub(super) fn limit(&mut self, sample: f64) -> f32 {
        let level = sample.abs() * self.ceiling.recip();
        self.held_frames = if level > HOLD_LEVEL * self.peak { 0 } else { self.held_frames.saturating_add(1) };
        if self.held_frames >= self.hold_frames {
            self.peak = larger(self.peak * self.peak_decay, 1.0);
        }
        self.peak = larger(self.peak, level);
        self.divisor = larger(self.peak + (self.divisor - self.peak) * self.glide_decay, sample.abs());
        (sample / self.divisor) as f32
    }
}
