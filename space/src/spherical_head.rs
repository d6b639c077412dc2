//! The built-in head: a rigid sphere with an ear on each side.
//!
//! Each ear gets the delay of the path around the sphere, and a shelf of one pole and one zero
//! for its shadow, after C. P. Brown and R. O. Duda, "A structural model for binaural sound
//! synthesis" (1998).

use std::f64::consts::{FRAC_PI_2, PI};

use vep_engine::Taps;

use crate::{Point, delay};

pub(crate) const RADIUS_METRES: f64 = 0.0875;
pub(crate) const METRES_PER_SECOND: f64 = 343.0;
const RADIUS_SECONDS: f64 = RADIUS_METRES / METRES_PER_SECOND;
/// The treble is weakest at this angle from the ear; right opposite, the paths add up again.
const DEEPEST_SHADOW_RADIANS: f64 = PI * 150.0 / 180.0;
const DEEPEST_SHADOW_GAIN: f64 = 0.1;
/// The longest path, and then the shelf's decay to -110 dB.
const LENGTH_SECONDS: f64 = 0.0024;

/// It has no outer ears, so it tells left from right, but not front from back or up from down.
#[derive(Clone, Copy, Debug)]
pub struct SphericalHead {
    sample_rate: f64,
}

impl SphericalHead {
    /// Computes its responses at this rate, in hertz.
    pub fn new(sample_rate: f64) -> Self {
        Self { sample_rate }
    }

    /// The length of every response.
    pub fn frames(&self) -> usize {
        (LENGTH_SECONDS * self.sample_rate) as usize + delay::TAPS
    }

    /// When sound reaches the centre of the head.
    pub fn latency_frames(&self) -> f64 {
        RADIUS_SECONDS * self.sample_rate + delay::LEAD as f64
    }

    /// The left and the right ear's response to a source in `direction`, which may have any length.
    pub fn response(&self, direction: Point) -> Vec<Vec<f32>> {
        crate::blend::samples(&self.taps(direction))
    }

    /// The same, computed on demand and with no allocation.
    pub fn taps(&self, direction: Point) -> impl Taps + use<> {
        let from_left = direction.normalized().y.clamp(-1.0, 1.0).acos();
        Ears { ears: [from_left, PI - from_left].map(|angle| self.ear(angle)), frames: self.frames() }
    }

    fn ear(&self, radians_from_ear: f64) -> Ear {
        let path_radii = match radians_from_ear {
            lit @ ..FRAC_PI_2 => 1.0 - lit.cos(),
            shadowed => 1.0 + shadowed - FRAC_PI_2,
        };
        let swing = 1.0 - DEEPEST_SHADOW_GAIN / 2.0;
        let treble = 2.0 - swing + swing * (PI * radians_from_ear / DEEPEST_SHADOW_RADIANS).cos();
        // The bilinear transform of (1 + treble · sτ) / (1 + sτ), where τ is half the radius.
        let radius_frames = RADIUS_SECONDS * self.sample_rate;
        let [now, before, decay] = [1.0 + treble * radius_frames, 1.0 - treble * radius_frames, radius_frames - 1.0]
            .map(|coefficient| (coefficient / (1.0 + radius_frames)) as f32);
        let (start, fraction) = delay::split((path_radii * radius_frames) as f32);
        let whole = || std::array::from_fn(|tap| if tap == delay::LEAD { 1.0 } else { 0.0 });
        let impulse = fraction.map_or_else(whole, |fraction| delay::impulse(fraction, 1.0));
        let (mut last_input, mut output) = (0.0, 0.0);
        let attack = std::array::from_fn(|tap| {
            let input = impulse.get(tap).copied().unwrap_or(0.0);
            output = now * input + before * last_input + decay * output;
            last_input = input;
            output
        });
        Ear { start: start as usize, attack, decay }
    }
}

struct Ear {
    start: usize,
    attack: [f32; delay::TAPS + 1],
    /// After the attack, each tap is the one before times this.
    decay: f32,
}

struct Ears {
    ears: [Ear; 2],
    frames: usize,
}

impl Taps for Ears {
    fn channels(&self) -> usize {
        self.ears.len()
    }

    fn frames(&self) -> usize {
        self.frames
    }

    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]) {
        let ear = &self.ears[channel];
        let mut tap = 0.0;
        samples.fill(0.0);
        for frame in ear.start..start + samples.len() {
            tap = ear.attack.get(frame - ear.start).copied().unwrap_or(tap * ear.decay);
            if frame >= start {
                samples[frame - start] = tap;
            }
        }
    }
}
