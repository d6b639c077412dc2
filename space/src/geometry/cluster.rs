//! Tells which points are the same, but for rounding and jitter.

use std::collections::HashMap;

/// A number for each point, counted from 0 in order of first appearance.
///
/// A point gets the number of the earliest cluster whose first point lies within `tolerance`.
/// Rounding to a grid would not do: it parts neighbours on either side of a grid line.
///
/// ```
/// let points = [[0.999, 0.0, 0.0], [5.0, 0.0, 0.0], [1.001, 0.0, 0.0]];
/// assert_eq!(vep_space::cluster(points, 0.01), [0, 1, 0]);
/// ```
pub fn cluster(points: impl IntoIterator<Item = [f64; 3]>, tolerance: f64) -> Vec<u32> {
    // Cells this wide hold few clusters, and most points are near no other cell than their own.
    let cell_of = |value: f64| (value / (8.0 * tolerance)).round() as i64;
    // Each cluster's first point, and the cluster that began before it in the same cell.
    let mut clusters: Vec<([f64; 3], Option<u32>)> = Vec::new();
    let mut latest_in_cell: HashMap<[i64; 3], u32> = HashMap::new();
    let mut previous = None;
    let number_of = |point: [f64; 3]| {
        if let Some((_, number)) = previous.filter(|&(earlier, _)| earlier == point) {
            return number;
        }
        let [xs, ys, zs] = point.map(|value| [cell_of(value - tolerance), cell_of(value + tolerance)]);
        let span = |[low, high]: [i64; 2]| std::iter::once(low).chain((high != low).then_some(high));
        let cells = span(xs).flat_map(|x| span(ys).flat_map(move |y| span(zs).map(move |z| [x, y, z])));
        let nearby = cells.flat_map(|cell| {
            std::iter::successors(latest_in_cell.get(&cell).copied(), |&number| clusters[number as usize].1)
        });
        let is_near = |&number: &u32| {
            let apart = clusters[number as usize].0.iter().zip(point).map(|(a, b)| (a - b) * (a - b));
            apart.sum::<f64>() <= tolerance * tolerance
        };
        let number = nearby.filter(is_near).min().unwrap_or_else(|| {
            let number = clusters.len() as u32;
            clusters.push((point, latest_in_cell.insert(point.map(cell_of), number)));
            number
        });
        previous = Some((point, number));
        number
    };
    points.into_iter().map(number_of).collect()
}
