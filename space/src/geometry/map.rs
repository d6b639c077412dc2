//! What the line, the ring and the mesh have in common.

use arrayvec::ArrayVec;

use super::point::Point;

/// Angles arrive in single precision, and a measured direction must still give just its measurement.
pub(super) const MIN_WEIGHT: f64 = 5e-4;

/// One entry's share in a blend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub entry: u32,
    pub weight: f32,
}

/// At least one term; the weights add up to 1.
pub(crate) type Terms = ArrayVec<Term, 3>;

pub(crate) fn only(entry: u32) -> Terms {
    Terms::from_iter([Term { entry, weight: 1.0 }])
}

/// Scales the weights to a sum of 1. Empty if none is positive.
pub(super) fn terms(weighted: &[(u32, f64)], min_weight: f64) -> Terms {
    let floor = min_weight * weighted.iter().map(|(_, weight)| weight.max(0.0)).sum::<f64>();
    let kept = weighted.iter().filter(|(_, weight)| *weight > floor);
    let sum: f64 = kept.clone().map(|(_, weight)| weight).sum();
    kept.map(|&(entry, weight)| Term { entry, weight: (weight / sum) as f32 }).collect()
}

/// A neighbouring cell, and the ends of the edge that leads into it.
pub(crate) type Border = (usize, [Point; 2]);

/// Divides a set's range into cells that have entries at their corners.
pub(crate) trait Map: Send + Sync {
    /// The entries whose blend stands for `at`.
    fn around(&self, at: Point) -> Terms;

    fn nearest(&self, at: Point) -> u32;

    fn position(&self, entry: u32) -> Point;

    fn cell(&self, at: Point) -> usize;

    fn corners(&self, cell: usize) -> ArrayVec<u32, 3>;

    fn borders(&self, cell: usize) -> ArrayVec<Border, 3>;

    /// The closest point that the map covers.
    fn project(&self, at: Point) -> Point {
        at.normalized()
    }

    fn memory_bytes(&self) -> usize;
}
