//! Measures a response: a sweep to play, and the way back from its recording. docs/measuring.md has the method.

mod deconvolve;
mod excitation;
mod inverse;
mod recognise;
mod sweep;

pub use deconvolve::{Deconvolution, Harmonic, MAX_HARMONIC, Measurement, POOR_SNR_DB};
pub use excitation::Excitation;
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
