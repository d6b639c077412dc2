//! Measures a response: a sweep to play, and the way back from its recording. docs/measuring.md has the method.

mod deconvolve;
mod excitation;
mod harmonics;
mod inverse;
mod recognise;
mod recording;
mod sweep;

use std::ops::Range;

use crate::{Response, Result, limits};

pub use deconvolve::{Deconvolution, Measurement, POOR_SNR_DB};
pub use excitation::Excitation;
pub use harmonics::{Harmonic, MAX_HARMONIC};
pub use sweep::{Sweep, SweepKind};

/// Half a cosine that rises over `frames`, at the middle of `frame`.
fn rise(frame: usize, frames: usize) -> f32 {
    if frame >= frames {
        return 1.0;
    }
    (0.5 - 0.5 * (std::f64::consts::PI * (frame as f64 + 0.5) / frames as f64).cos()) as f32
}

fn fade(samples: &mut [f32], in_frames: usize, out_frames: usize) {
    samples.iter_mut().take(in_frames).enumerate().for_each(|(n, sample)| *sample *= rise(n, in_frames));
    samples.iter_mut().rev().take(out_frames).enumerate().for_each(|(n, sample)| *sample *= rise(n, out_frames));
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
