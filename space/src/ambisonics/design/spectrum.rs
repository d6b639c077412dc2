//! Between real samples and the lower half of their spectrum, in double precision.

use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex64;
use vep_samples::fourier;

pub(super) struct Transform(Arc<dyn Fft<f64>>);

impl Transform {
    /// Of at least this many frames.
    pub fn new(frames: usize) -> Self {
        Self(fourier::forward_f64(frames.next_power_of_two()))
    }

    pub fn frames(&self) -> usize {
        self.0.len()
    }

    /// From 0 Hz up to and with half the sample rate.
    pub fn bins(&self) -> usize {
        self.frames() / 2 + 1
    }

    pub fn forward(&self, samples: &[f64]) -> Vec<Complex64> {
        let mut values: Vec<_> = samples.iter().map(Complex64::from).collect();
        values.resize(self.frames(), Complex64::ZERO);
        self.0.process(&mut values);
        values[..self.bins()].to_vec()
    }

    pub fn inverse(&self, bins: impl Iterator<Item = Complex64>) -> Vec<f64> {
        // Between two conjugations a forward transform is an inverse one, and only the real part counts.
        let mut values: Vec<_> = bins.map(|bin| bin.conj() / self.frames() as f64).collect();
        values[1..self.bins() - 1].iter_mut().for_each(|mirrored| *mirrored *= 2.0);
        values.resize(self.frames(), Complex64::ZERO);
        self.0.process(&mut values);
        values.iter().map(|value| value.re).collect()
    }
}
