//! The band-pass of an octave, or of all of them: Butterworth, with four poles to each side.

use std::f64::consts::{PI, SQRT_2};

use rustfft::num_complex::Complex64;

use vep_samples::{Result, limits};

const SECTIONS: usize = 4;
/// An inaudible buzz on the input keeps a silent tail out of the slow denormal numbers.
const BUZZ: f64 = 1e-60;
/// Measured responses often hold more rumble below, or more noise above, than late reverberation between.
const BROADBAND_HERTZ: [f64; 2] = [40.0, 16_000.0];
/// Longer than the upper edge rings.
const RING_SECONDS: f64 = 0.001;
const OFFSET_SECONDS: f64 = 0.01;

pub(crate) struct OctaveFilter {
    /// The feedback of each section. All have a zero at 0 Hz and one at half the sample rate.
    feedback: [[f64; 2]; SECTIONS],
    gain: f64,
    width_hertz: f64,
    sample_rate: f64,
}

impl OctaveFilter {
    /// `None` if the band does not fit under half the sample rate.
    pub fn new(centre_hertz: f64, sample_rate: f64) -> Option<Self> {
        Self::between([centre_hertz / SQRT_2, centre_hertz * SQRT_2], sample_rate)
    }

    pub fn broadband(sample_rate: f64) -> Option<Self> {
        Self::between([BROADBAND_HERTZ[0], BROADBAND_HERTZ[1].min(0.4 * sample_rate)], sample_rate)
    }

    fn between(edges: [f64; 2], sample_rate: f64) -> Option<Self> {
        if edges[1] >= 0.49 * sample_rate || edges[1] <= edges[0] {
            return None;
        }
        let [low, high] = edges.map(|hertz| (PI * hertz / sample_rate).tan());
        let mut gain = 1.0;
        // Each pole of the low-pass prototype splits in two, and the bilinear transform takes those to the z plane.
        let feedback = std::array::from_fn(|section| {
            let angle = PI / 2.0 + PI * (2 * (section / 2) + 1) as f64 / (2 * SECTIONS) as f64;
            let half = Complex64::from_polar((high - low) / 2.0, angle);
            let split = (half * half - low * high).sqrt();
            let pole = if section % 2 == 0 { half + split } else { half - split };
            gain *= (high - low) / (1.0 - pole).norm_sqr();
            let pole = (1.0 + pole) / (1.0 - pole);
            [-2.0 * pole.re, pole.norm_sqr()]
        });
        Some(Self { feedback, gain, width_hertz: edges[1] - edges[0], sample_rate })
    }

    pub fn width_hertz(&self) -> f64 {
        self.width_hertz
    }

    /// When half the energy of its response to an impulse has passed.
    pub fn delay_frames(&self) -> usize {
        (0.92 * self.sample_rate / self.width_hertz).round() as usize
    }

    /// The square of each filtered sample.
    pub fn powers(&self, samples: &[f32]) -> Result<Vec<f64>> {
        self.square(samples.iter().map(|&sample| sample.into()), samples.len())
    }

    /// The same, but filtered from the end, so that a low edge rings ahead of the direct sound and not into the decay.
    pub fn powers_backwards(&self, samples: &[f32]) -> Result<Vec<f64>> {
        let [ring_frames, offset_frames] =
            [RING_SECONDS, OFFSET_SECONDS].map(|it| (it * self.sample_rate).ceil() as usize);
        let backwards = samples.iter().rev().map(|&sample| f64::from(sample));
        // A constant offset would start the filter with a step.
        let offset = backwards.clone().take(offset_frames).sum::<f64>() / offset_frames as f64;
        let inputs = backwards.map(|sample| sample - offset).chain(std::iter::repeat_n(0.0, ring_frames));
        let mut powers = self.square(inputs, samples.len() + ring_frames)?;
        // A direct sound in the first frame must not be lost ahead of it.
        let ahead: f64 = powers.drain(samples.len()..).sum();
        powers.reverse();
        powers.iter_mut().take(1).for_each(|first| *first += ahead);
        Ok(powers)
    }

    fn square(&self, inputs: impl Iterator<Item = f64>, frames: usize) -> Result<Vec<f64>> {
        let mut states = [[0.0; 2]; SECTIONS];
        let mut powers = limits::with_capacity(frames)?;
        powers.extend(inputs.enumerate().map(|(frame, input)| {
            let mut value = input * self.gain + if frame % 3 == 0 { BUZZ } else { 0.0 };
            for (state, [first, second]) in states.iter_mut().zip(self.feedback) {
                let output = value + state[0];
                *state = [state[1] - first * output, -value - second * output];
                value = output;
            }
            value * value
        }));
        Ok(powers)
    }
}

#[cfg(test)]
mod tests {
    use vep_harness::{impulse, sine};

    use super::*;

    #[test]
    fn it_passes_its_octave_and_has_the_stated_delay() {
        for centre in [63.0, 1000.0, 8000.0] {
            let filter = OctaveFilter::new(centre, 48_000.0).unwrap();
            let gain_db = |ratio: f64| {
                let powers = filter.powers(&sine(centre * ratio, 48_000, 96_000)).unwrap();
                10.0 * (powers[48_000..].iter().sum::<f64>() / 24_000.0).log10()
            };
            assert!(gain_db(1.0).abs() < 0.02);
            assert!((gain_db(SQRT_2) + 3.01).abs() < 0.05 && (gain_db(1.0 / SQRT_2) + 3.01).abs() < 0.05);
            assert!(gain_db(2.0) < -24.0 && gain_db(0.5) < -24.0);

            let powers = filter.powers(&impulse(0, 48_000)).unwrap();
            let share = powers[..=filter.delay_frames()].iter().sum::<f64>() / powers.iter().sum::<f64>();
            assert!((share - 0.5).abs() < 0.15, "{centre} Hz: {share}");
        }
    }
}
