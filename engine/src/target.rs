//! The source that a convolver is changing to, and how each stage gets its part of it.

use crate::fade::{Fade, Layer};
use crate::grid::Grid;
use crate::part::{BasePart, DirectPart, Lazy, TailPart};
use crate::plan::Plan;
use crate::routing::Routing;
use crate::source::Source;
use vep_memory::{Buffer, List, OutOfMemory, Shared};

/// A source with its routing and plan in one convolver.
pub(crate) struct Wired {
    pub(crate) source: Source,
    pub(crate) routing: Routing,
    pub(crate) plan: Plan,
}

/// Where a convolver's stages are heading. Each follows when its own clock allows.
#[derive(Default)]
pub(crate) struct Target {
    pub(crate) wired: Option<Wired>,
    pub(crate) fade: Fade,
    /// Counts changes.
    pub(crate) generation: u64,
}

type MaybeLayer<P> = Result<Option<Layer<P>>, OutOfMemory>;

impl Target {
    pub(crate) fn frames(&self) -> usize {
        self.wired.as_ref().map_or(0, |wired| wired.source.frames())
    }

    pub(crate) fn direct_layer(&self, grid: Grid) -> MaybeLayer<DirectPart> {
        let Some(wired) = &self.wired else { return Ok(None) };
        let part = match &wired.source {
            Source::Kernel(kernel) => kernel.direct.clone(),
            Source::Taps(taps) => {
                let mut reversed = Buffer::dirty(taps.channels() * grid.direct_frames())?;
                for (channel, samples) in reversed.chunks_mut(grid.direct_frames()).enumerate() {
                    taps.fill_padded(channel, 0, samples);
                    samples.reverse();
                }
                reversed.freeze()
            }
        };
        Ok(Some(Layer { part, routing: wired.routing.clone() }))
    }

    pub(crate) fn base_layer(&self, grid: Grid) -> MaybeLayer<BasePart> {
        let Some(wired) = self.wired.as_ref().filter(|wired| wired.plan.base().partitions > 0) else { return Ok(None) };
        let part = match &wired.source {
            Source::Kernel(kernel) => kernel.base.clone(),
            Source::Taps(taps) => BasePart::from_taps(grid.fft(grid.quantum()), wired.plan.base(), &**taps)?,
        };
        Ok(Some(Layer { part, routing: wired.routing.clone() }))
    }

    pub(crate) fn tail_layer(&self, size: usize) -> MaybeLayer<TailPart> {
        let Some(wired) = &self.wired else { return Ok(None) };
        let Some(index) = wired.plan.tails().iter().position(|span| span.size == size) else { return Ok(None) };
        let part = match &wired.source {
            Source::Kernel(kernel) => TailPart::Packed(kernel.tails[index].clone()),
            Source::Taps(taps) => {
                let span = wired.plan.tails()[index];
                TailPart::Lazy(Shared::in_pool(Lazy { span, taps: taps.clone(), spectra: List::new() })?)
            }
        };
        Ok(Some(Layer { part, routing: wired.routing.clone() }))
    }
}
