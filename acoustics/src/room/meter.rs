//! Measures T30 of a tail on some course.

use std::f64::consts::SQRT_2;

use vep_samples::Result;

use super::tail::{Course, Tail};
use crate::analysis::{Line, OctaveFilter, block_powers, decibels};

/// The octaves whose T30 is tuned.
pub(super) const TUNED_HERTZ: [f64; 3] = [500.0, 1000.0, 4000.0];
/// From these times on, a slice is short enough to measure by.
const MIN_SLICED_SECONDS: [f64; 3] = [1.2, 1.2, 0.3];
/// Above this the highest octave's filter passes nothing.
const TOP_HERTZ: f64 = 8000.0;
const CURVE_POINTS: usize = 2000;

/// For each tuned octave.
pub(super) type Times = [Option<f64>; 3];

/// Whether a tail with about these times can be measured in its spectra.
pub(super) fn is_long(times: [f64; 3]) -> bool {
    times.iter().zip(MIN_SLICED_SECONDS).all(|(&seconds, min)| seconds >= min)
}

pub(super) fn of_samples(samples: &[f32], sample_rate: f64) -> Result<Times> {
    let block_frames = samples.len().div_ceil(CURVE_POINTS);
    let mut times = Times::default();
    for (time, hertz) in times.iter_mut().zip(TUNED_HERTZ) {
        let Some(filter) = OctaveFilter::new(hertz, sample_rate) else { continue };
        *time = t30(block_powers(&filter.powers(samples)?, block_frames), block_frames as f64 / sample_rate);
    }
    Ok(times)
}

/// Within a few percent of `of_samples`, and much quicker.
pub(super) fn of_spectra(tail: &Tail, course: &Course) -> Result<Times> {
    let transform = &tail.bands.transform;
    // A band-pass with three poles to each side, within an octave of its centre. Analysers have gentler and steeper ones.
    let weights = TUNED_HERTZ.map(|centre| {
        let ratios = (0..transform.bins()).map(|bin| transform.hertz_of(bin) / centre).enumerate();
        let weight = |ratio: f64| 1.0 / (1.0 + ((ratio - 1.0 / ratio) * SQRT_2).powi(6));
        ratios
            .filter(|(_, ratio)| (0.5..2.0).contains(ratio))
            .map(|(bin, ratio)| (bin, weight(ratio)))
            .collect::<Vec<_>>()
    });
    let mut powers: [Vec<f64>; 3] = Default::default();
    tail.preview(course, TOP_HERTZ, |spectrum| {
        for (powers, weights) in powers.iter_mut().zip(&weights) {
            powers.push(weights.iter().map(|&(bin, weight)| weight * f64::from(spectrum[bin].norm_sqr())).sum());
        }
    })?;
    Ok(powers.map(|powers| t30(powers, transform.hop_seconds())))
}

/// Of a decay that has no noise floor.
fn t30(mut powers: Vec<f64>, step_seconds: f64) -> Option<f64> {
    let total = powers.iter_mut().rev().fold(0.0, |sum, power| {
        *power += sum;
        *power
    });
    let curve = powers.iter().enumerate().map(|(step, remaining)| (step as f64, decibels(remaining / total)));
    let line = Line::fit(curve.filter(|(_, db)| (-35.0..=-5.0).contains(db)).collect::<Vec<_>>().into_iter())?;
    Some(-60.0 / line.db_per_frame * step_seconds)
}
