//! The transform of one partition size, whole or in steps of under a microsecond.
//!
//! A window of 2N real samples becomes the N complex values `first half + i · second half`,
//! taken as a polynomial modulo xᴺ − i. Products of such spectra are negacyclic convolutions of
//! length 2N, which serve overlap-save and overlap-add as well as cyclic ones do. Unlike a real
//! FFT this needs no pass that pairs bins, and has no special bins, so their order is free.
//!
//! Above 512 bins, passes over the columns first split the polynomial into rows of 512. Each
//! row is then twisted into a cyclic problem for rustfft. Nothing is ever transposed.

use crate::vector::{Butterflies, GROUP_BINS, Group, Isa, MAX_ROW_BINS};
use bytemuck::Zeroable;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::{Arc, OnceLock};

pub(crate) const MIN_SIZE: usize = GROUP_BINS;
pub(crate) const MAX_SIZE: usize = 32_768;
pub(crate) const SIZES: usize = (MAX_SIZE / MIN_SIZE).ilog2() as usize + 1;
/// Bins that one step over the columns touches.
pub(crate) const COLUMN_STEP_BINS: usize = 2 * MAX_ROW_BINS;

struct Tables {
    forward: Arc<dyn rustfft::Fft<f32>>,
    inverse: Arc<dyn rustfft::Fft<f32>>,
    twiddles: Vec<Complex32>,
    twist: Vec<Group>,
}

/// Builds the tables of every size. Call it once before the audio thread needs them.
pub fn prepare() {
    Isa::best();
    tables();
}

fn tables() -> &'static [Tables; SIZES] {
    static TABLES: OnceLock<[Tables; SIZES]> = OnceLock::new();
    TABLES.get_or_init(|| {
        let mut planner = FftPlanner::new();
        std::array::from_fn(|index| Tables::new(MIN_SIZE << index, &mut planner))
    })
}

impl Tables {
    fn new(size: usize, planner: &mut FftPlanner<f32>) -> Self {
        let row_bins = size.min(MAX_ROW_BINS);
        let rows = size / row_bins;
        // Node k of this tree works modulo xⁿ − exp(i · angles[k]); its children take the two roots.
        let mut angles = vec![FRAC_PI_2; 2 * rows];
        for node in 2..2 * rows {
            angles[node] = angles[node / 2] / 2.0 + PI * (node % 2) as f64;
        }
        let unit = |angle: f64| Complex32::new(angle.cos() as f32, angle.sin() as f32);
        let mut twist = vec![Group::zeroed(); size / GROUP_BINS];
        for bin in 0..size {
            let value = unit(angles[rows + bin / row_bins] * (bin % row_bins) as f64 / row_bins as f64);
            let group = &mut twist[bin / GROUP_BINS];
            (group.re[bin % GROUP_BINS], group.im[bin % GROUP_BINS]) = (value.re, value.im);
        }
        let (forward, inverse) = (planner.plan_fft_forward(row_bins), planner.plan_fft_inverse(row_bins));
        assert!(forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()) <= row_bins);
        Self { forward, inverse, twiddles: angles[..rows].iter().map(|angle| unit(angle / 2.0)).collect(), twist }
    }
}

/// The transform for partitions of one size. Forward and back multiplies by that size.
#[derive(Clone, Copy)]
pub(crate) struct Fft {
    tables: &'static Tables,
    isa: Isa,
    size: usize,
}

impl Fft {
    /// `size` is a power of two from `MIN_SIZE` to `MAX_SIZE`.
    pub(crate) fn new(isa: Isa, size: usize) -> Self {
        Self { tables: &tables()[(size / MIN_SIZE).ilog2() as usize], isa, size }
    }

