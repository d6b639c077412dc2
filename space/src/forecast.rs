//! Which entries a unit will probably want next.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use crate::geometry::{Map, Point};

/// How far ahead the path is followed.
const HORIZON_SECONDS: f64 = 0.05;
const MAX_STEPS_AHEAD: usize = 8;
/// A head keeps its course better than its speed, so distance along the course counts for less.
const ALONG_COURSE: f64 = 0.25;
/// Each step ahead counts as this share of a step off the path. So the faster the head, the
/// more sparsely its path is read.
const DOUBT_PER_STEP: f64 = 0.03;

/// A unit's last three places.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    /// The latest first.
    places: [Point; 3],
    step_seconds: f64,
}

impl Motion {
    pub fn still(at: Point) -> Self {
        Self { places: [at; 3], step_seconds: f64::INFINITY }
    }

    pub fn advance(&mut self, to: Point, after_seconds: f64) {
        *self = Self { places: [to, self.places[0], self.places[1]], step_seconds: after_seconds };
    }

    /// Places that the unit may go to, each with the steps that it takes to get there.
    fn guesses(&self) -> impl Iterator<Item = (Point, usize)> {
        let [now, before, earlier] = self.places;
        let step = now - before;
        let count = ((HORIZON_SECONDS / self.step_seconds) as usize).clamp(2, MAX_STEPS_AHEAD);
        let steady = (1..=count).map(move |steps| (now + step * steps as f64, steps));
        let accelerating = now + step + (step - (before - earlier));
        [(accelerating, 1), (now, 2)].into_iter().chain(steady)
    }
}

/// Up to `limit` entries, the likeliest first: the cells around each guess, growing outward.
pub(crate) fn forecast(map: &dyn Map, motion: &Motion, limit: usize) -> Vec<u32> {
    let step = motion.places[0] - motion.places[1];
    let course = if step.length() > 0.0 { step.normalized() } else { step };
    let squeezed = |offset: Point| offset - course * ((1.0 - ALONG_COURSE) * offset.dot(course));
    let guesses: Vec<_> =
        motion.guesses().map(|(at, steps)| (map.project(at), DOUBT_PER_STEP * step.length() * steps as f64)).collect();
    // Costs are not negative, so they are ordered as their bits are.
    let starts =
        guesses.iter().enumerate().map(|(guess, &(at, doubt))| Reverse((doubt.to_bits(), map.cell(at), guess)));
    let mut frontier: BinaryHeap<_> = starts.collect();
    let mut visited = HashSet::with_capacity(2 * limit);
    let mut entries = Vec::with_capacity(limit + 2);
    while entries.len() < limit
        && let Some(Reverse((_, cell, guess))) = frontier.pop()
    {
        if !visited.insert(cell) {
            continue;
        }
        for corner in map.corners(cell) {
            if !entries.contains(&corner) {
                entries.push(corner);
            }
        }
        let (at, doubt) = guesses[guess];
        for (next, ends) in map.borders(cell) {
            let cost = doubt + distance_from_origin(ends.map(|end| squeezed(end - at)));
            frontier.push(Reverse((cost.to_bits(), next, guess)));
        }
    }
    entries.truncate(limit);
    entries
}

fn distance_from_origin([start, end]: [Point; 2]) -> f64 {
    let edge = end - start;
    let along = -start.dot(edge) / edge.dot(edge).max(f64::MIN_POSITIVE);
    (start + edge * along.clamp(0.0, 1.0)).length()
}

#[cfg(test)]
mod tests {
    use super::super::geometry::map_directions;
    use super::*;

    fn azimuths_ahead(step_degrees: f64) -> Vec<u32> {
        let ring = map_directions((0..360).map(|azimuth| Point::toward(f64::from(azimuth), 0.0)).collect());
        let mut motion = Motion::still(Point::toward(100.5 - 2.0 * step_degrees, 0.0));
        motion.advance(Point::toward(100.5 - step_degrees, 0.0), 1.0 / 60.0);
        motion.advance(Point::toward(100.5, 0.0), 1.0 / 60.0);
        let mut azimuths = forecast(&*ring.0, &motion, 16);
        azimuths.sort_unstable();
        azimuths
    }

    #[test]
    fn a_still_head_gets_its_neighbours_on_both_sides() {
        assert_eq!(azimuths_ahead(0.0), (93..109).collect::<Vec<_>>());
    }

    #[test]
    fn a_turning_head_gets_what_lies_ahead_and_more_sparsely_when_fast() {
        let (slow, fast) = (azimuths_ahead(-2.0), azimuths_ahead(12.0));
        assert!(slow.iter().filter(|&&azimuth| azimuth < 100).count() >= 10, "{slow:?}");
        assert!([112, 113, 123, 124].iter().all(|azimuth| fast.contains(azimuth)), "{fast:?}");
        assert!(!fast.contains(&106) && !fast.contains(&118), "{fast:?}");
    }
}
