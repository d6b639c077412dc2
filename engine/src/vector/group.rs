//! How spectra lie in memory.

use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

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

/// What products are added to.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Zero,
    /// What the sum holds.
    Sum,
    From(&'a [Group]),
}

/// How far apart the bins of a butterfly lie, in each level that stays within a group.
pub(crate) const LANE_DISTANCES: [usize; 4] = [8, 4, 2, 1];

/// The twiddles of those levels for two groups.
pub(crate) type LaneTwiddles = [Group; LANE_DISTANCES.len()];

/// The twiddles of all levels within one row.
#[derive(Clone, Copy)]
pub(crate) struct RowTwiddles<'a> {
    /// A binary tree in heap order, of which `node` is the root for this row.
    pub(crate) tree: &'a [Complex32],
    pub(crate) node: usize,
    pub(crate) lanes: &'a [LaneTwiddles],
}

/// Butterflies of one pass over the columns.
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
