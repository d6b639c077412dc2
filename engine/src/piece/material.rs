//! What all renders of one period read.

use crate::fade::Ramp;
use crate::part::TailPart;
use crate::playlist::Id;
use crate::routing::Routing;
use crate::vector::Group;
use std::ops::Range;
use vep_memory::{List, OutOfMemory, Shared};

pub(crate) struct Material {
    pub(crate) inputs: usize,
    /// Spectra of the inputs' windows, by age in periods and then by input. `None` is silence.
    pub(crate) windows: List<Option<Shared<[Group]>>>,
    pub(crate) shares: List<Share>,
    pub(crate) layers: List<TailLayer>,
}

/// A tail's share of one source.
pub(crate) struct Share {
    pub(crate) id: Id,
    pub(crate) part: TailPart,
    pub(crate) routing: Routing,
}

/// Partitions of one share that play at one gain.
#[derive(Clone)]
pub(crate) struct TailLayer {
    pub(crate) id: Id,
    pub(crate) partitions: Range<usize>,
    pub(crate) ramp: Ramp,
    /// Its slot in the carry that the last period made, and in the one that this period makes.
    pub(crate) carry_in: Option<usize>,
    pub(crate) carry_out: Option<usize>,
}

impl Material {
    pub(crate) fn new(inputs: usize) -> Self {
        Self { inputs, windows: List::new(), shares: List::new(), layers: List::new() }
    }

    #[inline]
    pub(crate) fn window(&self, age: usize, input: usize) -> Option<&[Group]> {
        if input < self.inputs { self.windows[age * self.inputs + input].as_deref() } else { None }
    }

    #[inline]
    pub(crate) fn share_of(&self, layer: &TailLayer) -> &Share {
        self.shares.iter().find(|share| share.id == layer.id).expect("every layer has its share")
    }

    pub(crate) fn try_clone(&self) -> Result<Self, OutOfMemory> {
        let mut shares = List::new();
        for Share { id, part, routing } in self.shares.iter() {
            shares.push(Share { id: *id, part: part.try_clone()?, routing: routing.clone() })?;
        }
        Ok(Self { inputs: self.inputs, windows: self.windows.try_clone()?, shares, layers: self.layers.try_clone()? })
    }
}
