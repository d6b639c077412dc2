//! The noise of a recording, frequency by frequency.

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;
use vep_samples::fourier;

use super::stretches::energy;

const BLOCK_FRAMES: usize = 2048;
const MAX_BLOCKS: usize = 256;
/// A quarter of the powers of noise lie below this share of their mean.
const QUARTILE_OF_MEAN: f32 = 0.288;

/// The power that the sweep's spectrum must have, for the response to stand as high as its noise.
pub(super) struct Noise(Vec<f32>);

impl Noise {
    /// A sweep passes each frequency only briefly, so the recording needs no silence for this.
    pub fn new(recording: &[f32], sweep: &[f32]) -> Self {
        let fft = fourier::forward(BLOCK_FRAMES);
        let window =
            Vec::from_iter((0..BLOCK_FRAMES).map(|frame| (PI * frame as f32 / BLOCK_FRAMES as f32).sin().powi(2)));
        let blocks = recording.chunks_exact(BLOCK_FRAMES).filter(|block| block.iter().any(|&sample| sample != 0.0));
        let spectrum = |block: &[f32]| {
            let mut bins =
                Vec::from_iter(block.iter().zip(&window).map(|(sample, weight)| Complex32::from(sample * weight)));
            fft.process(&mut bins);
            Vec::from_iter(bins[..=BLOCK_FRAMES / 2].iter().map(Complex32::norm_sqr))
        };
        let spectra = Vec::from_iter(blocks.step_by(recording.len() / BLOCK_FRAMES / MAX_BLOCKS + 1).map(spectrum));
        let power_gain = energy(recording) / energy(sweep);
        let scale = (sweep.len() as f64 / energy(&window) / power_gain) as f32 / QUARTILE_OF_MEAN;
        let power = |bin: usize| {
            let mut powers = Vec::from_iter(spectra.iter().map(|spectrum| spectrum[bin]));
            powers.sort_by(f32::total_cmp);
            powers.get(powers.len() / 4).map_or(f32::INFINITY, |quartile| scale * quartile)
        };
        Self((0..=BLOCK_FRAMES / 2).map(power).collect())
    }

    /// At a frequency in cycles a frame.
    pub fn power_at(&self, frequency: f64) -> f32 {
        self.0[(frequency * BLOCK_FRAMES as f64).round() as usize]
    }
}
