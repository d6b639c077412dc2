//! The filters for what follows the direct sound in a set of room responses.
//!
//! A fit of magnitudes gathers a response around one delay, which would undo a reverberation. So this part is a plain
//! fit, and its treble is raised again to the set's mean.

use rustfft::num_complex::Complex64;
use vep_samples::{Result, limits};

use super::fit::{Cell, Fit, add_scaled};
use super::spectrum::Transform;

const MAX_BOOST: f64 = 20.0;
/// Half of a third-octave, over which the powers are smoothed.
const HALF_BAND: f64 = 1.122;

/// One ear's sums over the cells.
pub(super) struct Room<'a> {
    fit: &'a Fit,
    transform: &'a Transform,
    filters: Vec<Vec<f64>>,
    /// Of each bin, over the measured part of the sphere.
    power: Vec<f64>,
    measured_share: f64,
}

impl<'a> Room<'a> {
    pub fn new(fit: &'a Fit, transform: &'a Transform, frames: usize) -> Result<Self> {
        let filters = (0..fit.width).map(|_| limits::zeroed(frames)).collect::<Result<_>>()?;
        Ok(Self { fit, transform, filters, power: limits::zeroed(transform.bins())?, measured_share: 0.0 })
    }

    pub fn add(&mut self, number: usize, cell: &Cell, samples: &[f64]) {
        for (filter, &weight) in self.filters.iter_mut().zip(self.fit.weights(number)) {
            add_scaled(filter, samples, weight);
        }
        add_scaled(&mut self.power, &powers(&self.transform.forward(samples)), cell.share);
        self.measured_share += cell.share;
    }

    /// A filter for each harmonic. `cutoff` is a share of the sample rate.
    pub fn filters(mut self, cutoff: f64) -> Vec<Vec<f64>> {
        let mut fitted_power = vec![0.0; self.power.len()];
        for (harmonic, filter) in self.filters.iter().enumerate() {
            let mean_square = self.measured_share / (2 * harmonic.isqrt() + 1) as f64;
            add_scaled(&mut fitted_power, &powers(&self.transform.forward(filter)), mean_square);
        }
        let (wanted, fitted) = (running_sums(&self.power), running_sums(&fitted_power));
        let boost = |bin: usize| {
            let (low, high) = ((bin as f64 / HALF_BAND) as usize, (bin as f64 * HALF_BAND) as usize + 1);
            let band = |sums: &[f64]| sums[high.min(sums.len() - 1)] - sums[low];
            let boost = (band(&wanted) / band(&fitted)).sqrt();
            // It sets in over the octave below the cutoff.
            let depth = (2.0 * bin as f64 / (cutoff * self.transform.frames() as f64) - 1.0).clamp(0.0, 1.0);
            if boost.is_nan() { 1.0 } else { boost.min(MAX_BOOST).powf(depth) }
        };
        let boosts: Vec<_> = (0..self.power.len()).map(boost).collect();
        for filter in &mut self.filters {
            let bins = self.transform.forward(filter).into_iter().zip(&boosts).map(|(bin, boost)| bin * boost);
            let frames = filter.len();
            filter.copy_from_slice(&self.transform.inverse(bins)[..frames]);
        }
        self.filters
    }
}

fn powers(bins: &[Complex64]) -> Vec<f64> {
    bins.iter().map(Complex64::norm_sqr).collect()
}

/// Element n is the sum of the first n values.
fn running_sums(values: &[f64]) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = values.iter().map(|value| {
        sum += value;
        sum
    });
    [0.0].into_iter().chain(sums).collect()
}
