//! The filter that moves a source from where its set was measured to another distance.

use std::f64::consts::PI;

use super::{air, near_field};
use crate::{Pose, Set, SetKind};

/// A nearer source would touch the head, and is held here.
const MIN_METRES: f64 = 0.15;
const MAX_METRES: f64 = 10_000.0;
/// Neither ear is ever raised by more than this, at any frequency: 20 dB.
const MAX_GAIN: f64 = 10.0;
/// For a set that does not say how far away it was measured.
const ASSUMED_METRES: f64 = 1.0;
const GLIDE_SECONDS: f64 = 0.02;

/// Where a source is to be heard.
#[derive(Clone, Copy, Default, PartialEq)]
struct Placing {
    /// 0 for a set that plays as it was measured. The other fields then do not matter.
    metres: f64,
    measured_metres: f64,
    pose: Pose,
    /// A set by head orientation does not tell where its source is.
    has_near_field: bool,
}

/// For each ear, the bass's gain, the treble's gain and the air's pole.
type Coefficients = [[f32; 2]; 3];

const UNCHANGED: Coefficients = [[1.0; 2], [1.0; 2], [0.0; 2]];

/// Filters the two ears of one source. In each block: `place`, then `process`.
pub struct Distance {
    sample_rate: f64,
    /// `None` before the first, which applies at once.
    placing: Option<Placing>,
    now: Coefficients,
    target: Coefficients,
    frames_left: usize,
    /// The gain of the shelf's low-pass.
    shelf_gain: f32,
    shelf_state: [f32; 2],
    air_states: [[f32; 2]; air::POLES],
}

impl Distance {
    /// It changes nothing until it is given a distance.
    pub fn new(sample_rate: f64) -> Self {
        let tangent = (PI * (near_field::SHELF_HZ / sample_rate).min(0.25)).tan();
        Self {
            sample_rate,
            placing: None,
            now: UNCHANGED,
            target: UNCHANGED,
            frames_left: 0,
            shelf_gain: (tangent / (1.0 + tangent)) as f32,
            shelf_state: [0.0; 2],
            air_states: [[0.0; 2]; _],
        }
    }

    /// Glides to so many metres from the centre of the head. At 0 or less the set plays as it was measured, and NaN
    /// keeps the last value. No set stands for the built-in head; one set fades to another in `fade_frames`.
    #[inline]
    pub fn place(&mut self, metres: f64, pose: Pose, set: Option<&Set>, fade_frames: usize) {
        let last = self.placing.unwrap_or_default();
        let placing = match if metres.is_nan() { last.metres } else { metres } {
            ..=0.0 => Placing::default(),
            metres => Placing {
                metres,
                measured_metres: set.and_then(Set::distance_metres).unwrap_or(ASSUMED_METRES),
                pose: pose.or(last.pose),
                has_near_field: set.is_none_or(|set| set.kind() == SetKind::Source),
            },
        };
        match self.placing.replace(placing) {
            Some(before) if before == placing => {}
            Some(before) => self.glide(before, placing, fade_frames),
            None => [self.now, self.target] = [coefficients(placing, self.sample_rate); 2],
        }
    }

    fn glide(&mut self, from: Placing, to: Placing, fade_frames: usize) {
        self.target = coefficients(to, self.sample_rate);
        // The gain for a new set must not reach the old one while that is still loud.
        let is_new_set = from.metres > 0.0 && to.metres > 0.0 && from.measured_metres != to.measured_metres;
        let frames = ((GLIDE_SECONDS * self.sample_rate).ceil() as usize).max(if is_new_set { fade_frames } else { 0 });
        self.frames_left = self.frames_left.max(frames);
    }

    /// Whether `process` would leave the ears as they are.
    #[inline]
    pub fn is_off(&self) -> bool {
        self.frames_left == 0 && self.now == UNCHANGED
    }

    /// Filters a block of each ear.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let mut end = self.target;
        if self.frames_left > frames {
            let share = frames as f32 / self.frames_left as f32;
            let pairs = end.as_flattened_mut().iter_mut().zip(self.now.as_flattened());
            pairs.for_each(|(end, now)| *end = now + (*end - now) * share);
        }
        let (start, mut shelf, mut air) = (self.now, self.shelf_state, self.air_states);
        for (frame, samples) in left.iter_mut().zip(right).enumerate() {
            let passed = (frame + 1) as f32 / frames as f32;
            let mut values = [*samples.0, *samples.1];
            for (ear, value) in values.iter_mut().enumerate() {
                let [bass, treble, pole] = [0, 1, 2].map(|n| start[n][ear] + (end[n][ear] - start[n][ear]) * passed);
                for state in &mut air {
                    *value = (1.0 - pole) * *value + pole * state[ear];
                    state[ear] = *value;
                }
                let low = self.shelf_gain * *value + (1.0 - self.shelf_gain) * shelf[ear];
                shelf[ear] = 2.0 * self.shelf_gain * *value + (1.0 - 2.0 * self.shelf_gain) * shelf[ear];
                *value = treble * *value + (bass - treble) * low;
            }
            [*samples.0, *samples.1] = values;
        }
        (self.now, self.frames_left) = (end, self.frames_left.saturating_sub(frames));
        (self.shelf_state, self.air_states) = if self.is_off() { Default::default() } else { (shelf, air) };
    }
}

fn coefficients(Placing { metres, measured_metres, pose, has_near_field }: Placing, sample_rate: f64) -> Coefficients {
    if metres <= 0.0 {
        return UNCHANGED;
    }
    let [wanted, measured] = [metres, measured_metres].map(|metres| metres.clamp(MIN_METRES, MAX_METRES));
    let leftward = has_near_field.then(|| pose.source_from_head().y);
    let ears = [1.0, -1.0].map(|side| {
        let gains_at = |metres| leftward.map_or([1.0; 2], |leftward| near_field::gains(metres, side * leftward));
        let (there, here) = (gains_at(measured), gains_at(wanted));
        [0, 1].map(|band| here[band] / there[band])
    });
    // One factor for both ears, so that their difference goes on growing where the level stops.
    let level = (measured / wanted).min(MAX_GAIN / ears.as_flattened().iter().fold(0.0, |most, gain| gain.max(most)));
    let band = |band: usize| ears.map(|ear| (level * ear[band]) as f32);
    [band(0), band(1), [air::pole(wanted - measured, sample_rate) as f32; 2]]
}
