//! From a measured power spectrum to the gains that flatten it.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::spectrum::smoothed;

/// The filter keeps the mean level between these frequencies, as far as they are in its band.
const MIDDLE_HERTZ: (f64, f64) = (100.0, 10_000.0);
/// Below this share of the largest power, a spectrum counts as silent.
const LEAST_POWER: f64 = 1e-12;
/// Over so many octaves below and above its band, a filter returns to 0 dB.
const RETURN_OCTAVES: (f64, f64) = (1.0, 1.0 / 3.0);

/// The level in dB that is to be taken out of each bin.
///
/// Peaks count in full, but a dip narrower than `octaves` hardly does. It moves whenever the headphones
/// or the head move, and filling it would then leave a ringing peak.
pub(super) fn colour_db(powers: &[f64], octaves: f64) -> Vec<f64> {
    let floor = LEAST_POWER * powers.iter().copied().fold(0.0, f64::max);
    let powers: Vec<_> = powers.iter().map(|power| power.max(floor)).collect();
    // Twice a narrower mean has no corners.
    let broad = |powers: &[f64]| smoothed(&smoothed(powers, 0.7 * octaves), 0.7 * octaves);
    let colour: Vec<_> = smoothed(&powers, octaves / 4.0).iter().zip(broad(&powers)).map(|(a, b)| a.max(b)).collect();
    // The dips that stay make their band too soft, and its other frequencies make up for that.
    let left: Vec<_> = powers.iter().zip(&colour).map(|(power, colour)| power / colour).collect();
    colour.iter().zip(broad(&left)).map(|(colour, left)| 10.0 * (colour * left).log10()).collect()
}

/// Where a filter works.
pub(super) struct Band {
    hertz: (f64, f64),
    bin_hertz: f64,
    bins: RangeInclusive<usize>,
}

impl Band {
    pub fn new(low_hertz: f64, high_hertz: f64, sample_rate: f64, bins: usize) -> Self {
        let bin_hertz = sample_rate / 2.0 / (bins - 1) as f64;
        let bin = |hertz: f64| ((hertz / bin_hertz).round() as usize).clamp(1, bins - 1);
        Self { hertz: (low_hertz, high_hertz), bin_hertz, bins: bin(low_hertz)..=bin(high_hertz) }
    }

    pub fn hertz_of(&self, bin: usize) -> f64 {
        bin as f64 * self.bin_hertz
    }

    pub fn bins(&self) -> RangeInclusive<usize> {
        self.bins.clone()
    }

    /// The mean of `levels` in the middle of the band, in which each octave counts alike.
    pub fn middle(&self, levels: &[f64]) -> f64 {
        let is_middle = |bin: &usize| (MIDDLE_HERTZ.0..=MIDDLE_HERTZ.1).contains(&self.hertz_of(*bin));
        let has_middle = self.bins().any(|bin| is_middle(&bin));
        let bins = self.bins().filter(|bin| !has_middle || is_middle(bin));
        bins.clone().map(|bin| levels[bin] / bin as f64).sum::<f64>() / bins.map(|bin| 1.0 / bin as f64).sum::<f64>()
    }

    /// `bin` if it is in the band, and else the nearer end.
    pub fn nearest(&self, bin: usize) -> usize {
        bin.clamp(*self.bins.start(), *self.bins.end())
    }

    /// 1 in the band, and falling to 0 on both sides.
    pub fn share(&self, bin: usize) -> f64 {
        let below = (self.hertz.0 / self.hertz_of(bin)).log2() / RETURN_OCTAVES.0;
        let above = (self.hertz_of(bin) / self.hertz.1).log2() / RETURN_OCTAVES.1;
        0.5 + 0.5 * (PI * below.max(above).clamp(0.0, 1.0)).cos()
    }
}
