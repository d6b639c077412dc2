//! Test signals, and the double-precision reference that output is held against.

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

/// White noise between −1 and 1, the same for the same seed.
pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() * 2.0 - 1.0).collect()
}

/// A response like a room's: noise that falls by 60 dB over its length, with an energy near 1.
pub fn decaying_noise(seed: u64, frames: usize) -> Vec<f32> {
    let decay_per_frame = 1000f32.ln() / frames as f32;
    let gain = (6.0 * decay_per_frame).sqrt().min(1.0);
    noise(seed, frames).iter().enumerate().map(|(n, x)| x * gain * (-decay_per_frame * n as f32).exp()).collect()
}

/// Silence with a 1 at one frame.
pub fn impulse(at_frame: usize, frames: usize) -> Vec<f32> {
    let mut samples = vec![0.0; frames];
    samples[at_frame] = 1.0;
    samples
}

/// At full scale, from phase 0.
pub fn sine(hertz: f64, sample_rate: u32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| (std::f64::consts::TAU * hertz * n as f64 / f64::from(sample_rate)).sin() as f32).collect()
}

/// The same samples in double precision.
pub fn widen(samples: &[f32]) -> Vec<f64> {
    samples.iter().map(|&sample| sample.into()).collect()
}

/// The largest magnitude; infinite if any sample is NaN.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| if sample.is_nan() { f32::INFINITY } else { sample.abs() }).fold(0.0, f32::max)
}

/// The sum of signals of any lengths.
pub fn mix(signals: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    signals.into_iter().fold(Vec::new(), |mut sum, signal| {
        sum.resize(sum.len().max(signal.len()), 0.0);
        sum.iter_mut().zip(signal).for_each(|(total, sample)| *total += sample);
        sum
    })
}

/// The whole convolution, in double precision and in one transform: nothing is partitioned.
pub fn convolve(input: &[f32], response: &[f32]) -> Vec<f64> {
    if input.is_empty() || response.is_empty() {
        return Vec::new();
    }
    let frames = input.len() + response.len() - 1;
    let size = frames.next_power_of_two();
    let forward = Radix4::new(size, FftDirection::Forward);
    let [mut product, other] = [input, response].map(|signal| {
        let mut bins: Vec<_> = signal.iter().map(|&sample| Complex64::from(f64::from(sample))).collect();
        bins.resize(size, Complex64::ZERO);
        forward.process(&mut bins);
        bins
    });
    product.iter_mut().zip(other).for_each(|(bin, factor)| *bin *= factor);
    Radix4::new(size, FftDirection::Inverse).process(&mut product);
    product[..frames].iter().map(|value| value.re / size as f64).collect()
}

/// The energy of the difference relative to that of `expected`, over the length of `actual`. `expected` is silent
/// past its end. NaN in `actual` gives infinity.
#[track_caller]
pub fn error_db(actual: &[f32], expected: &[f64]) -> f64 {
    let (mut error, mut energy) = (0.0, 0.0);
    for (&actual, &expected) in actual.iter().zip(expected.iter().chain(std::iter::repeat(&0.0))) {
        error += (f64::from(actual) - expected).powi(2);
        energy += expected * expected;
    }
    assert!(energy > 0.0, "the reference is silent, so no error can be relative to it");
    if error.is_nan() { f64::INFINITY } else { 10.0 * (error / energy).log10() }
}

/// Panics if [`error_db`] is above the limit, and names the worst frame.
#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f64], limit_db: f64) {
    let error = error_db(actual, expected);
    if error > limit_db {
        let wanted = |frame: usize| expected.get(frame).copied().unwrap_or(0.0);
        let distance = |frame: usize| (f64::from(actual[frame]) - wanted(frame)).abs();
        let worst = (0..actual.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        panic!(
            "the error is {error:.1} dB, above {limit_db}; frame {worst} is {}, not {}",
            actual[worst],
            wanted(worst)
        );
    }
}

/// The largest difference in level between two responses at 48 kHz, over the third-octaves from 50 Hz to 16 kHz.
pub fn third_octave_error_db(actual: &[f32], expected: &[f32]) -> f64 {
    let size = (2 * actual.len().max(expected.len())).max(1 << 16).next_power_of_two();
    let fft = Radix4::new(size, FftDirection::Forward);
    let [actual, expected] = [actual, expected].map(|signal| {
        let mut bins: Vec<_> = widen(signal).into_iter().map(Complex64::from).collect();
        bins.resize(size, Complex64::ZERO);
        fft.process(&mut bins);
        bins
    });
    let error = |band: i32| {
        let edge = |side: f64| (1000.0 * 10f64.powf((f64::from(band) + side) / 10.0) / 48_000.0 * size as f64) as usize;
        let energy = |bins: &[Complex64]| bins[edge(-0.5)..edge(0.5)].iter().map(Complex64::norm_sqr).sum::<f64>();
        (10.0 * (energy(&actual) / energy(&expected)).log10()).abs()
    };
    (-13..=12).map(error).max_by(f64::total_cmp).expect("there are bands")
}
