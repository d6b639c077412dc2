//! Keeps every sample within full scale, with no look-ahead. Below that it changes nothing.

use super::{decay_per_frame, larger};

const RELEASE_SECONDS: f64 = 0.02;
/// Half a period of the lowest tone, so that the gain does not follow the waveform.
const HOLD_SECONDS: f64 = 0.025;
/// A crest this near to the peak keeps the hold going.
const HOLD_LEVEL: f64 = 0.9;
/// Room for later samples that fall nearer to a tone's crest.
const HEADROOM: f64 = 1.02;

pub(super) struct Limiter {
    peak: f64,
    peak_decay: f64,
    headroom: f64,
    hold_frames: usize,
    held_frames: usize,
}

impl Limiter {
    /// For rare peaks: it gives the level back at once.
    pub(super) fn quick(sample_rate: f64) -> Self {
        let peak_decay = decay_per_frame(RELEASE_SECONDS, sample_rate);
        Self { peak: 1.0, peak_decay, headroom: 1.0, hold_frames: 0, held_frames: 0 }
    }

    /// For sounds that stay far too loud: its gain stands still under a steady tone.
    pub(super) fn steady(sample_rate: f64) -> Self {
        Self { headroom: HEADROOM, hold_frames: (HOLD_SECONDS * sample_rate) as usize, ..Self::quick(sample_rate) }
    }

    #[inline]
    pub(super) fn limit(&mut self, sample: f64) -> f32 {
        let level = sample.abs();
        self.held_frames = if level > HOLD_LEVEL * self.peak { 0 } else { self.held_frames.saturating_add(1) };
        if self.held_frames >= self.hold_frames {
            self.peak = larger(self.peak * self.peak_decay, 1.0);
        }
        if level > self.peak {
            (self.peak, self.held_frames) = (level * self.headroom, 0);
        }
        (sample / self.peak) as f32
    }
}
