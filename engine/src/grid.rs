//! How a host's blocks map to the engine's smallest partition.

use crate::fft::{Fft, MIN_SIZE};
use crate::tape::CHUNK_FRAMES;
use crate::vector::Isa;

/// The longest direct form.
pub(crate) const MAX_DIRECT_FRAMES: usize = 64;

/// A block size, and the instruction set to use. Kernels fit only convolvers of the same block size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    block_frames: usize,
    quantum: usize,
    isa: Isa,
}

impl Grid {
    /// # Panics
    /// If `block_frames` is 0.
    pub fn new(block_frames: usize) -> Self {
        assert!(block_frames > 0, "a block needs at least one frame");
        let quantum = match block_frames {
            MIN_SIZE.. if block_frames.is_power_of_two() => block_frames.min(CHUNK_FRAMES),
            MAX_DIRECT_FRAMES.. => MAX_DIRECT_FRAMES,
            _ => MAX_DIRECT_FRAMES / 2,
        };
        Self { block_frames, quantum, isa: Isa::best() }
    }

    /// The same grid on another instruction set than the best.
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The length of the blocks that the host computes.
    pub fn block_frames(&self) -> usize {
        self.block_frames
    }

    /// The smallest partition size, and the tick of the schedule.
    pub(crate) fn quantum(&self) -> usize {
        self.quantum
    }

    /// Taps convolved in the time domain. Where a block can end inside a quantum, the first
    /// quantum of taps cannot wait for a transform.
    pub(crate) fn direct_frames(&self) -> usize {
        if self.block_frames & (self.quantum - 1) == 0 { 0 } else { self.quantum }
    }

    pub(crate) fn isa(&self) -> Isa {
        self.isa
    }

    pub(crate) fn fft(&self, size: usize) -> Fft {
        Fft::new(self.isa, size)
    }
}
