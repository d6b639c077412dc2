//! The inner loops, once for each instruction set. The CPU is asked once, when an [`Isa`] is made.
//!
//! Each loop is written for any `Lanes`, and inlined into a function that has the CPU features of its lanes switched on.
//! Such an `unsafe fn` needs those features, and checks the lengths of its slices itself.
#![allow(unsafe_code)]

mod butterflies;
mod cache;
mod complex;
mod flush;
mod group;
mod lanes;
mod mix;
#[cfg(target_arch = "aarch64")]
mod neon;
mod products;
mod routines;
mod samples;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use cache::{LINE_BYTES, prefetch};
pub use flush::FlushToZero;
pub(crate) use group::{Butterflies, GROUP_BINS, Group, LANE_DISTANCES, LaneTwiddles, MAX_ROW_BINS, RowTwiddles};
pub(crate) use group::{SILENT_ROW, Start, Term};

use routines::{Routines, routines};
use std::cell::Cell;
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

    /// Leaves `start` plus the products in `sum`, and meanwhile fetches the `coming` terms into the cache.
    pub(crate) fn multiply_add(self, sum: &mut [Group], terms: &[Term], start: Start, coming: &[Term]) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.multiply_add)(sum, terms, start, coming) }
    }

    /// Adds the products to the first sum, or replaces it by them if it is `fresh`. The second gets the same with `others`
    /// as each term's first factor.
    pub(crate) fn multiply_add_twice(
        self,
        sums: [&mut [Group]; 2],
        terms: &[Term],
        others: &[&[Group]],
        fresh: bool,
        coming: &[Term],
    ) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.multiply_add_twice)(sums, terms, others, fresh, coming) }
    }

    pub(crate) fn forward_row(self, row: &mut [Group], twiddles: &RowTwiddles) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.forward_row)(row, twiddles) }
    }

    pub(crate) fn inverse_row(self, row: &mut [Group], twiddles: &RowTwiddles) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.inverse_row)(row, twiddles) }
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

    /// Writes the sum of `inputs`, each under a gain that runs along a line: it was `from` in the frame before the
    /// first, and is `to` in the last.
    ///
    /// # Panics
    /// Unless each input has both gains, and is at least as long as `output`.
    #[inline]
    pub fn mix(self, output: &mut [f32], inputs: &[&[f32]], from: &[f32], to: &[f32]) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.mix)(output, inputs, from, to) }
    }

    /// Writes `input` to each output, under gains as in [`mix`](Self::mix). An output may be the input's own memory.
    ///
    /// # Panics
    /// Unless each output has both gains, and is as long as `input`.
    #[inline]
    pub fn spread(self, input: &[Cell<f32>], outputs: &[&[Cell<f32>]], from: &[f32], to: &[f32]) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.spread)(input, outputs, from, to) }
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

    /// Fills the real parts with `first` times `scale`, and the imaginary ones with whole groups of `second`. Past the end
    /// of either come zeros.
    pub(crate) fn load(self, groups: &mut [Group], first: &[f32], second: &[f32], scale: f32) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.load)(groups, first, second, scale) }
    }

    /// Adds the imaginary parts, which are an inverse transform's second half, under a ramp. They replace an output that
    /// is `fresh`.
    pub(crate) fn add_ramped(self, output: &mut [f32], groups: &[Group], ramp: &crate::fade::Ramp, fresh: bool) {
        // SAFETY: an `Isa` exists only for features that the CPU has.
        unsafe { (self.0.add_ramped)(output, groups, ramp, fresh) }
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
    // In a crowd the input is far away, and all its lines can then travel together.
    let bytes = size_of::<f32>() * input.len().min(output.len() + taps.len()) + LINE_BYTES;
    (0..bytes).step_by(LINE_BYTES).for_each(|byte| prefetch(input.as_ptr().addr() + byte));
    Isa::best().fir(output, input, taps);
}
