//! Cuts, fades and weighs stretches of a signal.

use std::ops::Range;

use vep_samples::edit::crossfade;
use vep_samples::{Response, Result, limits};

/// The fade-out must fit the samples.
pub(super) fn fade(samples: &mut [f32], in_frames: usize, out_frames: usize) {
    crossfade(samples, -(in_frames as i64));
    crossfade(samples, out_frames as i64);
}

pub(super) fn cut(
    lags: &[Vec<f32>],
    range: Range<usize>,
    in_frames: usize,
    out_frames: usize,
    rate: f64,
) -> Result<Response> {
    let mut channels =
        lags.iter().map(|channel| limits::copied(&channel[range.clone()])).collect::<Result<Vec<_>>>()?;
    channels.iter_mut().for_each(|channel| fade(channel, in_frames, out_frames));
    Ok(Response::new(rate, channels))
}

/// The frame and the magnitude of the largest sample.
pub(super) fn strongest(samples: &[f32]) -> (usize, f32) {
    samples.iter().map(|sample| sample.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

pub(super) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The number of the channel with the most energy.
pub(super) fn loudest(channels: &[Vec<f32>]) -> usize {
    let energies = channels.iter().map(|channel| energy(channel)).enumerate();
    energies.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(number, _)| number)
}

/// So many frames from `start` on, with silence for those that `samples` lacks.
pub(super) fn excerpt(samples: &[f32], start: i64, frames: usize) -> Result<Vec<f32>> {
    let mut part = limits::zeroed(frames)?;
    let slots = part.iter_mut().skip((-start).max(0) as usize);
    slots.zip(samples.iter().skip(start.max(0) as usize)).for_each(|(slot, &sample)| *slot = sample);
    Ok(part)
}

/// Rounded up.
pub(super) fn frames_in(seconds: f64, sample_rate: f64) -> usize {
    (seconds * sample_rate).ceil() as usize
}
