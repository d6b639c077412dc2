//! What a convolver plays, and how each stage gets its part of it.

use crate::fade::{Fade, Layer};
use crate::grid::Grid;
use crate::kernel::Kernel;
use crate::memory::{Buffer, List, OutOfMemory, Shared};
use crate::part::{DirectPart, HeadPart, Lazy, TailPart};
use crate::plan::Plan;
use crate::routing::Routing;

/// A response in the time domain, usually computed from others on the audio thread.
///
/// The convolver transforms it itself: the head in the next block, and each later stage on
/// that stage's even schedule. Its answers must never change, and must be finite.
pub trait Taps: Send + Sync {
    fn channels(&self) -> usize;

    fn frames(&self) -> usize;

    /// Overwrites `samples` with a channel's taps from `start` on. The range lies within
    /// `frames()`. Runs on the audio thread or a worker.
    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]);
}

impl dyn Taps + '_ {
    /// Like `fill`, with zeros past the end.
    pub(crate) fn fill_padded(&self, channel: usize, start: usize, samples: &mut [f32]) {
        let (inside, past) = samples.split_at_mut(self.frames().saturating_sub(start).min(samples.len()));
        if !inside.is_empty() {
            self.fill(channel, start, inside);
        }
        past.fill(0.0);
    }
}

/// A response that a convolver can play.
#[derive(Clone)]
pub enum Source {
    Kernel(Shared<Kernel>),
    Taps(Shared<dyn Taps>),
}

impl Source {
    /// Puts `taps` into the pool, so it must hold no memory of the system's but through `Shared`.
    pub fn from_taps(taps: impl Taps + 'static) -> Result<Self, OutOfMemory> {
        Ok(Self::Taps(Shared::in_pool(taps)?.project(|taps| taps as &(dyn Taps + 'static))))
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Kernel(kernel) => kernel.channels(),
            Self::Taps(taps) => taps.channels(),
        }
    }

    pub fn frames(&self) -> usize {
        match self {
            Self::Kernel(kernel) => kernel.frames(),
            Self::Taps(taps) => taps.frames(),
        }
    }

    pub(crate) fn sounds_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Kernel(a), Self::Kernel(b)) => a.fingerprint() == b.fingerprint(),
            (Self::Taps(a), Self::Taps(b)) => Shared::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// A source with its routing and plan in one convolver.
pub(crate) struct Wired {
    pub(crate) source: Source,
    pub(crate) routing: Routing,
    pub(crate) plan: Plan,
}

/// Where a convolver's stages are heading. Each follows when its own clock allows.
#[derive(Default)]
pub(crate) struct Goal {
    pub(crate) wired: Option<Wired>,
    pub(crate) fade: Fade,
    /// Counts changes.
    pub(crate) generation: u64,
}

type MaybeLayer<P> = Result<Option<Layer<P>>, OutOfMemory>;

impl Goal {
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

    pub(crate) fn head_layer(&self, grid: Grid) -> MaybeLayer<HeadPart> {
        let Some(wired) = self.wired.as_ref().filter(|wired| wired.plan.head().partitions > 0) else { return Ok(None) };
        let part = match &wired.source {
            Source::Kernel(kernel) => kernel.head.clone(),
            Source::Taps(taps) => HeadPart::from_taps(grid.fft(grid.quantum()), wired.plan.head(), &**taps)?,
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
