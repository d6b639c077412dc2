//! Sums that a tail makes a period early.
//!
//! The multiply-add is limited by memory, and all but the newest window of the next period are
//! known already. So a spectrum is cut into strips that take turns. In its turn a strip reads the
//! kernel and the history once, and sums for two periods; in the next it adds only the first partition.

use crate::cost;
use crate::fft::Fft;
use crate::part::{Packed, TailPart};
use crate::vector::{GROUP_BINS, Group};
use std::ops::Range;
use vep_memory::Shared;

/// How one layer's spectrum is cut. A strip is a row, or half of the only one.
#[derive(Clone, Copy)]
pub(crate) struct Strips {
    pub(crate) groups: usize,
    pub(crate) count: usize,
    period: usize,
}

impl Strips {
    pub(crate) fn new(fft: &Fft, part: &TailPart, period: usize) -> Self {
        let count = if carries(part) { fft.rows().max(2) } else { fft.rows() };
        Self { groups: fft.groups() >> count.ilog2(), count, period }
    }

    pub(crate) fn bins(&self) -> usize {
        self.groups * GROUP_BINS
    }

    pub(crate) fn has_turn(&self, strip: usize) -> bool {
        (self.period ^ strip) & 1 == 0
    }

    pub(crate) fn in_spectrum(&self, strip: usize) -> Range<usize> {
        strip * self.groups..(strip + 1) * self.groups
    }

    /// A carry holds only the strips that had their turn.
    pub(crate) fn in_carry(&self, strip: usize) -> Range<usize> {
        self.in_spectrum(strip / 2)
    }
}

/// Taps that are computed while playing are gone again before a carry would pay.
pub(crate) fn carries(part: &TailPart) -> bool {
    matches!(part, TailPart::Packed(_)) && cost::is_worth_carrying(part.span())
}

/// What the last period has summed for one output.
#[derive(Clone)]
pub(crate) struct Carry {
    part: Shared<Packed>,
    sums: Shared<[Group]>,
}

impl Carry {
    pub(crate) fn new(part: &TailPart, sums: Shared<[Group]>) -> Option<Self> {
        let TailPart::Packed(part) = part else { return None };
        Some(Self { part: part.clone(), sums })
    }

    #[inline]
    pub(crate) fn sums_of(&self, part: &TailPart) -> Option<&[Group]> {
        matches!(part, TailPart::Packed(part) if Shared::ptr_eq(part, &self.part)).then_some(&self.sums)
    }
}
