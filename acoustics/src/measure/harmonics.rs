//! The distortion that an exponential sweep sets apart from the response.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::stretches::cut;
use crate::analysis::{MAX_RANGE_DB, decibels};
use vep_samples::{Response, Result, fourier, limits, pad_to_longest};

/// The highest harmonic of the distortion that is looked for.
pub const MAX_HARMONIC: usize = 5;

/// The response to one harmonic of the sweep.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Harmonic {
    /// 2 for the octave.
    pub order: usize,
    /// Its energy relative to the linear response's, noise included.
    pub level_db: f64,
    /// What the system answers at this multiple of the played frequency.
    pub response: Response,
}

/// The sweep reaches n times its frequency a fixed time later, so harmonic n lies that far ahead of `linear`.
pub(super) fn separate(
    lags: &[Vec<f32>],
    linear: Range<usize>,
    growth_frames: f64,
    band: &Range<f64>,
    rate: f64,
) -> Result<Vec<Harmonic>> {
    let lead_frames = (0.02 * growth_frames) as usize;
    let ahead = |order: usize| (growth_frames * (order as f64).ln()) as usize + lead_frames;
    let start = |order: usize| linear.start.saturating_sub(ahead(order));
    let linear_energy = energy_in_band(lags, start(1)..linear.end, band)?;
    let harmonic = |order: usize| {
        let range = start(order)..start(order - 1);
        let level_db = decibels(energy_in_band(lags, range.clone(), band)? / linear_energy);
        let level_db = if level_db.is_nan() { -MAX_RANGE_DB } else { level_db.clamp(-MAX_RANGE_DB, MAX_RANGE_DB) };
        Ok(Harmonic { order, level_db, response: cut(lags, range, lead_frames / 2, lead_frames, rate)? })
    };
    (2..=MAX_HARMONIC).take_while(|&order| start(order) > 0).map(harmonic).collect()
}

/// The harmonics that all loudspeakers have, with their channels side by side.
pub(super) fn join(speakers: Vec<Vec<Harmonic>>) -> Result<Vec<Harmonic>> {
    let join = |mut joined: Vec<Harmonic>, next: Vec<Harmonic>| {
        joined.truncate(next.len());
        for (harmonic, next) in joined.iter_mut().zip(next) {
            harmonic.level_db = harmonic.level_db.max(next.level_db);
            harmonic.response.channels.extend(next.response.channels);
        }
        joined
    };
    let mut joined = speakers.into_iter().reduce(join).unwrap_or_default();
    joined.iter_mut().try_for_each(|harmonic| pad_to_longest(&mut harmonic.response.channels))?;
    Ok(joined)
}

/// Where the sweep fades out its harmonics go on, and the inverse amplifies them. That must not count.
fn energy_in_band(lags: &[Vec<f32>], range: Range<usize>, band: &Range<f64>) -> Result<f64> {
    let size = range.len().next_power_of_two();
    let fft = fourier::forward(size);
    let (mut bins, mut scratch) = (limits::zeroed(size)?, limits::zeroed(fft.get_inplace_scratch_len())?);
    let inside = (band.start * size as f64) as usize..=(band.end * size as f64) as usize;
    let energy = |channel: &Vec<f32>| {
        bins.fill(Complex32::ZERO);
        bins.iter_mut().zip(&channel[range.clone()]).for_each(|(bin, &sample)| bin.re = sample);
        fft.process_with_scratch(&mut bins, &mut scratch);
        bins[inside.clone()].iter().map(|bin| f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)).sum::<f64>()
    };
    Ok(lags.iter().map(energy).sum::<f64>() / size as f64)
}
