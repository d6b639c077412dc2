//! Loudness and reverberation time at 48 kHz, worked out in ways that share no code with the plugin.

use std::f64::consts::{PI, SQRT_2};

use vep_harness::{noise, widen};

pub const RATE: f64 = 48_000.0;

/// A section as `b0 b1 b2 a1 a2`.
fn filter(samples: &mut [f64], [b0, b1, b2, a1, a2]: [f64; 5]) {
    let (mut inputs, mut outputs) = ([0.0; 2], [0.0; 2]);
    for sample in samples {
        let output = b0 * *sample + b1 * inputs[0] + b2 * inputs[1] - a1 * outputs[0] - a2 * outputs[1];
        (inputs, outputs) = ([*sample, inputs[0]], [output, outputs[0]]);
        *sample = if output.abs() > 1e-100 { output } else { 0.0 };
    }
}

pub fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// ITU-R BS.1770 without its gate, up to a constant.
pub fn loudness_db(channels: &[impl AsRef<[f32]>]) -> f64 {
    let weighted = |channel: &[f32]| {
        let mut samples = widen(channel);
        filter(&mut samples, [1.535_124_86, -2.691_696_19, 1.198_392_81, -1.690_659_29, 0.732_480_77]);
        filter(&mut samples, [1.0, -2.0, 1.0, -1.990_047_45, 0.990_072_25]);
        energy(&samples)
    };
    10.0 * channels.iter().map(|channel| weighted(channel.as_ref())).sum::<f64>().log10()
}

/// White noise through a pole and a zero for every two octaves, which falls by 3 dB an octave.
pub fn pink_noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut samples = widen(&noise(seed, frames));
    for pole_hertz in [5.0, 20.0, 80.0, 320.0, 1280.0, 5120.0] {
        let [pole, zero] = [pole_hertz, 2.0 * pole_hertz].map(|hertz: f64| (-2.0 * PI * hertz / RATE).exp());
        filter(&mut samples, [1.0, -zero, 0.0, -pole, 0.0]);
    }
    // The series would go on above the highest frequency.
    filter(&mut samples, [1.0, 0.17, 0.0, 0.0, 0.0]);
    samples.iter().map(|&sample| 0.02 * sample as f32).collect()
}

/// A high-pass and a low-pass of the sixth order.
pub fn octave(samples: &[f32], centre_hertz: f64) -> Vec<f64> {
    let mut samples = widen(samples);
    for (hertz, sign) in [(centre_hertz / SQRT_2, -1.0), (centre_hertz * SQRT_2, 1.0)] {
        let (sine, cosine) = (2.0 * PI * hertz / RATE).sin_cos();
        for degrees in [15f64, 45.0, 75.0] {
            let (alpha, b) = (sine * degrees.to_radians().cos(), (1.0 - sign * cosine) / 2.0);
            filter(&mut samples, [b, 2.0 * sign * b, b, -2.0 * cosine, 1.0 - alpha].map(|tap| tap / (1.0 + alpha)));
        }
    }
    samples
}

/// From Schroeder's integral, with no allowance for noise: a floor that is left in shows as a longer time.
pub fn t30(samples: &[f32], centre_hertz: f64) -> f64 {
    let band = octave(samples, centre_hertz);
    let total = energy(&band);
    let (mut remaining, mut sums) = (total, [0.0; 5]);
    for (frame, sample) in band.iter().enumerate() {
        let (seconds, db) = (frame as f64 / RATE, 10.0 * (remaining / total).log10());
        if db < -35.0 {
            break;
        }
        if db <= -5.0 {
            let terms = [1.0, seconds, db, seconds * seconds, seconds * db];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        remaining -= sample * sample;
    }
    let [count, x, y, xx, xy] = sums;
    -60.0 * (count * xx - x * x) / (count * xy - x * y)
}

pub fn correlation(left: &[f32], right: &[f32]) -> f64 {
    let (left, right) = (widen(left), widen(right));
    left.iter().zip(&right).map(|(a, b)| a * b).sum::<f64>() / (energy(&left) * energy(&right)).sqrt()
}

/// The level of each of so many equal stretches.
pub fn levels_db(samples: &[f64], stretches: usize) -> Vec<f64> {
    samples.chunks_exact(samples.len() / stretches).map(|stretch| 10.0 * energy(stretch).log10()).collect()
}

/// Noise with the long-term spectrum of speech, roughly: level from 150 to 600 Hz, and then 6 dB less an octave.
pub fn speech_noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut samples = widen(&noise(seed, frames));
    let [low, high] = [100.0, 600.0].map(|hertz: f64| (-2.0 * PI * hertz / RATE).exp());
    filter(&mut samples, [1.0, -2.0, 1.0, -2.0 * low, low * low]);
    filter(&mut samples, [1.0 - high, 0.0, 0.0, -high, 0.0]);
    samples.iter().map(|&sample| 0.5 * sample as f32).collect()
}
