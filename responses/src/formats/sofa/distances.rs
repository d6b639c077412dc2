//! Sorts out the measurements of a SOFA file that share a direction and differ in distance.

use std::collections::HashSet;

use vep_space::cluster;

use super::points::{FRONT, length, unit};
use super::scene::{Pick, Scene};
use crate::formats::choice::count_of;

/// Positions in whole millimetres are this exact, close to the head.
const SAME_DIRECTION_DEGREES: f64 = 0.25;
/// Distances that differ by less than this share are the same.
const SAME_DISTANCE: f64 = 0.01;
/// A distance with so many directions was measured as a set of its own.
const MIN_SHELL_DIRECTIONS: usize = 3;

/// Measurements as the listener hears them.
pub(super) struct Distances {
    /// In each direction, those at the wanted distance.
    pub kept: Vec<Pick>,
    pub others: Vec<Pick>,
    /// How many different directions there are.
    pub directions: usize,
    /// Whether the others make whole shells around the head, and are not stray sources in a room.
    pub has_shells: bool,
}

impl Distances {
    /// Keeps the closest to `metres`, or the farthest.
    pub fn new(scene: &Scene, picks: &[Pick], metres: Option<f64>) -> Self {
        let heard: Vec<_> = picks.iter().map(|&pick| scene.heard(pick)).collect();
        let units = heard.iter().map(|&heard| unit(heard).unwrap_or(FRONT));
        let numbers = cluster(units, SAME_DIRECTION_DEGREES.to_radians());
        let miss = |at: usize| metres.map_or(-length(heard[at]), |metres| (length(heard[at]) - metres).abs());
        let mut least = vec![f64::INFINITY; count_of(numbers.iter().copied())];
        for (at, &number) in numbers.iter().enumerate() {
            least[number as usize] = miss(at).min(least[number as usize]);
        }
        let slack = |at: usize| if metres.is_some() { 1e-3 } else { (SAME_DISTANCE * length(heard[at])).max(1e-3) };
        let (kept, others): (Vec<usize>, Vec<usize>) =
            (0..picks.len()).partition(|&at| miss(at) <= least[numbers[at] as usize] + slack(at));

        let radii = others.iter().map(|&at| [length(heard[at]).max(1e-3).ln(), 0.0, 0.0]);
        let shells = cluster(radii, 5.0 * SAME_DISTANCE);
        let mut sizes = vec![0; count_of(shells.iter().copied())];
        let spots: HashSet<_> = shells.iter().zip(&others).map(|(&shell, &at)| (shell, numbers[at])).collect();
        spots.into_iter().for_each(|(shell, _)| sizes[shell as usize] += 1);
        let picked = |places: Vec<usize>| places.into_iter().map(|at| picks[at]).collect();
        Self {
            kept: picked(kept),
            others: picked(others),
            directions: least.len(),
            has_shells: sizes.into_iter().any(|size| size >= MIN_SHELL_DIRECTIONS),
        }
    }
}

/// The distances that the file gives for these measurements, rising.
pub(super) fn rising_metres(scene: &Scene, picks: &[Pick]) -> Vec<f64> {
    let mut metres: Vec<f64> = picks.iter().filter_map(|&pick| scene.distance_metres(pick)).collect();
    metres.sort_unstable_by(f64::total_cmp);
    metres
}