    pub(crate) fn isa(&self) -> Isa {
        self.isa
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn groups(&self) -> usize {
        self.size / GROUP_BINS
    }

    pub(crate) fn row_bins(&self) -> usize {
        self.size.min(MAX_ROW_BINS)
    }

    pub(crate) fn rows(&self) -> usize {
        self.size.div_ceil(MAX_ROW_BINS)
    }

    /// The groups of a spectrum that make up one row.
    pub(crate) fn row(&self, row: usize) -> std::ops::Range<usize> {
        let groups = self.row_bins() / GROUP_BINS;
        row * groups..(row + 1) * groups
    }

    pub(crate) fn column_steps(&self) -> usize {
        self.rows().ilog2().div_ceil(3) as usize * (self.size / COLUMN_STEP_BINS)
    }

    /// Forward: every column step in order, then every row.
    pub(crate) fn forward_columns(&self, spectrum: &mut [Group], step: usize) {
        let (start, pass) = self.butterflies(step);
        self.isa.forward_columns(&mut spectrum[start..], &pass);
    }

    pub(crate) fn forward_row(&self, spectrum: &mut [Group], row: usize) {
        self.isa.forward_row(&mut spectrum[self.row(row)], &self.tables.twist[self.row(row)], &*self.tables.forward);
    }

    /// Inverse: every row, then every column step in order.
    pub(crate) fn inverse_row(&self, spectrum: &mut [Group], row: usize) {
        self.isa.inverse_row(&mut spectrum[self.row(row)], &self.tables.twist[self.row(row)], &*self.tables.inverse);
    }

    pub(crate) fn inverse_columns(&self, spectrum: &mut [Group], step: usize) {
        let (start, pass) = self.butterflies(self.column_steps() - 1 - step);
        self.isa.inverse_columns(&mut spectrum[start..], &pass);
    }

    pub(crate) fn forward(&self, spectrum: &mut [Group]) {
        (0..self.column_steps()).for_each(|step| self.forward_columns(spectrum, step));
        (0..self.rows()).for_each(|row| self.forward_row(spectrum, row));
    }

    /// Leaves the first half of the result in the real parts, and the second in the imaginary ones.
    pub(crate) fn inverse(&self, spectrum: &mut [Group]) {
        (0..self.rows()).for_each(|row| self.inverse_row(spectrum, row));
        (0..self.column_steps()).for_each(|step| self.inverse_columns(spectrum, step));
    }

    /// Loads taps as a first half, scaled so that a product comes back at its true level.
    pub(crate) fn load_taps(&self, groups: &mut [Group], taps: &[f32]) {
        let scale = 1.0 / self.size as f32;
        let (whole, rest) = taps.as_chunks::<GROUP_BINS>();
        let (filled, padding) = groups.split_at_mut(whole.len());
        for (group, taps) in filled.iter_mut().zip(whole) {
            *group = Group { re: taps.map(|tap| tap * scale), im: [0.0; GROUP_BINS] };
        }
        bytemuck::fill_zeroes(padding);
        for (lane, tap) in rest.iter().enumerate() {
            padding[0].re[lane] = tap * scale;
        }
    }

    /// The first group of a step, and its butterflies.
    fn butterflies(&self, step: usize) -> (usize, Butterflies<'static>) {
        let steps_per_pass = self.size / COLUMN_STEP_BINS;
        let all_levels = self.rows().ilog2();
        let first_levels = if all_levels <= 3 { all_levels } else { all_levels.div_ceil(2) };
        let (above, levels) =
            if step < steps_per_pass { (0, first_levels) } else { (first_levels, all_levels - first_levels) };
        let span = self.groups() >> above;
        let (stride, count) = (span >> levels, (COLUMN_STEP_BINS / GROUP_BINS) >> levels);
        let butterfly = (step & (steps_per_pass - 1)) * count;
        let block = butterfly >> stride.ilog2();
        let pass = Butterflies { levels, stride, count, twiddles: &self.tables.twiddles, node: (1 << above) + block };
        (block * span + (butterfly & (stride - 1)), pass)
    }
}

/// Loads the matching parts of a window's two halves. `None` is silence.
#[inline]
pub(crate) fn load_window(groups: &mut [Group], first: Option<&[f32]>, second: Option<&[f32]>) {
    let [first, second] = [first, second].map(|half| half.map_or(&[][..], |half| half.as_chunks::<GROUP_BINS>().0));
    for (index, group) in groups.iter_mut().enumerate() {
        group.re = *first.get(index).unwrap_or(&[0.0; GROUP_BINS]);
        group.im = *second.get(index).unwrap_or(&[0.0; GROUP_BINS]);
    }
}
