//! Finds the entries around a direction or an index, with no allocation and in constant time.

mod line;
mod mesh;
mod point;
mod ring;

use std::collections::HashSet;

use arrayvec::ArrayVec;

pub(super) use line::Line;
use mesh::Mesh;
pub use point::{Point, Pose};
use ring::Ring;

/// Directions that round to the same multiple of this are one.
const SAME_DIRECTION_RADIANS: f64 = 2e-6;
/// Angles arrive in single precision, and a measured direction must still give just its measurement.
const MIN_WEIGHT: f64 = 5e-4;

/// One entry's share in a blend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub entry: u32,
    pub weight: f32,
}

/// At least one term; the weights add up to 1.
pub(super) type Terms = ArrayVec<Term, 3>;

pub(super) fn only(entry: u32) -> Terms {
    Terms::from_iter([Term { entry, weight: 1.0 }])
}

/// Scales the weights to a sum of 1. Empty if none is positive.
fn terms(weighted: &[(u32, f64)], min_weight: f64) -> Terms {
    let floor = min_weight * weighted.iter().map(|(_, weight)| weight.max(0.0)).sum::<f64>();
    let kept = weighted.iter().filter(|(_, weight)| *weight > floor);
    let sum: f64 = kept.clone().map(|(_, weight)| weight).sum();
    kept.map(|&(entry, weight)| Term { entry, weight: (weight / sum) as f32 }).collect()
}

/// A neighbouring cell, and the ends of the edge that leads into it.
pub(super) type Border = (usize, [Point; 2]);

/// Divides a set's range into cells that have entries at their corners.
pub(super) trait Map: Send + Sync {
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

/// Maps unit vectors, one for each entry. Of entries that share a direction, the first is used.
pub(super) fn map_directions(points: Vec<Point>) -> Box<dyn Map> {
    let mut seen = HashSet::with_capacity(points.len());
    let rounded =
        |point: Point| [point.x, point.y, point.z].map(|value| (value / SAME_DIRECTION_RADIANS).round() as i32);
    let distinct: Vec<u32> =
        (0..points.len() as u32).filter(|&entry| seen.insert(rounded(points[entry as usize]))).collect();
    drop(seen);
    match Ring::fit(&points, &distinct) {
        Some(ring) => Box::new(ring),
        None => Box::new(Mesh::new(points, distinct)),
    }
}

/// `count` directions, spread evenly along a spiral.
pub(super) fn spiral(count: usize) -> impl Iterator<Item = Point> {
    let golden_degrees = 180.0 * (3.0 - 5f64.sqrt());
    (0..count).map(move |turn| {
        let height = 1.0 - (2 * turn + 1) as f64 / count as f64;
        Point::toward(turn as f64 * golden_degrees, height.asin().to_degrees())
    })
}

#[cfg(test)]
mod tests;
