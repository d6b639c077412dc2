//! The unit of work that moves between threads.
//!
//! A piece owns all that it writes and shares only what is immutable. So a worker that stalls
//! on one can be left behind, and the same piece made again gives the same bits.

mod carry;
mod material;
mod render;
mod strip;
mod transform;

pub(crate) use carry::{CARRY_SLOTS, Carry, half_in_turn};
pub(crate) use material::{Material, Share, TailLayer};
pub(crate) use render::{Render, Sound};
pub(crate) use transform::Transform;

use crate::cost::Nanos;
use crate::vector::Group;
use vep_memory::Buffer;

#[allow(clippy::large_enum_variant, reason = "a box would need the system's allocator")]
pub(crate) enum Work {
    Transform(Transform),
    Render(Render),
}

pub(crate) struct Piece {
    work: Work,
    cost_left: Nanos,
}

/// What a finished piece made. `None` is silence.
pub(crate) enum Product {
    Spectrum(Option<Buffer<Group>>),
    Sound(Option<Sound>),
}

impl Piece {
    pub(crate) fn new(work: Work, cost: Nanos) -> Self {
        Self { work, cost_left: cost }
    }

    pub(crate) fn is_finished(&self) -> bool {
        match &self.work {
            Work::Transform(transform) => transform.is_finished(),
            Work::Render(render) => render.is_finished(),
        }
    }

    /// Does about a microsecond of work or less, and returns its share of the cost. The last
    /// step takes all that is left, so the shares add up whatever was skipped.
    pub(crate) fn step(&mut self) -> Nanos {
        let estimate = match &mut self.work {
            Work::Transform(transform) => transform.step(),
            Work::Render(render) => render.step(),
        };
        let share = if self.is_finished() { self.cost_left } else { estimate.min(self.cost_left) };
        self.cost_left -= share;
        share
    }

    pub(crate) fn cost_left(&self) -> Nanos {
        self.cost_left
    }

    pub(crate) fn into_product(self) -> Product {
        match self.work {
            Work::Transform(transform) => Product::Spectrum(transform.into_spectrum()),
            Work::Render(render) => Product::Sound(render.into_sound()),
        }
    }
}
