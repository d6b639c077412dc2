//! Measures a response: a sweep to play, and the way back from its recording. docs/measuring.md has the method.

mod deconvolve;
mod excitation;
mod harmonics;
mod inverse;
mod recognise;
mod recording;
mod stretches;
mod sweep;

pub use deconvolve::{Deconvolution, Measurement, POOR_SNR_DB};
pub use excitation::Excitation;
pub use harmonics::{Harmonic, MAX_HARMONIC};
pub use sweep::{Sweep, SweepKind};
