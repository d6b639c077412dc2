//! The sizes of blocks. Each block splits into two of the next smaller size, and the largest is a whole segment.

use crate::header::ALIGNMENT;

/// From this size on, a block holds a power of two beside its header, for 3% more memory.
const FIRST_LARGE: u8 = 4;
const FIRST_LARGE_PAYLOAD_BYTES: usize = 2048;
const LARGEST: u8 = 16;
/// The cache's sets repeat after a page.
const MOST_SHIFTS: usize = 4096 / ALIGNMENT;

/// Blocks of numbers never hold anything else, so their old bytes are always valid numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    Numbers = 0,
    Objects = 1,
}

/// A size and a kind of contents. Each class has a list of free blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(pub(crate) u8);

impl Class {
    pub(crate) const COUNT: usize = 2 * (LARGEST as usize + 1);
    pub(crate) const SMALLEST: Self = Self(0);
    pub(crate) const SEGMENT: Self = Self(2 * LARGEST);

    /// The smallest class with room for `bytes`.
    pub(crate) fn holding(bytes: usize, contents: Contents) -> Option<Self> {
        let size = match bytes {
            _ if bytes > Self::SEGMENT.payload_bytes() => return None,
            _ if bytes + ALIGNMENT <= FIRST_LARGE_PAYLOAD_BYTES / 2 => {
                (bytes + ALIGNMENT).div_ceil(2 * ALIGNMENT).next_power_of_two().ilog2() as u8
            }
            _ => FIRST_LARGE + bytes.div_ceil(FIRST_LARGE_PAYLOAD_BYTES).next_power_of_two().ilog2() as u8,
        };
        Some(Self(2 * size + contents as u8))
    }

    pub(crate) fn with(self, contents: Contents) -> Self {
        Self(self.0 & !1 | contents as u8)
    }

    pub(crate) fn larger(self) -> Option<Self> {
        (self.size() < LARGEST).then_some(Self(self.0 + 2))
    }

    pub(crate) fn smaller(self) -> Self {
        Self(self.0 - 2)
    }

    /// With the header.
    pub(crate) const fn block_bytes(self) -> usize {
        match self.size().checked_sub(FIRST_LARGE) {
            Some(doublings) => (FIRST_LARGE_PAYLOAD_BYTES + ALIGNMENT) << doublings,
            None => (2 * ALIGNMENT) << self.size(),
        }
    }

    pub(crate) const fn payload_bytes(self) -> usize {
        match self.size().checked_sub(FIRST_LARGE) {
            Some(doublings) => FIRST_LARGE_PAYLOAD_BYTES << doublings,
            None => self.block_bytes() - ALIGNMENT,
        }
    }

    /// How far behind its header the payload of the block at `address` begins. Large arrays of numbers are shifted
    /// against each other, so that a loop over many of them does not use the same cache sets for all.
    pub(crate) fn shift_bytes(self, address: usize) -> usize {
        if self != self.with(Contents::Numbers) || self.size() < FIRST_LARGE {
            return 0;
        }
        let shifts = (1 << (self.size() - FIRST_LARGE)).min(MOST_SHIFTS);
        ((address >> self.payload_bytes().ilog2()) & (shifts - 1)) * ALIGNMENT
    }

    const fn size(self) -> u8 {
        self.0 / 2
    }
}
