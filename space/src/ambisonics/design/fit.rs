//! Weighted least squares over the sphere: from a value for each measured direction to one for each harmonic.

use std::collections::BTreeMap;

use rustfft::num_complex::Complex64;

use crate::ambisonics::format::Order;
use crate::ambisonics::harmonics::harmonics;
use crate::geometry::{Map, Point, spiral};

/// Even patches of the sphere. Each goes to its nearest measurement, which weights those by area on any grid.
const PATCHES: usize = 1 << 14;
/// A patch farther than this from every measurement lies in a hole.
const HOLE_DEGREES: f64 = 15.0;

/// A measurement, and the part of the sphere that is nearest to it.
pub(super) struct Cell {
    pub entry: u32,
    pub direction: Point,
    /// Of the whole sphere, not counting holes.
    pub share: f64,
    /// Each with whether it lies in a hole.
    patches: Vec<(Point, bool)>,
}

pub(super) fn cells(map: &dyn Map) -> Vec<Cell> {
    let mut cells = BTreeMap::new();
    for patch in spiral(PATCHES) {
        let entry = map.nearest(patch);
        let new = || Cell { entry, direction: map.position(entry), share: 0.0, patches: Vec::new() };
        let cell = cells.entry(entry).or_insert_with(new);
        let is_hole = patch.dot(cell.direction) < HOLE_DEGREES.to_radians().cos();
        cell.patches.push((patch, is_hole));
        if !is_hole {
            cell.share += 1.0 / PATCHES as f64;
        }
    }
    cells.into_values().collect()
}

/// Both tables have a row for each cell, and a column for each harmonic.
pub(super) struct Fit {
    pub width: usize,
    /// The harmonics in the cell's direction.
    synthesis: Vec<f64>,
    /// What a value of 1 in the cell adds to the fit.
    analysis: Vec<f64>,
}

impl Fit {
    /// Left alone, a fit swings without bound inside a hole. So there it is drawn toward the nearest measurement,
    /// with `hole_weight` times the weight of a measured patch. It can also swing between the points of a grid that is
    /// too coarse for the order, and is drawn there with the square of that.
    pub fn new(cells: &[Cell], order: Order, hole_weight: f64) -> Self {
        let width = order.channels();
        let (mut gram, mut analysis) = (vec![0.0; width * width], vec![0.0; cells.len() * width]);
        for (cell, row) in cells.iter().zip(analysis.chunks_mut(width)) {
            let pull = |is_hole| hole_weight * if is_hole { 1.0 } else { hole_weight } / PATCHES as f64;
            let patches = cell.patches.iter().map(|&(patch, is_hole)| (patch, pull(is_hole)));
            for (direction, weight) in patches.chain([(cell.direction, cell.share)]) {
                let values = &harmonics(order, direction)[..width];
                add_scaled(row, values, weight);
                gram.chunks_mut(width).zip(values).for_each(|(row, value)| add_scaled(row, values, weight * value));
            }
        }
        let inverse = invert(gram, width);
        for row in analysis.chunks_mut(width) {
            let weighted = row.to_vec();
            row.fill(0.0);
            inverse.chunks(width).zip(weighted).for_each(|(inverse, weight)| add_scaled(row, inverse, weight));
        }
        let synthesis = cells.iter().flat_map(|cell| harmonics(order, cell.direction).into_iter().take(width));
        Self { width, synthesis: synthesis.collect(), analysis }
    }

    /// What a value of 1 in this cell adds to each harmonic.
    pub fn weights(&self, cell: usize) -> &[f64] {
        &self.analysis[cell * self.width..][..self.width]
    }

    /// The harmonics that come closest to a value in each cell.
    pub fn analyse(&self, values: impl Iterator<Item = Complex64>) -> Vec<Complex64> {
        let mut sums = vec![Complex64::ZERO; self.width];
        for (weights, value) in self.analysis.chunks_exact(self.width).zip(values) {
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += value * weight);
        }
        sums
    }

    /// The value of these harmonics in each cell.
    pub fn synthesise(&self, fitted: &[Complex64]) -> impl Iterator<Item = Complex64> {
        self.synthesis
            .chunks_exact(self.width)
            .map(|row| fitted.iter().zip(row).map(|(value, gain)| value * gain).sum())
    }
}

pub(super) fn add_scaled(sums: &mut [f64], values: &[f64], factor: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting.
fn invert(mut matrix: Vec<f64>, width: usize) -> Vec<f64> {
    for step in 0..width {
        let mut pivot_row = matrix[step * width..][..width].to_vec();
        let pivot = std::mem::replace(&mut pivot_row[step], 1.0);
        pivot_row.iter_mut().for_each(|cell| *cell /= pivot);
        for row in matrix.chunks_mut(width) {
            let factor = std::mem::take(&mut row[step]);
            add_scaled(row, &pivot_row, -factor);
        }
        matrix[step * width..][..width].copy_from_slice(&pivot_row);
    }
    matrix
}
