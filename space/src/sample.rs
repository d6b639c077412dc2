//! A few entries that stand for a whole set, each with a weight.

use std::collections::BTreeMap;

use crate::description::{Direction, Positions};
use crate::geometry::{Point, spiral};
use crate::set::Set;

impl Positions {
    /// Up to `size` entries, spread evenly. The weight of a direction grows with the area that it is nearest to.
    pub fn sample(&self, size: usize) -> Vec<(usize, f64)> {
        match self {
            Self::Source(directions) | Self::Head(directions) => of_directions(directions, size),
            Self::Indexed(indices) => of_row(indices.len(), size),
        }
    }
}

impl Set {
    /// The channels and weights of [`Positions::sample`]. A set that is read on demand gives those that never leave memory.
    pub fn sample_in_memory(&self, size: usize) -> impl Iterator<Item = (Vec<Vec<f32>>, f64)> {
        let entries = match self.directions() {
            _ if !self.is_whole() => self.anchors.iter().map(|&entry| (entry as usize, 1.0)).collect(),
            [] => of_row(self.entries(), size),
            directions => of_directions(directions, size),
        };
        entries.into_iter().filter_map(|(entry, weight)| Some((self.cache.get(entry as u32)?.to_channels(), weight)))
    }
}

fn of_row(count: usize, size: usize) -> Vec<(usize, f64)> {
    let size = size.min(count);
    (0..size).map(|step| (step * count / size, 1.0)).collect()
}

fn of_directions(directions: &[Direction], size: usize) -> Vec<(usize, f64)> {
    let points: Vec<_> = directions.iter().map(|at| Point::toward(at.azimuth_degrees, at.elevation_degrees)).collect();
    let mut weights = BTreeMap::new();
    for aim in spiral(size) {
        let distances = points.iter().map(|point| point.distance_squared(aim)).enumerate();
        if let Some((nearest, _)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
            *weights.entry(nearest).or_insert(0.0) += 1.0;
        }
    }
    weights.into_iter().collect()
}
