//! Measures a response: a sweep to play, and the way back from its recording. docs/measuring.md has the method.

mod deconvolve;
mod excitation;
mod harmonics;
mod inverse;
mod recognise;
mod recording;
mod sweep;

use std::ops::Range;

use crate::shape::crossfade;
use crate::{Response, Result, limits};

pub use deconvolve::{Deconvolution, Measurement, POOR_SNR_DB};
pub use excitation::Excitation;
pub use harmonics::{Harmonic, MAX_HARMONIC};
pub use sweep::{Sweep, SweepKind};

/// The fade-out must fit the samples.
fn fade(samples: &mut [f32], in_frames: usize, out_frames: usize) {
    crossfade(samples, -(in_frames as i64));
    crossfade(samples, out_frames as i64);
}

fn cut(lags: &[Vec<f32>], range: Range<usize>, in_frames: usize, out_frames: usize, rate: f64) -> Result<Response> {
    let mut channels =
        lags.iter().map(|channel| limits::copied(&channel[range.clone()])).collect::<Result<Vec<_>>>()?;
    channels.iter_mut().for_each(|channel| fade(channel, in_frames, out_frames));
    Ok(Response::new(rate, channels))
}

/// The frame and the magnitude of the largest sample.
fn strongest(samples: &[f32]) -> (usize, f32) {
    samples.iter().map(|sample| sample.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}
