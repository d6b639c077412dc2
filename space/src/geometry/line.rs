//! Entries along an axis of indices, which is a point's `x`.

use arrayvec::ArrayVec;

use super::map::{Border, Map, Terms, only, terms};
use super::point::Point;

/// Cell n reaches from entry n to the next. Beyond either end, that end holds.
pub(crate) struct Line {
    /// Rising.
    indices: Vec<f64>,
}

impl Line {
    pub fn new(indices: Vec<f64>) -> Self {
        Self { indices }
    }

    pub fn at(index: f64) -> Point {
        Point::new(index, 0.0, 0.0)
    }

    pub fn indices(&self) -> &[f64] {
        &self.indices
    }
}

impl Map for Line {
    fn around(&self, at: Point) -> Terms {
        let below = self.cell(at);
        match self.indices[below..] {
            [low, high, ..] if at.x > low => terms(&[(below as u32, high - at.x), (below as u32 + 1, at.x - low)], 0.0),
            _ => only(below as u32),
        }
    }

    fn nearest(&self, at: Point) -> u32 {
        let below = self.cell(at);
        let above_is_nearer = matches!(self.indices[below..], [low, high, ..] if high - at.x < at.x - low);
        below as u32 + u32::from(above_is_nearer)
    }

    fn position(&self, entry: u32) -> Point {
        Self::at(self.indices[entry as usize])
    }

    fn cell(&self, at: Point) -> usize {
        self.indices.partition_point(|&index| index <= at.x).saturating_sub(1)
    }

    fn corners(&self, cell: usize) -> ArrayVec<u32, 3> {
        (cell as u32..self.indices.len() as u32).take(2).collect()
    }

    fn borders(&self, cell: usize) -> ArrayVec<Border, 3> {
        let before = cell.checked_sub(1).map(|before| (before, [self.position(cell as u32); 2]));
        let after = self.indices.get(cell + 1).map(|&index| (cell + 1, [Self::at(index); 2]));
        before.into_iter().chain(after).collect()
    }

    fn project(&self, at: Point) -> Point {
        at
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.indices)
    }
}
