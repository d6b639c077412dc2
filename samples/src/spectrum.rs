//! The gain of a response at each frequency.

use rustfft::Fft;
use rustfft::num_complex::Complex32;
use std::sync::Arc;

use crate::{Result, fourier, limits};

/// Where a [`frequency_response`] begins.
const LOWEST_HERTZ: f64 = 20.0;
/// A short response is padded to this, so that the lowest octave has some bins.
const MIN_SIZE: usize = 1 << 16;
/// Stands for no power at all.
const FLOOR_DB: f64 = -200.0;

/// Transforms whole channels, padded to one size.
pub(crate) struct Transform {
    fft: Arc<dyn Fft<f32>>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    pub fn new(size: usize) -> Result<Self> {
        let spectrum = limits::zeroed(size)?;
        // The planner cannot fail gracefully, so first see that its tables will fit.
        drop(limits::with_capacity::<Complex32>(2 * size)?);
        let fft = fourier::forward(size);
        Ok(Self { scratch: limits::zeroed(fft.get_inplace_scratch_len())?, fft, spectrum })
    }

    /// The bins from 0 Hz to half the sample rate.
    pub fn bins(&mut self, samples: &[f32]) -> &[Complex32] {
        self.spectrum.fill(Complex32::ZERO);
        for (bin, &sample) in self.spectrum.iter_mut().zip(samples) {
            bin.re = sample;
        }
        self.fft.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        &self.spectrum[..=self.fft.len() / 2]
    }
}

pub(crate) fn power(bin: &Complex32) -> f64 {
    f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)
}

/// Gains in dB at `points` frequencies, evenly spaced in pitch from 20 Hz to half the sample rate. Each is the mean
/// power from halfway to the point below to halfway to the point above.
pub fn frequency_response(samples: &[f32], sample_rate: f64, points: usize) -> Result<Vec<f32>> {
    let mut transform = Transform::new(samples.len().max(MIN_SIZE).next_power_of_two())?;
    let bins = transform.bins(samples);
    let top = (bins.len() - 1) as f64;
    let span = (sample_rate / 2.0 / LOWEST_HERTZ).max(1.0);
    let bin_at = |point: f64| (top * span.powf(point / (points.max(2) - 1) as f64 - 1.0)).min(top);
    let mean_power = |point: f64| {
        let band = &bins[bin_at(point - 0.5).ceil() as usize..=bin_at(point + 0.5) as usize];
        if band.len() > 2 {
            return band.iter().map(power).sum::<f64>() / band.len() as f64;
        }
        let centre = bin_at(point);
        let [below, above] = [centre.floor(), centre.ceil()].map(|bin| power(&bins[bin as usize]));
        below + (above - below) * centre.fract()
    };
    let mut gains = limits::with_capacity(points)?;
    gains.extend((0..points).map(|point| (10.0 * mean_power(point as f64).log10()).max(FLOOR_DB) as f32));
    Ok(gains)
}
