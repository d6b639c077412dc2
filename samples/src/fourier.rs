//! Plans for the Fourier transforms that run off the audio thread.
//!
//! Each crate that names rustfft's planner compiles all of its algorithms anew, so only this one does.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftNum, FftPlanner};

/// From real samples to the lower half of their spectrum, and back. Neither way scales.
pub struct RealPlans<T> {
    /// To the spectrum.
    pub forward: Arc<dyn RealToComplex<T>>,
    /// To the samples.
    pub inverse: Arc<dyn ComplexToReal<T>>,
}

impl<T: FftNum> RealPlans<T> {
    fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }
}

/// A complex transform in single precision.
#[inline(never)]
pub fn forward(size: usize) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft_forward(size)
}

/// The inverse of [`forward`], unscaled.
#[inline(never)]
pub fn inverse(size: usize) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft_inverse(size)
}

/// A complex transform in double precision.
#[inline(never)]
pub fn forward_f64(size: usize) -> Arc<dyn Fft<f64>> {
    FftPlanner::new().plan_fft_forward(size)
}

/// Real transforms in single precision.
#[inline(never)]
pub fn real(size: usize) -> RealPlans<f32> {
    RealPlans::new(size)
}

/// Real transforms in double precision.
#[inline(never)]
pub fn real_f64(size: usize) -> RealPlans<f64> {
    RealPlans::new(size)
}
