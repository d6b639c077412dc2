//! The inner loops, once for each instruction set. The CPU is asked once, when an [`Isa`] is made.
#![allow(unsafe_code)]

mod flush;
mod group;
mod lanes;
mod loops;
#[cfg(target_arch = "aarch64")]
mod neon;
mod routines;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use flush::FlushToZero;
pub(crate) use group::{Butterflies, GROUP_BINS, Group, MAX_ROW_BINS, SILENT_ROW, Term};

use routines::{Routines, routines};
use std::sync::OnceLock;

static PLAIN: Routines = routines!("plain", f32);

/// An instruction set that this CPU has.
#[derive(Clone, Copy)]
pub struct Isa(&'static Routines);

impl Isa {
    /// All that can run here, from the plain fallback to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vectors = x86::available();
        #[cfg(target_arch = "aarch64")]
        let vectors = [&neon::NEON];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let vectors = [];
        std::iter::once(&PLAIN).chain(vectors).map(Self)
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        static BEST: OnceLock<Isa> = OnceLock::new();
        *BEST.get_or_init(|| Self::available().last().unwrap_or(Self(&PLAIN)))
    }

    /// As `version` replies with it.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Adds the products to `sum`, or replaces it by them if it is `fresh`.
    pub(crate) fn multiply_add(self, sum: &mut [Group], terms: &[Term], fresh: bool) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.multiply_add)(sum, terms, fresh) }
    }

    /// Like `multiply_add` for the first sum. The second gets the same with `others` as each term's first factor.
    pub(crate) fn multiply_add_twice(self, sums: [&mut [Group]; 2], terms: &[Term], others: &[&[Group]], fresh: bool) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.multiply_add_twice)(sums, terms, others, fresh) }
    }

    /// Multiplies by `twist`, then applies `fft`.
    pub(crate) fn forward_row(self, row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.forward_row)(row, twist, fft) }
    }

    /// Applies `fft`, then multiplies by the conjugate of `twist`.
    pub(crate) fn inverse_row(self, row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.inverse_row)(row, twist, fft) }
    }

    pub(crate) fn forward_columns(self, groups: &mut [Group], pass: &Butterflies) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.forward_columns)(groups, pass) }
    }

    pub(crate) fn inverse_columns(self, groups: &mut [Group], pass: &Butterflies) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.inverse_columns)(groups, pass) }
    }

    pub(crate) fn fir(self, output: &mut [f32], input: &[f32], taps: &[f32]) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.fir)(output, input, taps) }
    }

    /// The largest magnitude, or NaN if there is one.
    pub(crate) fn peak(self, samples: &[f32]) -> f32 {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.peak)(samples) }
    }

    pub(crate) fn add(self, output: &mut [f32], input: &[f32]) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.add)(output, input) }
    }

    /// Adds the imaginary parts, which are an inverse transform's second half, under a ramp.
    pub(crate) fn add_ramped(self, output: &mut [f32], groups: &[Group], ramp: &crate::fade::Ramp) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.add_ramped)(output, groups, ramp) }
    }
}

impl PartialEq for Isa {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl std::fmt::Debug for Isa {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A short filter: `output[n] += Σ taps[k] · input[n + k]`.
///
/// # Panics
/// If `input` is shorter than `output.len() + taps.len() - 1`.
pub fn fir(output: &mut [f32], input: &[f32], taps: &[f32]) {
    Isa::best().fir(output, input, taps);
}

/// Asks for samples that the next block will need. Between two blocks of one unit, the
/// hardware has long forgotten the stream.
#[inline]
pub(crate) fn prefetch(samples: &[f32]) {
    #[cfg(target_arch = "x86_64")]
    for line in samples.chunks(GROUP_BINS).take(4) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 CPU has SSE, and a prefetch changes nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = samples;
}
