//! Directions that lie on one circle, as any three or fewer do.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::map::{Border, MIN_WEIGHT, Map, Terms, only, terms};
use super::point::Point;

/// How far a direction may lie off the circle's plane, for a circle of radius 1: about a degree,
/// since some files hold tracked positions and not the intended ones.
const FLATNESS: f64 = 0.02;
/// Different directions that are closer than this along the circle lie across it, so they are no ring.
const MIN_STEP_RADIANS: f64 = 1e-6;

/// Cell n reaches from stop n to the next, and the last one back to the first.
pub(super) struct Ring {
    points: Vec<Point>,
    plane: [Point; 2],
    /// Angles in the plane, rising, each with its entry.
    stops: Vec<(f64, u32)>,
}

impl Ring {
    pub fn fit(points: &[Point], distinct: &[u32]) -> Option<Self> {
        let members = || distinct.iter().map(|&entry| points[entry as usize]);
        let first = points[0];
        let farthest = |measure: &dyn Fn(Point) -> f64| members().max_by(|a, b| measure(*a).total_cmp(&measure(*b)));
        let chord = farthest(&|point| point.distance_squared(first))? - first;
        let side = farthest(&|point| chord.cross(point - first).length())? - first;
        let up = Point::new(0.0, 0.0, 1.0);
        let is_flat = |normal: Point| {
            let tolerance = FLATNESS * chord.length() / 2.0;
            members().all(|point| (point - first).dot(normal).abs() <= tolerance)
        };
        let across = if distinct.len() > 2 { chord.cross(side) } else { chord.cross(first) };
        let across = if across.length() > 1e-12 { across.normalized() } else { first.tangents()[0] };
        // A short arc fits many planes; the level one is what its maker meant.
        [up, across]
            .into_iter()
            .filter(|&normal| is_flat(normal))
            .find_map(|normal| Self::new(points, distinct, normal))
    }

    fn new(points: &[Point], distinct: &[u32], normal: Point) -> Option<Self> {
        let plane = normal.tangents();
        let mut stops: Vec<_> = distinct.iter().map(|&entry| (angle(plane, points[entry as usize]), entry)).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let follows = |pair: &[(f64, u32)]| {
            let apart = (points[pair[1].1 as usize] - points[pair[0].1 as usize]).length();
            pair[1].0 - pair[0].0 > MIN_STEP_RADIANS || apart < 10.0 * MIN_STEP_RADIANS
        };
        stops.windows(2).all(follows).then(|| Self { points: points.to_vec(), plane, stops })
    }

    fn after(&self, stop: usize) -> usize {
        (stop + 1) % self.stops.len()
    }

    fn cell_at(&self, angle: f64) -> usize {
        let above = self.stops.partition_point(|stop| stop.0 <= angle);
        above.checked_sub(1).unwrap_or(self.stops.len() - 1)
    }
}

fn angle(plane: [Point; 2], point: Point) -> f64 {
    point.dot(plane[1]).atan2(point.dot(plane[0]))
}

impl Map for Ring {
    fn around(&self, at: Point) -> Terms {
        let angle = angle(self.plane, at);
        let cell = self.cell_at(angle);
        let (low, high) = (self.stops[cell], self.stops[self.after(cell)]);
        if low.0 == high.0 {
            return only(low.1);
        }
        terms(&[(low.1, (high.0 - angle).rem_euclid(TAU)), (high.1, (angle - low.0).rem_euclid(TAU))], MIN_WEIGHT)
    }

    fn nearest(&self, at: Point) -> u32 {
        let cell = self.cell(at);
        let [low, high] = [cell, self.after(cell)].map(|stop| self.stops[stop].1);
        if self.position(high).dot(at) > self.position(low).dot(at) { high } else { low }
    }

    fn position(&self, entry: u32) -> Point {
        self.points[entry as usize]
    }

    fn cell(&self, at: Point) -> usize {
        self.cell_at(angle(self.plane, at))
    }

    fn corners(&self, cell: usize) -> ArrayVec<u32, 3> {
        [cell, self.after(cell)].into_iter().map(|stop| self.stops[stop].1).collect()
    }

    fn borders(&self, cell: usize) -> ArrayVec<Border, 3> {
        let before = cell.checked_sub(1).unwrap_or(self.stops.len() - 1);
        let border = |(cell, stop): (usize, usize)| (cell, [self.position(self.stops[stop].1); 2]);
        [(before, cell), (self.after(cell), self.after(cell))].into_iter().map(border).collect()
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.points) + size_of_val(&*self.stops)
    }
}
