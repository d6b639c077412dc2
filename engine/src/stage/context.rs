//! What every stage reads, and what it adds to.

use crate::grid::Grid;
use crate::playlist::Playlist;
use crate::tape::{Tape, Time};
use crate::workers::Workers;
use std::ops::Range;

/// What a stage may read of its convolver.
pub(crate) struct Context<'a> {
    pub(crate) grid: Grid,
    pub(crate) tapes: &'a [Tape],
    pub(crate) outputs: usize,
    pub(crate) playlist: &'a Playlist,
    pub(crate) workers: Option<&'a Workers>,
    /// The first frame that the stage is to add to.
    pub(crate) now: Time,
}

impl Context<'_> {
    /// The outputs that get the `index`th of `distinct` computed ones.
    pub(super) fn receivers(&self, index: usize, distinct: usize) -> Range<usize> {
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
