//! Groups a SOFA file's measurements by seat and by source, and finds out what moves within a group.

use vep_space::cluster;

use super::points::{FRONT, Vector, dot, length, unit};
use super::scene::{Pick, SEAT_METRES, Scene};
use crate::formats::choice::{count_of, numbered};

/// Loudspeakers that are closer than this are one, unless they were measured in the same way.
const SOURCE_METRES: f64 = 0.05;
/// Nothing tells places apart that are closer than this.
const FINEST_METRES: f64 = 0.004;
const SAME_VIEW_DEGREES: f64 = 0.5;
/// A head that moves less than this may have been meant to keep still.
const SURE_TURN_DEGREES: f64 = 5.0;

/// A number for each measurement, counted from 0 in order of first appearance.
pub(super) struct Groups {
    pub seats: Vec<u32>,
    pub sources: Vec<u32>,
    /// Whether the head turns while seat and source stay.
    pub head_turns: bool,
}

impl Groups {
    pub fn new(scene: &Scene, picks: &[Pick]) -> Self {
        let all =
            |vector: fn(&Scene, Pick) -> Vector| picks.iter().map(|&pick| vector(scene, pick)).collect::<Vec<_>>();
        let (views, listeners, places) = (all(Scene::view), all(Scene::listener), all(Scene::source));
        let near = |points: &[Vector], tolerance: f64| cluster(points.iter().copied(), tolerance);
        let view_numbers = near(&views, SAME_VIEW_DEGREES.to_radians());
        let mut sources = near(&places, SOURCE_METRES);

        let mut seats = near(&listeners, SEAT_METRES);
        if listeners.iter().any(|&listener| listener != listeners[0]) {
            let rest = paired(&view_numbers, &sources);
            for metres in [SOURCE_METRES, 4.0 * FINEST_METRES, FINEST_METRES] {
                refine(&mut seats, &rest, || near(&listeners, metres));
            }
        }
        let rest = paired(&view_numbers, &seats);
        refine(&mut sources, &rest, || near(&places, FINEST_METRES));
        // A loudspeaker that was turned round is another emitter.
        refine(&mut sources, &rest, || near(&all(Scene::source_view), SAME_VIEW_DEGREES.to_radians()));
        let head_turns = head_turns(&views, &paired(&seats, &sources));
        Self { seats, sources, head_turns }
    }

    /// Whether most measurements share their seat with another source.
    pub fn seats_hear_several(&self) -> bool {
        let firsts = firsts(&self.seats);
        let mut hears_several = vec![false; firsts.len()];
        for (&seat, &source) in self.seats.iter().zip(&self.sources) {
            hears_several[seat as usize] |= source != self.sources[firsts[seat as usize]];
        }
        2 * self.seats.iter().filter(|&&seat| hears_several[seat as usize]).count() > self.seats.len()
    }

    /// Whether the head turns on a level table before an arc or a pole of loudspeakers, each at its own
    /// elevation. That is a way to measure a sphere of directions.
    pub fn is_turntable(&self, scene: &Scene, picks: &[Pick]) -> bool {
        let paths: Vec<Vector> = firsts(&self.sources).into_iter().map(|first| scene.path(picks[first])).collect();
        let is_level = |&pick: &Pick| scene.view(pick)[2].abs() < 2f64.to_radians();
        if paths.len() < 2 || count_of(self.seats.iter().copied()) > 1 || !picks.iter().all(is_level) {
            return false;
        }
        let first = paths[0];
        let on_pole = paths.iter().all(|path| (path[0] - first[0]).hypot(path[1] - first[1]) < SOURCE_METRES);
        let on_sphere = paths.iter().all(|&path| (length(path) - length(first)).abs() < 0.1 * length(first));
        let directions = || paths.iter().map(|&path| unit(path).unwrap_or(FRONT));
        let widest = directions().max_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1]))).unwrap_or(FRONT);
        let in_one_plane = directions().all(|own| (own[0] * widest[1] - own[1] * widest[0]).abs() < 0.05);
        let heights = directions().map(|own| [own[2].clamp(-1.0, 1.0).asin().to_degrees(), 0.0, 0.0]);
        let elevations = count_of(cluster(heights, 1.0));
        // An arc that goes over the top has most of its elevations twice.
        let is_arc = in_one_plane && elevations > 1 && 2 * elevations >= paths.len();
        (on_pole || on_sphere) && (is_arc || (elevations == paths.len() && elevations > 2))
    }
}

/// A number for each different pair.
fn paired(a: &[u32], b: &[u32]) -> Vec<u32> {
    match (a.iter().all(|&number| number == 0), b.iter().all(|&number| number == 0)) {
        (true, _) => b.to_vec(),
        (_, true) => a.to_vec(),
        _ => numbered(a.iter().zip(b)),
    }
}

/// Where each number first appears.
fn firsts(numbers: &[u32]) -> Vec<usize> {
    let mut firsts = Vec::new();
    for (at, &number) in numbers.iter().enumerate() {
        if number as usize == firsts.len() {
            firsts.push(at);
        }
    }
    firsts
}

/// How often the commonest number appears.
fn largest_group(numbers: &[u32]) -> usize {
    let mut sizes = vec![0; count_of(numbers.iter().copied())];
    numbers.iter().for_each(|&number| sizes[number as usize] += 1);
    sizes.into_iter().max().unwrap_or(0)
}

/// Splits `groups` by `finer` if that tells apart measurements which agree in their group and in the `rest`.
///
/// Two seats 10 cm apart, with the same 72 yaws at each, are split into 2. A head that wandered
/// 10 cm while it turned is not, since no yaw comes twice. Nor is one that did so twice, since that
/// would make far more groups than the 2 that are needed.
fn refine(groups: &mut Vec<u32>, rest: &[u32], finer: impl FnOnce() -> Vec<u32>) {
    let clashes = |pairs: &[u32]| pairs.len() - count_of(pairs.iter().copied());
    let pairs = paired(groups, rest);
    if clashes(&pairs) == 0 {
        return;
    }
    let split = paired(groups, &finer());
    let needed = count_of(groups.iter().copied()) * largest_group(&pairs);
    if 2 * clashes(&paired(&split, rest)) <= clashes(&pairs) && count_of(split.iter().copied()) <= needed {
        *groups = split;
    }
}

/// Whether the view varies within the groups of most measurements, and by more than jitter.
fn head_turns(views: &[Vector], groups: &[u32]) -> bool {
    let firsts = firsts(groups);
    let mut least_cosines = vec![1.0f64; firsts.len()];
    for (&view, &group) in views.iter().zip(groups) {
        let least = &mut least_cosines[group as usize];
        *least = least.min(dot(view, views[firsts[group as usize]]));
    }
    let turn_by = |degrees: f64| {
        let turning = groups.iter().filter(|&&group| least_cosines[group as usize] < degrees.to_radians().cos());
        2 * turning.count() > groups.len()
    };
    if firsts.len() == 1 {
        return turn_by(0.001);
    }
    // Small turns were meant if they are the same few in every group.
    let are_planned = || (3..=largest_group(groups)).contains(&count_of(cluster(views.iter().copied(), 1e-4)));
    turn_by(SURE_TURN_DEGREES) || (turn_by(SAME_VIEW_DEGREES + 0.4) && are_planned())
}
