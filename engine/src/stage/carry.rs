//! Sums that a tail makes a period early.
//!
//! The multiply-add is limited by memory, and all but the newest window of the next period are
//! known already. So a spectrum is cut into strips that take turns. In its turn a strip reads the
//! kernel and the history once, and sums for two periods; in the next it adds only the first partition.

use crate::cost;
use crate::fft::Fft;
use crate::memory::Shared;
use crate::part::{Packed, TailPart};
use crate::vector::{GROUP_BINS, Group};
use std::ops::Range;

/// How one layer's spectrum is cut. A strip is a row, or half of the only one.
#[derive(Clone, Copy)]
pub(super) struct Strips {
    pub(super) groups: usize,
    pub(super) count: usize,
    period: usize,
}

impl Strips {
    pub(super) fn new(fft: &Fft, part: &TailPart, period: usize) -> Self {
        let count = if carries(part) { fft.rows().max(2) } else { fft.rows() };
        Self { groups: fft.groups() >> count.ilog2(), count, period }
    }

    pub(super) fn bins(&self) -> usize {
        self.groups * GROUP_BINS
    }

    pub(super) fn has_turn(&self, strip: usize) -> bool {
        (self.period ^ strip) & 1 == 0
    }

    pub(super) fn in_spectrum(&self, strip: usize) -> Range<usize> {
        strip * self.groups..(strip + 1) * self.groups
    }

    /// A carry holds only the strips that had their turn.
    pub(super) fn in_carry(&self, strip: usize) -> Range<usize> {
        self.in_spectrum(strip / 2)
    }
}

/// Taps that are computed while playing are gone again before a carry would pay.
pub(super) fn carries(part: &TailPart) -> bool {
    matches!(part, TailPart::Packed(_)) && cost::is_worth_carrying(part.span())
}

/// What the last period has summed for one output.
#[derive(Clone)]
pub(super) struct Carry {
    part: Shared<Packed>,
    sums: Shared<[Group]>,
}

impl Carry {
    pub(super) fn new(part: &TailPart, sums: Shared<[Group]>) -> Option<Self> {
        let TailPart::Packed(part) = part else { return None };
        Some(Self { part: part.clone(), sums })
    }

    #[inline]
    pub(super) fn sums_of(&self, part: &TailPart) -> Option<&[Group]> {
        matches!(part, TailPart::Packed(part) if Shared::ptr_eq(part, &self.part)).then_some(&self.sums)
    }
}
