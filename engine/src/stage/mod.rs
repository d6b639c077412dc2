//! The stages of a convolver: one for each partition size, and the direct form before them.

mod carry;
mod desk;
mod direct;
mod head;
mod job;
mod piece;
mod render;
mod tail;
mod transform;

pub(crate) use direct::Direct;
pub(crate) use head::Head;
pub(crate) use piece::Piece;
pub(crate) use tail::Tail;

use crate::grid::Grid;
use crate::source::Goal;
use crate::tape::{Tape, Time};
use crate::workers::Workers;
use std::ops::Range;

/// What a stage may read of its convolver.
pub(crate) struct Context<'a> {
    pub(crate) grid: Grid,
    pub(crate) tapes: &'a [Tape],
    pub(crate) outputs: usize,
    pub(crate) goal: &'a Goal,
    pub(crate) workers: Option<&'a Workers>,
    /// The first frame that the stage is to add to.
    pub(crate) now: Time,
}

impl Context<'_> {
    /// The outputs that get the `index`th of `distinct` computed ones.
    fn receivers(&self, index: usize, distinct: usize) -> Range<usize> {
        if distinct == 1 { 0..self.outputs } else { index..index + 1 }
    }
}

/// The same frames of every output, to which the stages add.
pub(crate) struct Mix<'a> {
    pub(crate) samples: &'a mut [f32],
    /// Samples from one output to the next.
    pub(crate) stride: usize,
    pub(crate) frames: usize,
}

impl Mix<'_> {
    #[inline]
    pub(crate) fn output(&mut self, output: usize) -> &mut [f32] {
        &mut self.samples[output * self.stride..][..self.frames]
    }
}
