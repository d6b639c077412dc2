//! Changes the rate of an impulse response, or delays it by a fraction of a frame.
//!
//! A response is not a signal: its *frequency response* must keep its gain, so the taps are scaled
//! by the ratio of the rates, and it must not be delayed, so the ringing that band-limiting puts
//! before the first tap has nowhere to go. The module `fold` deals with that.

mod fold;
mod sinc;

use fold::Fold;
use sinc::{HALF_WIDTH, sinc};

use crate::refuse;
use crate::{Result, limits};

const KAISER_BETA: f64 = 10.0;
/// With this many phases a frame, linear interpolation between them errs by less than -100 dB.
const PHASES: f64 = 512.0;
const LANES: usize = 16;
const MAX_RATIO: f64 = 256.0;

/// Reusable for any number of channels, from any thread.
pub struct Resampler {
    /// Output frames per input frame.
    ratio: f64,
    /// Taps to each side, in input frames.
    reach: usize,
    phases: usize,
    /// `phases + 1` rows of `2 * reach` taps.
    table: Vec<f32>,
    fold: Fold,
}

impl Resampler {
    /// Refuses rates outside the limits.
    pub fn new(source_rate: f64, target_rate: f64) -> Result<Self> {
        let ratio = target_rate / source_rate;
        if !(1.0 / MAX_RATIO..=MAX_RATIO).contains(&ratio) {
            refuse!("cannot resample from {source_rate} to {target_rate} Hz: the limit is a factor of {MAX_RATIO}");
        }
        let bandwidth = ratio.min(1.0);
        let half_width = HALF_WIDTH / bandwidth;
        let reach = (half_width.ceil() as usize).next_multiple_of(LANES / 2);
        // If every output falls on a phase, as between the usual rates, none needs interpolating.
        let fewest = (PHASES * bandwidth).ceil() as usize;
        let is_exact = |&phases: &usize| {
            let step = phases as f64 / ratio;
            (step - step.round()).abs() < 1e-9
        };
        let phases = (fewest..2 * fewest).find(is_exact).unwrap_or(fewest);

        let mut table = limits::with_capacity((phases + 1) * 2 * reach)?;
        let scale = bandwidth / ratio / bessel_i0(KAISER_BETA);
        for phase in 0..=phases {
            table.extend((0..2 * reach).map(|tap| {
                let time = (reach - 1) as f64 - tap as f64 + phase as f64 / phases as f64;
                let inside = 1.0 - (time / half_width).powi(2);
                if inside <= 0.0 {
                    return 0.0;
                }
                (scale * sinc(bandwidth * time) * bessel_i0(KAISER_BETA * inside.sqrt())) as f32
            }));
        }
        Ok(Self { ratio, reach, phases, table, fold: Fold::new(source_rate, target_rate) })
    }

    /// The length of what [`process`](Self::process) returns. The last tap rings on for a moment.
    pub fn output_frames(&self, frames: usize, delay_frames: f64) -> usize {
        let end = (frames as f64 + delay_frames) * self.ratio;
        if self.is_plain_shift(delay_frames) {
            return end as usize;
        }
        ((end.ceil() as i64 + self.fold.lead as i64).max(0) as usize).max(self.fold.taps)
    }

    fn is_plain_shift(&self, delay_frames: f64) -> bool {
        self.ratio == 1.0 && delay_frames.fract() == 0.0
    }

    /// Resamples `input`, delayed by `delay_frames` of its own frames. At equal rates a whole
    /// delay leaves the samples as they are.
    pub fn process(&self, input: &[f32], delay_frames: f64) -> Result<Vec<f32>> {
        let frames = self.output_frames(input.len(), delay_frames);
        limits::check_size(1, frames as u64)?;
        let mut output = limits::with_capacity(frames)?;
        if self.is_plain_shift(delay_frames) {
            output.resize(frames.saturating_sub(input.len()), 0.0);
            output.extend_from_slice(&input[input.len().saturating_sub(frames)..]);
            return Ok(output);
        }
        let step = self.phases as f64 / self.ratio;
        let origin = delay_frames * self.phases as f64;
        let at = |frame: i64| self.interpolate(input, frame as f64 * step - origin);
        output.extend((0..frames as i64).map(at));
        let early: Vec<f32> = (1..=self.fold.lead as i64).map(|n| at(-n)).collect();
        self.fold.add(&early, &mut output);
        Ok(output)
    }

    /// The band-limited input at `position`, which counts phases.
    fn interpolate(&self, input: &[f32], position: f64) -> f32 {
        const ON_PHASE: f64 = 1e-3;
        // Moved so that all positions which the input reaches are positive, and casts round down.
        let position = position + (self.reach * self.phases) as f64;
        if position < 0.0 {
            return 0.0;
        }
        let whole = (position + ON_PHASE) as i64;
        let between = position - whole as f64;
        let (frame, phase) = (whole as usize / self.phases, whole as usize % self.phases);

        let width = 2 * self.reach;
        let first = (frame + 1).saturating_sub(width).min(input.len());
        let samples = &input[first..(frame + 1).min(input.len())];
        let skipped = width.saturating_sub(frame + 1);
        let row = |phase: usize| dot(samples, &self.table[phase * width + skipped..]);
        let value = row(phase);
        if between < ON_PHASE {
            return value;
        }
        value + between as f32 * (row(phase + 1) - value)
    }
}

/// Separate sums in each lane let the compiler vectorise without reordering.
fn dot(samples: &[f32], taps: &[f32]) -> f32 {
    let (samples, last_samples) = samples.as_chunks::<LANES>();
    let (whole_taps, last_taps) = taps.split_at(samples.len() * LANES);
    let mut sums = [0.0; LANES];
    for (samples, taps) in samples.iter().zip(whole_taps.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += samples[lane] * taps[lane];
        }
    }
    let quarter: [f32; 4] = std::array::from_fn(|n| (sums[n] + sums[n + 4]) + (sums[n + 8] + sums[n + 12]));
    let rest = last_samples.iter().zip(last_taps).map(|(x, tap)| x * tap);
    quarter.iter().sum::<f32>() + rest.sum::<f32>()
}

fn bessel_i0(x: f64) -> f64 {
    let quarter_square = x * x / 4.0;
    (1..=20).rev().fold(1.0, |sum, k| 1.0 + sum * (quarter_square / f64::from(k * k)))
}
