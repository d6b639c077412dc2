//! The transform of one partition size, whole or in steps of under a microsecond.
//!
//! A window of 2N real samples becomes the N complex values `first half + i · second half`,
//! taken as a polynomial modulo xᴺ − i. Products of such spectra are negacyclic convolutions of
//! length 2N, which serve overlap-save and overlap-add as well as cyclic ones do. Unlike a real
//! FFT this needs no pass that pairs bins, and has no special bins, so their order is free.
//!
//! A butterfly splits a polynomial modulo x²ⁿ − t² into its remainders modulo xⁿ − t and xⁿ + t. Doing that again and
//! again is the whole transform: it needs no twist before it and no reordering after it. Above 512 bins, passes over
//! the columns first split the polynomial into rows of 512, and each row is then finished in the cache.

use crate::vector::{Butterflies, GROUP_BINS, Group, Isa, LANE_DISTANCES, LaneTwiddles, MAX_ROW_BINS, RowTwiddles};
use num_complex::Complex32;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::OnceLock;

pub(crate) const MIN_SIZE: usize = GROUP_BINS;
pub(crate) const MAX_SIZE: usize = 32_768;
pub(crate) const SIZES: usize = (MAX_SIZE / MIN_SIZE).ilog2() as usize + 1;
/// Bins that one step over the columns touches.
pub(crate) const COLUMN_STEP_BINS: usize = 2 * MAX_ROW_BINS;

struct Tables {
    /// The `t` of each split, in heap order. All sizes share it, and differ only in how deep they go.
    tree: Vec<Complex32>,
    /// For each size, those of each pair of groups.
    lanes: [Vec<LaneTwiddles>; SIZES],
}

pub(crate) fn prepare() {
    tables();
}

fn tables() -> &'static Tables {
    static TABLES: OnceLock<Tables> = OnceLock::new();
    TABLES.get_or_init(|| {
        // A node's children take the square roots of its t and of −t.
        let mut angles = vec![FRAC_PI_4; MAX_SIZE];
        for node in 2..MAX_SIZE {
            angles[node] = angles[node / 2] / 2.0 + FRAC_PI_2 * (node % 2) as f64;
        }
        let tree: Vec<_> = angles.iter().map(|angle| Complex32::new(angle.cos() as f32, angle.sin() as f32)).collect();
        let lanes = std::array::from_fn(|index| {
            let groups = 1 << index;
            // A lone group is its own pair.
            let pair = |first: usize| lane_twiddles(&tree, [first, (first + 1).min(2 * groups - 1)]);
            (groups..2 * groups).step_by(2).map(pair).collect()
        });
        Tables { tree, lanes }
    })
}

/// Follows the nodes of two groups through the levels in which they trade lanes.
fn lane_twiddles(tree: &[Complex32], roots: [usize; 2]) -> LaneTwiddles {
    let mut nodes = roots.map(|root| [root; GROUP_BINS]);
    LANE_DISTANCES.map(|distance| {
        let split: [usize; GROUP_BINS] =
            std::array::from_fn(|lane| nodes[usize::from(lane & distance != 0)][lane & !distance]);
        nodes = [0, 1].map(|child| split.map(|node| 2 * node + child));
        Group { re: split.map(|node| tree[node].re), im: split.map(|node| tree[node].im) }
    })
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
        Self { tables: tables(), isa, size }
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
        self.isa.forward_row(&mut spectrum[self.row(row)], &self.row_twiddles(row));
    }

    /// Inverse: every row, then every column step in order.
    pub(crate) fn inverse_row(&self, spectrum: &mut [Group], row: usize) {
        self.isa.inverse_row(&mut spectrum[self.row(row)], &self.row_twiddles(row));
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
        self.isa.load(groups, taps, &[], 1.0 / self.size as f32);
    }

    /// Loads the matching parts of a window's two halves. `None` is silence.
    #[inline]
    pub(crate) fn load_window(&self, groups: &mut [Group], first: Option<&[f32]>, second: Option<&[f32]>) {
        self.isa.load(groups, first.unwrap_or_default(), second.unwrap_or_default(), 1.0);
    }

    #[inline]
    fn row_twiddles(&self, row: usize) -> RowTwiddles<'static> {
        let lanes = &self.tables.lanes[self.groups().ilog2() as usize];
        RowTwiddles { tree: &self.tables.tree, node: self.rows() + row, lanes: &lanes[self.row(row).start / 2..] }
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
        let pass = Butterflies { levels, stride, count, twiddles: &self.tables.tree, node: (1 << above) + block };
        (block * span + (butterfly & (stride - 1)), pass)
    }
}
