//! Sums that a tail makes a period early.
//!
//! The multiply-add is limited by memory, and all but the newest window of the next period are known already. So the two
//! halves of a spectrum take turns. In its turn a half reads the kernel and the windows once, and sums for two periods.
//! In the next period it adds only the first partition.
//!
//! ```text
//! period      lower half                        upper half
//! even        all partitions, for now and next  carry + first partition
//! odd         carry + first partition           all partitions, for now and next
//! ```

use crate::fft::Fft;
use crate::playlist::MAX_BLENDED;
use crate::vector::Group;
use std::ops::Range;
use vep_memory::Shared;

/// The most layers that sum early. More sound only in passing.
pub(crate) const CARRY_SLOTS: usize = MAX_BLENDED;

/// What the last period has summed for one output: half a spectrum in each slot.
#[derive(Clone)]
pub(crate) struct Carry {
    pub(super) sums: Shared<[Group]>,
    /// A layer that met only silence has summed nothing.
    pub(super) is_filled: [bool; CARRY_SLOTS],
}

impl Carry {
    pub(crate) fn all_sums(&self) -> &[Group] {
        &self.sums
    }

    #[inline]
    pub(super) fn sums_for(&self, fft: &Fft, slot: usize, groups: &Range<usize>) -> Option<&[Group]> {
        self.is_filled[slot].then(|| &self.sums[place(fft, slot, groups)])
    }
}

/// The half of a spectrum that has its turn in this period.
#[inline]
pub(crate) fn half_in_turn(fft: &Fft, period: usize) -> Range<usize> {
    let half = fft.groups() / 2;
    period % 2 * half..(period % 2 + 1) * half
}

/// Where a carry holds these groups of a spectrum.
#[inline]
pub(super) fn place(fft: &Fft, slot: usize, groups: &Range<usize>) -> Range<usize> {
    let half = fft.groups() / 2;
    let start = slot * half + (groups.start & (half - 1));
    start..start + groups.len()
}
