//! Finds the entries around a direction or an index, with no allocation and in constant time.

mod cluster;
mod direction;
mod line;
mod map;
mod mesh;
mod point;
mod ring;

pub use cluster::cluster;
pub use direction::Direction;
pub(crate) use line::Line;
pub(crate) use map::{Map, Term, Terms, only};
use mesh::Mesh;
pub use point::{Point, Pose};
use ring::Ring;

/// Directions that are closer than this, about 0.0006°, are one.
const SAME_DIRECTION_RADIANS: f64 = 1e-5;

/// Maps unit vectors, one for each entry. Of entries that share a direction, the first is used.
/// Also gives the number of the others.
pub(crate) fn map_directions(points: Vec<Point>) -> (Box<dyn Map>, usize) {
    let mut tolerance = SAME_DIRECTION_RADIANS;
    // A crowd of directions can be too dense to triangulate in double precision, and is then thinned.
    // That ends, since a ring fits one direction.
    loop {
        let distinct = distinct(&points, tolerance);
        let repeats = points.len() - distinct.len();
        if let Some(ring) = Ring::fit(&points, &distinct) {
            return (Box::new(ring), repeats);
        }
        if let Some(mesh) = Mesh::new(points.clone(), distinct) {
            return (Box::new(mesh), repeats);
        }
        tolerance *= 4.0;
    }
}

/// How many of these unit vectors have the direction of an earlier one.
pub(crate) fn count_repeats(points: &[Point]) -> usize {
    points.len() - distinct(points, SAME_DIRECTION_RADIANS).len()
}

/// The first entry of each direction.
fn distinct(points: &[Point], tolerance: f64) -> Vec<u32> {
    let mut firsts = Vec::new();
    for (entry, number) in (0..).zip(cluster(points.iter().map(|point| [point.x, point.y, point.z]), tolerance)) {
        if number as usize == firsts.len() {
            firsts.push(entry);
        }
    }
    firsts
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
