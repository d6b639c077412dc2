//! Finds the entries around a direction or an index, with no allocation and in constant time.

mod line;
mod map;
mod mesh;
mod point;
mod ring;

use std::collections::HashSet;

pub(crate) use line::Line;
pub(crate) use map::{Map, Term, Terms, only};
use mesh::Mesh;
pub use point::{Point, Pose};
use ring::Ring;

/// Directions that round to the same multiple of this are one.
const SAME_DIRECTION_RADIANS: f64 = 2e-6;

/// Maps unit vectors, one for each entry. Of entries that share a direction, the first is used.
pub(crate) fn map_directions(points: Vec<Point>) -> Box<dyn Map> {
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
pub(crate) fn spiral(count: usize) -> impl Iterator<Item = Point> {
    let golden_degrees = 180.0 * (3.0 - 5f64.sqrt());
    (0..count).map(move |turn| {
        let height = 1.0 - (2 * turn + 1) as f64 / count as f64;
        Point::toward(turn as f64 * golden_degrees, height.asin().to_degrees())
    })
}

#[cfg(test)]
mod tests;
