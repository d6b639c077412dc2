//! Which partition sizes cover which taps.
//!
//! Partitions of size N always begin at tap 2N, which leaves their stage N frames to work in.
//! So a ladder is just a choice of sizes, and any two kernels agree on what a size means.

use crate::cost::{self, Nanos};
use crate::fft::{MAX_SIZE, SIZES};
use crate::grid::Grid;
use crate::span::Span;
use arrayvec::ArrayVec;

/// The base does all its work in one block, and is refilled in one block when it grows.
const MAX_BASE_PARTITIONS: usize = 32;
/// With more of one size, their sum would lose its accuracy.
const MAX_PARTITIONS: usize = 8192;
/// The spectra of the base lie in one block of the pool.
const MAX_BASE_TAPS: usize = 1 << 20;
/// Padding may add this much to a response: with two floats a tap, 2.4 times its size.
const MAX_PADDED_SHARE: f64 = 1.2;

/// A rule for choosing partition sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ladder<'a> {
    /// The cheapest under the cost model.
    Best,
    /// Only the smallest size.
    Uniform,
    /// Kersten's: four of the smallest size, then two of each, doubling up to `largest`.
    Doubling {
        /// The size that all further partitions have.
        largest: usize,
    },
    /// The cheapest that has no larger partitions than these, or than [`Plan::least_limit`].
    UpTo {
        /// In frames.
        largest: usize,
    },
    /// These sizes after the smallest, as far as they are powers of two and the response reaches them.
    Sizes(&'a [usize]),
}

/// The work that a response causes, as far as the planner can know it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) frames: usize,
    /// Pairs of an input and an output that a channel connects.
    pub(crate) cells: usize,
    /// Inputs plus outputs.
    pub(crate) transforms: usize,
}

impl Shape {
    /// Without routes, guess that the channels form a square matrix.
    pub(crate) fn of_channels(frames: usize, channels: usize) -> Self {
        Self { frames, cells: channels, transforms: (4 * channels - 1).isqrt() + 1 }
    }
}

impl Span {
    fn cost_per_frame(&self, grid: Grid, shape: Shape) -> Nanos {
        let is_tail = self.size > grid.quantum();
        let transform = cost::transform(&grid.fft(self.size)) + if is_tail { cost::PIECE } else { 0.0 };
        let all = self.partitions as Nanos;
        let terms = if is_tail && cost::is_worth_carrying(self.size, self.partitions) {
            0.5 * (cost::DOUBLE_TERM * all + 1.0)
        } else {
            all
        };
        let products = shape.cells as Nanos * terms * cost::multiply_add(self.size, self.size);
        (shape.transforms as Nanos * transform + products) / self.size as Nanos
            + cost::STAGE_QUANTUM / grid.quantum() as Nanos
    }
}

/// The partitions of one response: the base, then each tail by growing size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    spans: ArrayVec<Span, SIZES>,
}

impl Plan {
    pub(crate) fn new(grid: Grid, shape: Shape, ladder: Ladder) -> Self {
        let mut sizes = ArrayVec::<usize, SIZES>::new();
        sizes.extend(tail_sizes(grid, shape.frames));
        match ladder {
            Ladder::Best => return Self::cheapest(grid, shape, &sizes),
            Ladder::UpTo { largest } => {
                let largest = largest.max(Self::least_limit(grid, shape.frames, shape.cells));
                sizes.retain(|size| *size <= largest);
                return Self::cheapest(grid, shape, &sizes);
            }
            Ladder::Uniform => sizes.clear(),
            Ladder::Doubling { largest } => sizes.retain(|size| *size <= largest),
            Ladder::Sizes(chosen) => sizes.retain(|size| chosen.contains(size)),
        }
        Self::with_tails(grid, shape.frames, &sizes)
    }

    /// The least that [`Ladder::UpTo`] limits the partitions of such a response to.
    pub fn least_limit(grid: Grid, frames: usize, channels: usize) -> usize {
        let fits_base = frames.next_multiple_of(grid.quantum()).saturating_mul(channels) <= MAX_BASE_TAPS;
        frames.div_ceil(MAX_PARTITIONS).next_power_of_two().max(grid.quantum() << usize::from(!fits_base)).min(MAX_SIZE)
    }

    /// The partitions of each size, from the first tap on.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub(crate) fn base(&self) -> Span {
        self.spans[0]
    }

    pub(crate) fn tails(&self) -> &[Span] {
        &self.spans[1..]
    }

    fn with_tails(grid: Grid, frames: usize, sizes: &[usize]) -> Self {
        let ends = sizes.iter().map(|size| 2 * size).chain([frames]);
        let sizes = [grid.quantum()].into_iter().chain(sizes.iter().copied());
        Self { spans: sizes.zip(ends).map(|(size, end)| span(grid, size, end)).collect() }
    }

    /// García's dynamic programme: from the largest size down, the cheapest way to cover the
    /// rest of the response if that size is used.
    fn cheapest(grid: Grid, shape: Shape, tail_sizes: &[usize]) -> Self {
        let size_at = |index: usize| if index == 0 { grid.quantum() } else { tail_sizes[index - 1] };
        let mut best = [(Nanos::INFINITY, None); SIZES];
        for index in (0..=tail_sizes.len()).rev() {
            for next in (index + 1..=tail_sizes.len()).map(Some).chain([None]) {
                let span = span(grid, size_at(index), next.map_or(shape.frames, |next| 2 * size_at(next)));
                let padded = (span.first_tap + span.partitions * span.size) as f64;
                let allowed = match index {
                    0 => span.partitions <= MAX_BASE_PARTITIONS,
                    _ => padded <= MAX_PADDED_SHARE * shape.frames as f64,
                };
                let total = span.cost_per_frame(grid, shape) + next.map_or(0.0, |next| best[next].0);
                if allowed && total < best[index].0 {
                    best[index] = (total, next);
                }
            }
        }
        let chosen: ArrayVec<usize, SIZES> =
            std::iter::successors(best[0].1, |&index| best[index].1).map(size_at).collect();
        Self::with_tails(grid, shape.frames, &chosen)
    }
}

fn tail_sizes(grid: Grid, frames: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(2 * grid.quantum()), |size| Some(2 * size))
        .take_while(move |&size| size <= MAX_SIZE && 2 * size < frames)
}

fn span(grid: Grid, size: usize, end: usize) -> Span {
    Span::covering(if size == grid.quantum() { grid.direct_frames() } else { 2 * size }, size, end)
}
