//! Where to trust the division by a sweep's spectrum.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::noise::Noise;
use vep_samples::{Result, limits};

/// Where the sweep has less than this share of its usual power, dividing by it would mostly amplify noise and distortion.
const EDGE_POWER: f32 = 0.01;
/// Inside its band, a sweep is weak only with less than this many times the power that would match the noise,
const NOISE_MARGIN: f32 = 3.0;
/// or with less than this share of what would count as weak outside it, where rounding errors take over.
const FAINTEST: f32 = 1e-5;
/// The part of the band that is heard, and that a plain sweep's fades leave alone.
const CORE_HERTZ: Range<f64> = 40.0..18_000.0;
const CORE_OF_BAND: Range<f64> = 2.0..0.92;
/// 0.02 dB.
const FLAT_GAIN: f32 = 0.998;
/// The power at an edge of the band is the median over this share of its frequency.
const EDGE_WIDTH: f64 = 0.05;

/// For each bin, 1 where the sweep is strong enough and falling to 0 elsewhere. The sweep passes through `band`, in hertz.
pub(super) fn gains(
    half_spectrum: &[Complex32],
    band: &Range<f64>,
    sample_rate: f64,
    noise: impl FnOnce() -> Noise,
) -> Result<Vec<f32>> {
    let last = half_spectrum.len() - 1;
    let bin_of = |hertz: f64| ((hertz / sample_rate * 2.0 * last as f64) as usize).min(last);
    let power = |bin: usize| half_spectrum[bin].norm_sqr();
    let mut usual = usual_powers(half_spectrum)?;

    let mut core = bin_of(CORE_HERTZ.start.max(CORE_OF_BAND.start * band.start))
        ..bin_of(CORE_HERTZ.end.min(CORE_OF_BAND.end * band.end));
    // A held tone, a long fade or an emphasis: what is usual says nothing about this sweep's band.
    if core.any(|bin| gain_at(power(bin) / usual[bin]) < FLAT_GAIN) {
        let median = |from_hertz: f64, to_hertz: f64| {
            let mut powers = Vec::from_iter((bin_of(from_hertz)..=bin_of(to_hertz)).map(power));
            let middle = powers.len() / 2;
            *powers.select_nth_unstable_by(middle, f32::total_cmp).1
        };
        let below = median(band.start, band.start * (1.0 + EDGE_WIDTH));
        let above = median(band.end * (1.0 - EDGE_WIDTH), band.end);
        let (noise, inside) = (noise(), bin_of(band.start)..bin_of(band.end));
        for (bin, usual) in usual.iter_mut().enumerate() {
            let edge = if bin < inside.start {
                below
            } else if bin < inside.end {
                0.0
            } else {
                above
            };
            let noisy = NOISE_MARGIN / EDGE_POWER * noise.power_at(bin as f64 / (2 * last) as f64);
            *usual = usual.min(noisy.max(edge).max(FAINTEST * *usual));
        }
    }
    usual.iter_mut().enumerate().for_each(|(bin, slot)| *slot = gain_at(power(bin) / *slot));
    Ok(usual)
}

/// Whether a bin with this gain has about its usual power.
pub(super) fn is_inside(gain: f32) -> bool {
    gain > gain_at(0.5)
}

/// The least curve above the spectrum that never rises, nor falls faster than pink noise. Inside the band of a plain
/// sweep of either kind, that is the spectrum itself.
fn usual_powers(half_spectrum: &[Complex32]) -> Result<Vec<f32>> {
    let mut powers = limits::zeroed::<f32>(half_spectrum.len())?;
    let mut usual = 0f32;
    for (slot, bin) in powers.iter_mut().zip(half_spectrum).rev() {
        usual = usual.max(bin.norm_sqr());
        *slot = usual;
    }
    let mut pink = 0f32;
    for (number, (slot, bin)) in powers.iter_mut().zip(half_spectrum).enumerate() {
        pink = pink.max(bin.norm_sqr() * number as f32);
        *slot = slot.max(pink / number.max(1) as f32);
    }
    Ok(powers)
}

/// From a bin's power as a share of what is usual.
fn gain_at(share: f32) -> f32 {
    share.powi(2) / (share.powi(2) + EDGE_POWER.powi(2))
}
