//! How much louder a response makes pink noise, with the weighting of ITU-R BS.1770.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;
use vep_samples::{Result, Route, edit, limits};

use crate::short_time::ShortTime;

/// Long enough to resolve the weighting's lower edge.
const WINDOW_SECONDS: f64 = 0.15;
/// The band of the noise.
const NOISE_HERTZ: [f64; 2] = [10.0, 24_000.0];
/// The standard gives its two filter sections for this rate, as numerator and denominator.
const STANDARD_RATE: f64 = 48_000.0;
const K_WEIGHTING: [[[f64; 3]; 2]; 2] = [
    [
        [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85],
        [1.0, -1.690_659_293_182_41, 0.732_480_774_215_85],
    ],
    [[1.0, -2.0, 1.0], [1.0, -1.990_047_454_833_98, 0.990_072_250_366_21]],
];

/// Measures any number of responses of one sample rate.
pub struct LoudnessMeter {
    transform: ShortTime,
    /// Each bin's share of the noise's loudness.
    weights: Vec<f64>,
}

impl LoudnessMeter {
    /// A meter for responses at this rate.
    pub fn new(sample_rate: f64) -> Self {
        let transform = ShortTime::new(WINDOW_SECONDS, sample_rate);
        let weight = |bin: usize| {
            let hertz = transform.hertz_of(bin);
            if (NOISE_HERTZ[0]..=NOISE_HERTZ[1]).contains(&hertz) { k_weighting(hertz) / hertz } else { 0.0 }
        };
        let mut weights: Vec<f64> = (0..transform.bins()).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { transform, weights }
    }

    /// The factor on the power of the weighted noise that passes through these channels.
    ///
    /// Channels with no routes of their own are taken for a square matrix if their number allows it, and else for one
    /// path to each output. True stereo counts with the same noise at both inputs, if that comes out louder.
    pub fn routed_gain(&self, channels: &[Vec<f32>], routes: Option<&[Route]>) -> Result<f64> {
        let gains = channels.iter().map(|channel| self.power_gain(channel)).collect::<Result<Vec<_>>>()?;
        if let Some(routes) = routes {
            let ends = routes.iter().map(|route| route.input.max(route.output) + 1).max().unwrap_or(1);
            return Ok(routes.iter().filter_map(|route| gains.get(route.channel)).sum::<f64>() / ends as f64);
        }
        let side = channels.len().isqrt();
        let outputs = if side * side == channels.len() { side } else { channels.len() };
        let apart = gains.iter().sum::<f64>() / outputs.max(1) as f64;
        if channels.len() != 4 {
            return Ok(apart);
        }
        Ok(apart.max(self.routed_gain(&edit::join_inputs(channels)?, None)?))
    }

    /// The same for one channel: 1 for a unit impulse.
    pub(crate) fn power_gain(&self, samples: &[f32]) -> Result<f64> {
        // Every load is measured, and a sum for each bin vectorises.
        let mut powers = limits::zeroed::<f64>(self.weights.len())?;
        self.transform.analyze(samples, |spectrum| {
            for (power, bin) in powers.iter_mut().zip(spectrum) {
                let (real, imaginary) = (f64::from(bin.re), f64::from(bin.im));
                *power += real * real + imaginary * imaginary;
            }
        })?;
        Ok(powers.iter().zip(&self.weights).map(|(power, weight)| power * weight).sum())
    }
}

/// As a factor on power.
fn k_weighting(hertz: f64) -> f64 {
    let delay = Complex64::from_polar(1.0, -2.0 * PI * hertz / STANDARD_RATE);
    let power = |[a, b, c]: [f64; 3]| (a + delay * (b + delay * c)).norm_sqr();
    K_WEIGHTING.into_iter().map(|[numerator, denominator]| power(numerator) / power(denominator)).product()
}
