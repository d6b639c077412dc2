//! The short-time Fourier transform, with sine windows that overlap by half.
//!
//! Slice n is centred on frame n × hop. The squares of the windows add up to 1, so the slices' energies add up to the
//! signal's, and unchanged slices give the signal back.

use std::f64::consts::PI;

use rustfft::num_complex::Complex32;
use vep_samples::fourier::{self, RealPlans};
use vep_samples::{Result, limits};

const MIN_WINDOW_FRAMES: usize = 16;

pub(crate) struct ShortTime {
    window: Vec<f32>,
    plans: RealPlans<f32>,
    sample_rate: f64,
}

impl ShortTime {
    /// The window is the next power of two.
    pub fn new(window_seconds: f64, sample_rate: f64) -> Self {
        let size = ((window_seconds * sample_rate) as usize).max(MIN_WINDOW_FRAMES).next_power_of_two();
        Self::with_window(size, sample_rate)
    }

    /// With a window of an even `size`.
    pub fn with_window(size: usize, sample_rate: f64) -> Self {
        let window = (0..size).map(|frame| (PI * frame as f64 / size as f64).sin() as f32).collect();
        Self { window, plans: fourier::real(size), sample_rate }
    }

    pub fn hop_frames(&self) -> usize {
        self.window.len() / 2
    }

    pub fn hop_seconds(&self) -> f64 {
        self.hop_frames() as f64 / self.sample_rate
    }

    pub fn bins(&self) -> usize {
        self.hop_frames() + 1
    }

    pub fn hertz_of(&self, bin: usize) -> f64 {
        bin as f64 * self.sample_rate / self.window.len() as f64
    }

    /// How many slices cover so many frames.
    pub fn slices(&self, frames: usize) -> usize {
        frames.div_ceil(self.hop_frames()) + 1
    }

    /// Hands each slice's spectrum to `take`.
    pub fn analyze(&self, samples: &[f32], mut take: impl FnMut(&[Complex32])) -> Result<()> {
        let hop = self.hop_frames();
        let (mut slice, mut spectrum) = (limits::zeroed(2 * hop)?, limits::zeroed(self.bins())?);
        let mut scratch = limits::zeroed(self.plans.forward.get_scratch_len())?;
        for centre in (0..self.slices(samples.len())).map(|number| number * hop) {
            let skipped = hop.saturating_sub(centre);
            let inside = slice[skipped..].iter_mut().zip(&self.window[skipped..]);
            let rest = &samples[centre.saturating_sub(hop).min(samples.len())..];
            inside.zip(rest).for_each(|((windowed, weight), sample)| *windowed = weight * sample);
            slice[(skipped + rest.len()).min(2 * hop)..].fill(0.0);
            self.plans
                .forward
                .process_with_scratch(&mut slice, &mut spectrum, &mut scratch)
                .expect("the sizes are its own");
            take(&spectrum);
        }
        Ok(())
    }

    /// Makes `frames` samples from the spectra that `fill` writes, given each slice's number.
    pub fn synthesize(&self, frames: usize, mut fill: impl FnMut(usize, &mut [Complex32])) -> Result<Vec<f32>> {
        let (hop, slices) = (self.hop_frames(), self.slices(frames));
        let (mut slice, mut spectrum) = (limits::zeroed(2 * hop)?, limits::zeroed::<Complex32>(self.bins())?);
        let mut scratch = limits::zeroed(self.plans.inverse.get_scratch_len())?;
        let mut samples = limits::zeroed::<f32>((slices + 1) * hop)?;
        let scale = 0.5 / hop as f32;
        for number in 0..slices {
            fill(number, &mut spectrum);
            (spectrum[0].im, spectrum[hop].im) = (0.0, 0.0);
            self.plans
                .inverse
                .process_with_scratch(&mut spectrum, &mut slice, &mut scratch)
                .expect("both ends are real");
            for ((sum, sample), weight) in samples[number * hop..].iter_mut().zip(&slice).zip(&self.window) {
                *sum += sample * weight * scale;
            }
        }
        samples.truncate(hop + frames);
        samples.drain(..hop);
        Ok(samples)
    }
}
