//! The inner loops, once for each instruction set. The CPU is asked once, when an [`Isa`] is made.
#![allow(unsafe_code)]

mod flush;
mod lanes;
mod loops;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use flush::FlushToZero;

use bytemuck::{Pod, Zeroable};
use rustfft::num_complex::Complex32;
use std::sync::OnceLock;

/// Bins in a [`Group`]: one vector of the widest instruction set.
pub(crate) const GROUP_BINS: usize = 16;
/// The longest row that `forward_row` and `inverse_row` take.
pub(crate) const MAX_ROW_BINS: usize = 512;

/// Complex values with their real and imaginary parts apart, so that no loop needs a shuffle.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Group {
    pub(crate) re: [f32; GROUP_BINS],
    pub(crate) im: [f32; GROUP_BINS],
}

/// Stands in for a silent window.
pub(crate) static SILENT_ROW: [Group; MAX_ROW_BINS / GROUP_BINS] =
    [Group { re: [0.0; GROUP_BINS], im: [0.0; GROUP_BINS] }; _];

/// Two spectra to multiply. They may be several times as long as the sum that they go to, and
/// then count as that many terms.
pub(crate) type Term<'a> = (&'a [Group], &'a [Group]);

/// Butterflies of one pass over the columns of a large FFT.
pub(crate) struct Butterflies<'a> {
    /// 1, 2 or 3, for radix 2, 4 or 8.
    pub(crate) levels: u32,
    /// Groups between two inputs of a butterfly.
    pub(crate) stride: usize,
    pub(crate) count: usize,
    /// A binary tree in heap order, of which `node` is the root for this pass.
    pub(crate) twiddles: &'a [Complex32],
    pub(crate) node: usize,
}

type DoubleMultiplyAdd = unsafe fn([&mut [Group]; 2], &[Term], &[&[Group]], bool);
type RowTransform = unsafe fn(&mut [Group], &[Group], &dyn rustfft::Fft<f32>);

struct Routines {
    name: &'static str,
    multiply_add: unsafe fn(&mut [Group], &[Term], bool),
    multiply_add_twice: DoubleMultiplyAdd,
    forward_row: RowTransform,
    inverse_row: RowTransform,
    forward_columns: unsafe fn(&mut [Group], &Butterflies),
    inverse_columns: unsafe fn(&mut [Group], &Butterflies),
    fir: unsafe fn(&mut [f32], &[f32], &[f32]),
    peak: unsafe fn(&[f32]) -> f32,
    add: unsafe fn(&mut [f32], &[f32]),
    add_ramped: unsafe fn(&mut [f32], &[Group], &crate::fade::Ramp),
}

/// Compiles every loop for one type of lanes, with that type's CPU features switched on.
macro_rules! routines {
    ($name:literal, $lanes:ty $(, $features:literal)?) => {{
        use $crate::vector::{Butterflies, Group, Routines, Term, loops};
        type V = $lanes;
        $crate::vector::routines! { @each $name, [$($features)?],
            multiply_add(sum: &mut [Group], terms: &[Term], fresh: bool) = loops::multiply_add::<V>;
            multiply_add_twice(sums: [&mut [Group]; 2], terms: &[Term], others: &[&[Group]], fresh: bool) =
                loops::multiply_add_twice::<V>;
            forward_row(row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) = loops::forward_row::<V>;
            inverse_row(row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) = loops::inverse_row::<V>;
            forward_columns(groups: &mut [Group], pass: &Butterflies) = loops::columns::<V, true>;
            inverse_columns(groups: &mut [Group], pass: &Butterflies) = loops::columns::<V, false>;
            fir(output: &mut [f32], input: &[f32], taps: &[f32]) = loops::fir::<V>;
            peak(samples: &[f32]) -> f32 = loops::peak;
            add(output: &mut [f32], input: &[f32]) = loops::add;
            add_ramped(output: &mut [f32], groups: &[Group], ramp: &$crate::fade::Ramp) = loops::add_ramped;
        }
    }};
    (@each $name:literal, $features:tt, $($routine:ident $arguments:tt $(-> $result:ty)? = $body:path;)*) => {{
        $($crate::vector::routines! { @one $features, $routine $arguments $(-> $result)? = $body })*
        Routines { name: $name, $($routine),* }
    }};
    (@one [$($features:literal)?], $routine:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $body:path) => {
        $(#[target_feature(enable = $features)])?
        unsafe fn $routine($($argument: $type),*) $(-> $result)? {
            #[allow(unused_unsafe)]
            // SAFETY: the caller has checked that the CPU has these features.
            unsafe { $body($($argument),*) }
        }
    };
}
use routines;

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

    pub fn best() -> Self {
        static BEST: OnceLock<Isa> = OnceLock::new();
        *BEST.get_or_init(|| Self::available().last().unwrap_or(Self(&PLAIN)))
    }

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
