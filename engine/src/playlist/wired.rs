//! A source as one convolver plays it, and how each stage gets its part of it.

use crate::grid::Grid;
use crate::lookahead::Lookahead;
use crate::part::{BasePart, DirectPart, TailPart};
use crate::plan::Plan;
use crate::routing::Routing;
use crate::source::Source;
use crate::span::Span;
use std::cell::OnceCell;
use vep_memory::{Buffer, List, OutOfMemory, Shared};

/// Numbers the sources of one convolver, from 1.
pub(crate) type Id = u64;

/// A source with its routing and plan in one convolver.
pub(crate) struct Wired {
    pub(crate) id: Id,
    pub(crate) source: Source,
    pub(crate) routing: Routing,
    pub(crate) plan: Shared<Plan>,
    /// The first span of the plan, at hand for every block.
    pub(crate) base_span: Span,
    /// Taps are transformed when they are first heard.
    direct: OnceCell<DirectPart>,
    base: OnceCell<BasePart>,
}

impl Wired {
    pub(super) fn new(id: Id, source: Source, routing: Routing, plan: Shared<Plan>) -> Self {
        Self { id, source, routing, base_span: plan.base(), plan, direct: OnceCell::new(), base: OnceCell::new() }
    }

    /// The size of the partition that holds a tap: 1 in the direct form, and 0 past the end.
    pub(super) fn size_at(&self, tap: usize) -> usize {
        if tap >= self.source.frames() {
            return 0;
        }
        self.plan.spans().iter().rfind(|span| span.first_tap <= tap).map_or(1, |span| span.size)
    }

    pub(crate) fn direct(&self, grid: Grid) -> Result<&DirectPart, OutOfMemory> {
        let taps = match (&self.source, self.direct.get()) {
            (Source::Kernel(kernel), _) => return Ok(&kernel.direct),
            (Source::Taps(_), Some(part)) => return Ok(part),
            (Source::Taps(taps), None) => taps,
        };
        let mut reversed = Buffer::dirty(taps.channels() * grid.direct_frames())?;
        for (channel, samples) in reversed.chunks_mut(grid.direct_frames()).enumerate() {
            taps.fill_padded(channel, 0, samples);
            samples.reverse();
        }
        Ok(self.direct.get_or_init(|| reversed.freeze()))
    }

    #[inline]
    pub(crate) fn base(&self, grid: Grid) -> Result<&BasePart, OutOfMemory> {
        if let Some(part) = self.base.get() {
            return Ok(part);
        }
        let part = match &self.source {
            Source::Kernel(kernel) => kernel.base.clone(),
            Source::Taps(taps) => BasePart::from_taps(grid.fft(grid.quantum()), self.base_span, &**taps)?,
        };
        Ok(self.base.get_or_init(|| part))
    }

    pub(super) fn foresee(&self, ahead: &mut Lookahead) {
        ahead.add(self.base.get().map_or(&[][..], BasePart::all_spectra));
    }

    /// The part for a size that its plan has.
    pub(crate) fn tail(&self, size: usize) -> TailPart {
        let index = self.plan.tails().iter().position(|span| span.size == size).expect("the plan has this size");
        match &self.source {
            Source::Kernel(kernel) => TailPart::Packed(kernel.tails[index].clone()),
            Source::Taps(taps) => {
                TailPart::Lazy { span: self.plan.tails()[index], taps: taps.clone(), spectra: List::new() }
            }
        }
    }
}
