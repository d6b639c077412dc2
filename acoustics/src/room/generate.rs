//! Makes a room from nothing: single reflections that thicken into noise, and then a decay for each band.

use std::f64::consts::TAU;

use vep_samples::{Response, Result, edit, limits, pad_to_longest, refuse};

use super::bands::Bands;
use super::meter::{Meter, TUNED_HERTZ};
use super::tail::{Slope, Tail};
use super::tuning::{self, REVERB_SECONDS, Retiming};
use crate::loudness::LoudnessMeter;

/// Reflections a second, at the first of them. Their density then grows with the square of time, as in a real room.
const FIRST_DENSITY: f64 = 250.0;
/// From this density on the ear hears noise.
const DENSE: f64 = 4000.0;
/// The room takes this band from the start: lower is mud, and higher is hiss.
const LOW_CUT_HERTZ: f64 = 40.0;
const HIGH_CUT_HERTZ: f64 = 7000.0;
/// So much noise is made for each second of reverberation time. It lasts until the lows have fallen by 45 dB.
const NOISE_SHARE: f64 = 0.9;

/// Two uncorrelated channels with no direct sound, each of which leaves pink noise as loud as it was.
///
/// `seconds` sets the room's size, and its reverberation time unless `retiming` names another.
pub fn generate(seconds: f64, seed: u64, retiming: Retiming, sample_rate: f64) -> Result<Response> {
    let reverb_seconds = retiming.reverb_seconds.unwrap_or(seconds);
    if let Some(bad) = [seconds, reverb_seconds].into_iter().find(|seconds| !REVERB_SECONDS.contains(seconds)) {
        let (min, max) = REVERB_SECONDS.into_inner();
        refuse!("the reverberation time must be {} to {max} seconds, not {}", min as f32, bad as f32);
    }
    limits::check_sample_rate(sample_rate)?;
    let bands = Bands::new(sample_rate);
    let hop_frames = bands.transform.hop_frames();
    let size = Size::of(seconds.min(4.0 * reverb_seconds));
    let onset = (size.gap_seconds * sample_rate) as usize / hop_frames;
    let slices = onset + 4 + (NOISE_SHARE * reverb_seconds * sample_rate) as usize / hop_frames;
    limits::check_size(2, (slices * hop_frames) as u64)?;

    let steady = vec![Slope { db_per_second: 0.0, late: slices / 2..slices }; bands.all.len()];
    let rates: Vec<f64> = bands.all.iter().map(|band| 60.0 / (reverb_seconds * share(band.centre_hertz))).collect();
    let times = TUNED_HERTZ.map(|hertz| reverb_seconds * share(hertz));
    let (meter, loudness) = (Meter::new(&bands), LoudnessMeter::new(sample_rate));
    let mut seeds = fastrand::Rng::with_seed(seed);
    let mut side = || {
        let noise = reflections(seeds.fork(), size, slices * hop_frames, sample_rate)?;
        let mut samples = tuning::tune(&Tail::new(&noise, &bands, &steady, onset)?, &meter, &rates, times, retiming)?;
        let gain = loudness.power_gain(&samples)?.sqrt();
        edit::scale(&mut samples, if gain > 0.0 { gain.recip() } else { 1.0 });
        Ok::<_, vep_samples::Error>(samples)
    };
    let mut channels = vec![side()?, side()?];
    pad_to_longest(&mut channels)?;
    Ok(Response::new(sample_rate, channels))
}

/// The reverberation time at a frequency over that in the middle: the lows linger a little, and air takes the highs.
fn share(hertz: f64) -> f64 {
    let warmth = 1.0 + 0.1 * (350.0 / hertz.max(1.0)).log2().clamp(0.0, 1.5);
    warmth / (1.0 + 0.43 * ((hertz - 1000.0).max(0.0) / 3000.0).powf(1.2))
}

#[derive(Clone, Copy)]
struct Size {
    /// Until the first reflection.
    gap_seconds: f64,
    /// From there until they are dense.
    mixing_seconds: f64,
}

impl Size {
    /// A booth of 0.3 s gets 4 and 19 ms, and a hall of 2 s 11 and 49 ms. A church is as large as rooms get.
    fn of(reverb_seconds: f64) -> Self {
        let scale = reverb_seconds.min(5.0).sqrt().min(4.0 * reverb_seconds);
        Self { gap_seconds: 0.008 * scale, mixing_seconds: 0.035 * scale }
    }
}

/// Reflections of a steady mean power: the sparser they are, the stronger.
fn reflections(mut random: fastrand::Rng, size: Size, frames: usize, sample_rate: f64) -> Result<Vec<f32>> {
    let mut samples = limits::zeroed::<f32>(frames)?;
    let growth = (DENSE / FIRST_DENSITY).sqrt() - 1.0;
    // The sides begin apart, which sets the walls apart.
    let first = size.gap_seconds * (1.0 + 0.3 * random.f64()) * sample_rate;
    let mut frame = first as usize;
    while frame < frames {
        let age = (frame as f64 - first).max(0.0) / (size.mixing_seconds * sample_rate);
        let spacing = sample_rate / (FIRST_DENSITY * (1.0 + growth * age).powi(2));
        if spacing <= 1.0 {
            break;
        }
        let sign = if random.bool() { 1.0 } else { -1.0 };
        samples[frame] = (sign * (0.5 + 0.92 * random.f64()) * spacing.sqrt()) as f32;
        // Even steps would ring at their rate, and purely random ones would leave holes.
        frame += ((0.2 + 1.6 * random.f64()) * spacing).round().max(1.0) as usize;
    }
    for sample in samples.iter_mut().skip(frame) {
        // The sum of four even lots is close to Gaussian.
        let lots = random.u64(..);
        let sum: u64 = (0..4).map(|lot| lots >> (16 * lot) & 0xFFFF).sum();
        *sample = (sum as f32 / 65_535.0 - 2.0) * 3f32.sqrt();
    }

    let pull = |hertz: f64| 1.0 - (-TAU * hertz / sample_rate).exp() as f32;
    let (low_pull, high_pull) = (pull(LOW_CUT_HERTZ.min(sample_rate / 20.0)), pull(HIGH_CUT_HERTZ));
    let (mut below_low, mut below_high) = (0.0, 0.0);
    for sample in &mut samples {
        below_low += low_pull * (*sample - below_low);
        below_high += high_pull * (*sample - below_high);
        *sample = below_high - below_low;
    }
    Ok(samples)
}
