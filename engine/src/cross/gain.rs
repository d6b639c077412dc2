//! The output's level. Every gain moves frame by frame, so none leaves a trace of the blocks.

use super::common::{QUANTUM, decay_per_frame, larger};
use super::limiter::Limiter;

const SWITCH_SECONDS: f64 = 0.02;
/// The amount counts as at least this long, or an event would open with a click.
const LEAST_AMOUNT_SECONDS: f64 = 0.001;
/// The thesis counts the amount in its blocks. Counted in frames, unrelated sounds would be inaudible.
const THESIS_BLOCK_FRAMES: f32 = 512.0;
const AMOUNT_RELEASE_SECONDS: f64 = 0.05;
const LOUDNESS_SECONDS: f64 = 0.5;
const BURST_SECONDS: f64 = 0.01;
/// A burst may have this many times the power that the output aims at.
const BURST_POWER: f64 = 8.0;
/// An input this far below the mean level begins to count as a pause with noise in it.
const PAUSE_LEVEL: f64 = 0.1;
/// Inputs that share less power than this, against white noises, have only leakage to raise.
const LEAST_OVERLAP: f64 = 1e-3;
/// Keeps silence from dividing by zero, and the averages out of the denormal numbers.
const TINY_POWER: f64 = 1e-60;

/// How the output is scaled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Normalize {
    /// The plain convolution.
    Off,
    /// Divided by the number of products in each frame, counted in blocks of 512, and never above full scale.
    Amount,
    /// At the inputs' mean level, and never above full scale.
    Automatic,
}

pub(super) struct Gain {
    sample_rate: f64,
    mode: Option<Normalize>,
    /// The mode that is fading out, and for how many more frames.
    leaving: Option<(Normalize, usize)>,
    /// Follows the amount up at once, and down slowly.
    divisor: f32,
    divisor_decay: f32,
    limiter: Limiter,
    automatic: Automatic,
}

impl Gain {
    pub(super) fn new(sample_rate: f64) -> Self {
        let divisor_decay = decay_per_frame(AMOUNT_RELEASE_SECONDS, sample_rate) as f32;
        let (limiter, automatic) = (Limiter::steady(sample_rate), Automatic::new(sample_rate));
        Self { sample_rate, mode: None, leaving: None, divisor: 0.0, divisor_decay, limiter, automatic }
    }

    /// Scales at most a quantum.
    pub(super) fn apply(&mut self, wanted: Normalize, inputs: [&[f32]; 2], amounts: &mut [f32], output: &mut [f32]) {
        let switch_frames = (SWITCH_SECONDS * self.sample_rate) as usize + 1;
        let mut mode = *self.mode.get_or_insert(wanted);
        if mode != wanted && self.leaving.is_none() {
            (self.leaving, self.mode, mode) = (Some((mode, switch_frames)), Some(wanted), wanted);
            match wanted {
                Normalize::Off => {}
                Normalize::Amount => self.limiter = Limiter::steady(self.sample_rate),
                Normalize::Automatic => self.automatic = Automatic::new(self.sample_rate),
            }
        }
        if mode == Normalize::Off && self.leaving.is_none() {
            self.divisor = 0.0;
            return;
        }
        self.smooth(amounts);
        let Some((old_mode, frames_left)) = self.leaving else { return self.scale(mode, inputs, amounts, output) };
        let old = &mut [0.0; QUANTUM][..output.len()];
        old.copy_from_slice(output);
        self.scale(old_mode, inputs, amounts, old);
        self.scale(mode, inputs, amounts, output);
        for ((sample, old), left) in output.iter_mut().zip(&*old).zip((1..=frames_left).rev()) {
            *sample += (old - *sample) * (left as f32 / switch_frames as f32);
        }
        self.leaving = (frames_left > output.len()).then(|| (old_mode, frames_left - output.len()));
    }

    fn smooth(&mut self, amounts: &mut [f32]) {
        let least = ((LEAST_AMOUNT_SECONDS * self.sample_rate) as f32).max(1.0);
        let mut divisor = self.divisor;
        for amount in amounts {
            divisor = larger(divisor * self.divisor_decay, larger(*amount, least));
            *amount = divisor;
        }
        self.divisor = divisor;
    }

    fn scale(&mut self, mode: Normalize, inputs: [&[f32]; 2], divisors: &[f32], output: &mut [f32]) {
        match mode {
            Normalize::Off => {}
            Normalize::Amount => {
                for (sample, divisor) in output.iter_mut().zip(divisors) {
                    *sample = self.limiter.limit((*sample / larger(divisor / THESIS_BLOCK_FRAMES, 1.0)).into());
                }
            }
            Normalize::Automatic => self.automatic.scale(inputs, divisors, output),
        }
    }
}

/// Compares the power of the inputs with that of the convolution. Both are averaged over the
/// same time, so the gain does not rise while a sound dies away.
struct Automatic {
    input_powers: [f64; 2],
    power: f64,
    burst_power: f64,
    limiter: Limiter,
    loudness_decay: f64,
    burst_decay: f64,
}

impl Automatic {
    fn new(sample_rate: f64) -> Self {
        Self {
            input_powers: [0.0; 2],
            power: 0.0,
            burst_power: 0.0,
            limiter: Limiter::quick(sample_rate),
            loudness_decay: decay_per_frame(LOUDNESS_SECONDS, sample_rate),
            burst_decay: decay_per_frame(BURST_SECONDS, sample_rate),
        }
    }

    fn scale(&mut self, [a, b]: [&[f32]; 2], divisors: &[f32], output: &mut [f32]) {
        let average = |power: &mut f64, decay: f64, sample: f64| {
            *power = *power * decay + (1.0 - decay) * (sample * sample + TINY_POWER);
        };
        for (((output, divisor), &a), &b) in output.iter_mut().zip(divisors).zip(a).zip(b) {
            // Unrelated products add up in power, so this level hardly depends on the amount.
            let sample = f64::from(*output / divisor.sqrt());
            average(&mut self.input_powers[0], self.loudness_decay, a.into());
            average(&mut self.input_powers[1], self.loudness_decay, b.into());
            average(&mut self.power, self.loudness_decay, sample);
            average(&mut self.burst_power, self.burst_decay, sample);

            let [level_a, level_b] = self.input_powers.map(f64::sqrt);
            let mean = 0.5 * (level_a + level_b);
            let presence = (level_a.min(level_b) / (PAUSE_LEVEL * mean)).min(1.0);
            let least_power = LEAST_OVERLAP * self.input_powers[0] * self.input_powers[1];
            let power = larger(larger(self.power, self.burst_power * (1.0 / BURST_POWER)), least_power);
            *output = self.limiter.limit(sample * mean * presence * presence / power.sqrt());
        }
    }
}
