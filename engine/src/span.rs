//! A run of partitions of one size.

/// A run of equal partitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// Where the first of them begins in the response.
    pub first_tap: usize,
    /// The taps in each.
    pub size: usize,
    /// How many there are.
    pub partitions: usize,
}

impl Span {
    pub(crate) fn covering(first_tap: usize, size: usize, end: usize) -> Self {
        Self { first_tap, size, partitions: end.saturating_sub(first_tap).div_ceil(size) }
    }

    /// The taps of one partition that a response of `frames` has.
    pub(crate) fn taps(&self, partition: usize, frames: usize) -> std::ops::Range<usize> {
        let start = self.first_tap + partition * self.size;
        start.min(frames)..(start + self.size).min(frames)
    }
}
