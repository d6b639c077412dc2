//! How much later one response's first sound arrives than another's, to a fraction of a frame.
//!
//! A threshold alone is off by whole cycles wherever an early ripple just crosses it, as at a
//! shadowed ear. So it only finds the first sound. The lag then comes from correlating that
//! sound's phase with the other's: the phase transform of Knapp and Carter.

use std::f32::consts::PI;
use std::sync::{Arc, OnceLock};

use rustfft::Fft;
use rustfft::num_complex::Complex32;
use vep_samples::fourier;

/// The direct sound at a shadowed ear can be this much weaker than a reflection.
const THRESHOLD_OF_PEAK: f32 = 0.2;
/// A shape has about this many steps a second: a step is a frame, or several at high rates.
const STEP_RATE: f64 = 48_000.0;
const MAX_STEP_DOUBLINGS: usize = 4;
const SHAPE_STEPS: usize = 64;
const STEPS_BEFORE_THRESHOLD: usize = 16;
const TRANSFORM_STEPS: usize = 128;
/// Above this share of the band, measurements hold little but noise.
const TOP_OF_BAND: f32 = 0.7;
/// Bins this far below the strongest are not raised any further.
const WHITENING_FLOOR: f32 = 0.003;
const MAX_LAG_STEPS: usize = 15;

/// The first sound in one channel.
pub(crate) struct Onset {
    /// Where the threshold is first crossed.
    frame: usize,
    step_frames: usize,
    /// The sound around that frame, with a flat spectrum.
    shape: [f32; SHAPE_STEPS],
}

impl Onset {
    /// `None` for silence. `peak` is the largest magnitude among `samples`.
    pub fn find(samples: &[f32], peak: f32, sample_rate: f64) -> Option<Self> {
        let frame = samples.iter().position(|sample| sample.abs() > THRESHOLD_OF_PEAK * peak)?;
        let doublings = ((sample_rate / STEP_RATE).log2().round() as usize).min(MAX_STEP_DOUBLINGS);
        let (forward, window) = transform(doublings);
        let sample = |offset: usize| {
            let frame = (frame + offset).checked_sub(STEPS_BEFORE_THRESHOLD << doublings)?;
            Some(samples.get(frame)? / peak)
        };
        let windowed = window.iter().enumerate().map(|(offset, gain)| gain * sample(offset).unwrap_or(0.0));
        let mut bins: Vec<_> = windowed.map(Complex32::from).collect();
        forward.process(&mut bins);
        bins.truncate((TOP_OF_BAND * (TRANSFORM_STEPS / 2) as f32) as usize);
        let floor = WHITENING_FLOOR.powi(2) * bins.iter().map(Complex32::norm_sqr).fold(1e-12, f32::max);
        // Between two conjugations a forward transform is an inverse one, and only the real part counts.
        bins.iter_mut().for_each(|bin| *bin = bin.conj() / (bin.norm_sqr() + floor).sqrt());
        bins.resize(TRANSFORM_STEPS, Complex32::ZERO);
        transform(0).0.process(&mut bins);
        Some(Self { frame, step_frames: 1 << doublings, shape: std::array::from_fn(|step| bins[step].re) })
    }

    /// Fit for the audio thread.
    pub fn frames_after(&self, other: &Self) -> f32 {
        const LAGS: usize = 2 * MAX_LAG_STEPS + 2;
        let mut padded = [0.0; SHAPE_STEPS + LAGS];
        padded[MAX_LAG_STEPS..][..SHAPE_STEPS].copy_from_slice(&self.shape);
        let mut sums = [0.0; LAGS];
        vep_engine::fir(&mut sums, &padded, &other.shape);
        let best =
            (1..2 * MAX_LAG_STEPS).fold(MAX_LAG_STEPS, |best, lag| if sums[lag] > sums[best] { lag } else { best });
        let [before, top, after] = [sums[best - 1], sums[best], sums[best + 1]];
        let vertex = 0.5 * (after - before) / (2.0 * top - before - after).max(f32::MIN_POSITIVE);
        let steps = best as f32 - MAX_LAG_STEPS as f32 + vertex.clamp(-0.5, 0.5);
        (self.frame as isize - other.frame as isize) as f32 + steps * self.step_frames as f32
    }
}

type Transform = (Arc<dyn Fft<f32>>, Vec<f32>);

/// With a window that is flat for its first half.
fn transform(doublings: usize) -> &'static Transform {
    static TRANSFORMS: [OnceLock<Transform>; MAX_STEP_DOUBLINGS + 1] = [const { OnceLock::new() }; _];
    TRANSFORMS[doublings].get_or_init(|| {
        let frames = TRANSFORM_STEPS << doublings;
        let gain = |frame| 0.5 + 0.5 * (PI * (2.0 * frame as f32 / frames as f32 - 1.0).max(0.0)).cos();
        (fourier::forward(frames), (0..frames).map(gain).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lag_between_two_pulses_is_found_at_any_rate() {
        for rate in [12_000.0, 44_100.0, 96_000.0, 192_000.0] {
            let width = (rate as f32 / 48_000.0).max(1.0);
            let pulse = |at: f32| {
                let samples: Vec<f32> =
                    (0..400).map(|frame| (-((frame as f32 - at) / width / 1.5).powi(2)).exp()).collect();
                Onset::find(&samples, 1.0, rate).unwrap()
            };
            for lag in [0.0, 0.3, 4.0, 7.5, -12.8, 200.1] {
                let found = pulse(40.0 + lag).frames_after(&pulse(40.0));
                assert!((found - lag).abs() < 0.1 * width, "{lag} frames at {rate} Hz came out as {found}");
            }
        }
    }
}
