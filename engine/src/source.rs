//! What a convolver plays.

use crate::kernel::Kernel;
use crate::taps::Taps;
use vep_memory::{OutOfMemory, Shared};

/// A response that a convolver can play.
#[derive(Clone)]
pub enum Source {
    /// Transformed beforehand.
    Kernel(Shared<Kernel>),
    /// Transformed by the convolver, as it gets to each part.
    Taps(Shared<dyn Taps>),
}

impl Source {
    /// Puts `taps` into the pool, so it must hold no memory of the system's but through `Shared`.
    pub fn from_taps(taps: impl Taps + 'static) -> Result<Self, OutOfMemory> {
        Ok(Self::Taps(Shared::in_pool(taps)?.project(|taps| taps as &(dyn Taps + 'static))))
    }

    /// How many responses it holds.
    pub fn channels(&self) -> usize {
        match self {
            Self::Kernel(kernel) => kernel.channels(),
            Self::Taps(taps) => taps.channels(),
        }
    }

    /// The length of its longest response.
    pub fn frames(&self) -> usize {
        match self {
            Self::Kernel(kernel) => kernel.frames(),
            Self::Taps(taps) => taps.frames(),
        }
    }

    /// Whether both are taps that get the same plan.
    pub(crate) fn plans_like(&self, other: &Self) -> bool {
        let shape = |taps: &dyn Taps| (taps.frames(), taps.channels(), taps.largest_partition());
        matches!((self, other), (Self::Taps(a), Self::Taps(b)) if shape(&**a) == shape(&**b))
    }

    pub(crate) fn sounds_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Kernel(a), Self::Kernel(b)) => a.fingerprint() == b.fingerprint(),
            (Self::Taps(a), Self::Taps(b)) => Shared::ptr_eq(a, b),
            _ => false,
        }
    }
}
