//! The regularised inverse of a sweep.

use std::ops::Range;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

use super::cut_off;
use super::noise::Noise;
use super::turn::Turn;
use vep_samples::{Result, fourier, limits};

/// The cut-off's phase ignores depths beyond this, which would only turn the phase further inside the band.
const DEEPEST_GAIN: f32 = 0.03;

pub(super) struct Inverse {
    fft: Arc<dyn Fft<f32>>,
    spectrum: Vec<Complex32>,
    work: Vec<Complex32>,
    scratch: Vec<Complex32>,
    sweep_frames: usize,
    /// Where the sweep has its usual power, in cycles a frame.
    pub band: Range<f64>,
}

impl Inverse {
    /// For recordings as long and as noisy as this one.
    pub fn new(turn: &Turn, recording: &[f32], sample_rate: f64) -> Result<Self> {
        let sweep = turn.sweep.as_slice();
        // The extra length keeps the cut-off's ringing from wrapping around.
        let size = smooth_size(recording.len() + sweep.len() * 3 / 2);
        // The planner cannot fail gracefully, so first see that its tables will fit.
        drop(limits::with_capacity::<Complex32>(5 * size)?);
        let fft = fourier::forward(size);
        let scratch = limits::zeroed(fft.get_inplace_scratch_len())?;
        let (spectrum, work) = (limits::zeroed(size)?, limits::zeroed(size)?);
        let mut inverse = Self { fft, spectrum, work, scratch, sweep_frames: sweep.len(), band: 0.0..0.5 };
        inverse.transform(sweep);
        std::mem::swap(&mut inverse.spectrum, &mut inverse.work);

        let noise = || Noise::new(recording, sweep);
        let gains = cut_off::gains(&inverse.spectrum[..=size / 2], &turn.sound.band, sample_rate, noise)?;
        let is_inside = |gain: &f32| cut_off::is_inside(*gain);
        let edge = |bin: Option<usize>| bin.unwrap_or(0) as f64 / size as f64;
        inverse.band = edge(gains.iter().position(is_inside))..edge(gains.iter().rposition(is_inside));
        let gain = |bin: usize| gains[bin.min(size - bin)];
        inverse.find_minimum_phase(gain);
        for (bin, (value, log)) in inverse.spectrum.iter_mut().zip(&inverse.work).enumerate() {
            let magnitude = gain(bin) / size as f32 / value.norm_sqr();
            let factor = Complex32::from_polar(magnitude, log.im);
            *value = if magnitude.is_finite() { value.conj() * factor } else { Complex32::ZERO };
        }
        Ok(inverse)
    }

    /// The response at each lag from minus the sweep's length up to the recording's.
    pub fn apply(&mut self, recording: &[f32]) -> Result<Vec<f32>> {
        self.transform(recording);
        // The forward transform of the conjugate is the inverse transform, as far as the real part goes.
        self.work.iter_mut().zip(&self.spectrum).for_each(|(bin, factor)| *bin = (*bin * factor).conj());
        self.fft.process_with_scratch(&mut self.work, &mut self.scratch);
        let mut lags = limits::with_capacity(self.sweep_frames + recording.len())?;
        let negative = &self.work[self.work.len() - self.sweep_frames..];
        lags.extend(negative.iter().chain(&self.work[..recording.len()]).map(|value| value.re));
        Ok(lags)
    }

    fn transform(&mut self, samples: &[f32]) {
        self.work.fill(Complex32::ZERO);
        self.work.iter_mut().zip(samples).for_each(|(bin, &sample)| bin.re = sample);
        self.fft.process_with_scratch(&mut self.work, &mut self.scratch);
    }

    /// Leaves the phase in the imaginary parts of `work`, by folding the cepstrum. A cut-off with no phase would
    /// ring ahead of the direct sound, and what rang before the first frame would be lost.
    fn find_minimum_phase(&mut self, gain: impl Fn(usize) -> f32) {
        let size = self.work.len();
        self.work.iter_mut().enumerate().for_each(|(bin, value)| *value = gain(bin).max(DEEPEST_GAIN).ln().into());
        self.fft.process_with_scratch(&mut self.work, &mut self.scratch);
        for (lag, value) in self.work.iter_mut().enumerate() {
            *value = if (1..size / 2).contains(&lag) { 2.0 * value.re / size as f32 } else { 0.0 }.into();
        }
        self.fft.process_with_scratch(&mut self.work, &mut self.scratch);
    }
}

/// An even size that is quick to transform, and wastes less memory than the next power of two.
fn smooth_size(frames: usize) -> usize {
    [2, 3, 9]
        .map(|factor: usize| factor * frames.div_ceil(factor).next_power_of_two())
        .into_iter()
        .fold(usize::MAX, usize::min)
}
