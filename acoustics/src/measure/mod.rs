//! Measures a response: a sweep to play, and the way back from its recording. docs/measuring.md has the method.

mod cut_off;
mod deconvolve;
mod drift;
mod excitation;
mod harmonics;
mod inverse;
mod lags;
mod measurement;
mod noise;
mod recognise;
mod recording;
mod share;
mod sounds;
mod speakers;
mod stretches;
mod survey;
mod sweep;
mod turn;

pub use deconvolve::Deconvolution;
pub use excitation::Excitation;
pub use harmonics::{Harmonic, MAX_HARMONIC};
pub use measurement::{Measurement, POOR_SNR_DB};
pub use sweep::{Sweep, SweepKind};
