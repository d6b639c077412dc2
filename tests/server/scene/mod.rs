//! Ambisonics and distance, against formulas that share nothing with the plugin's recurrences.

mod classes;
mod decoding;
mod design;
pub mod distance;
mod turning;

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use vep_harness::{Signal, Signals, SynthDef, signals};

const AMBIX: usize = 0;
const N3D: usize = 1;
const FUMA: usize = 2;
const NODE: i32 = 1000;
const RATE: f64 = 48_000.0;

fn channels_of(order: usize) -> usize {
    (order + 1) * (order + 1)
}

pub fn pan(def: &mut SynthDef, order: usize, source: impl Signals, angles: impl Signals, format: usize) -> Vec<Signal> {
    def.ar("VEPAmbiPan", signals![source, angles, format], channels_of(order))
}

pub fn rotate(def: &mut SynthDef, scene: &[Signal], head: impl Signals, format: usize) -> Vec<Signal> {
    def.ar("VEPAmbiRotate", signals![head, format, scene], scene.len())
}

/// Its decoder is the control of that name, which starts as 1.
pub fn decode(def: &mut SynthDef, scene: &[Signal], head: impl Signals, format: usize) -> Vec<Signal> {
    let inputs = signals![def.control("decoder", 1.0), head, format, def.control("fadeTime", 0.05), scene];
    def.ar("VEPAmbiBinaural", inputs, 2)
}

/// The gain of each channel for a source in this direction.
fn gains(order: usize, format: usize, [azimuth, elevation]: [f64; 2]) -> Vec<f64> {
    let (a, (s, c)) = (azimuth.to_radians(), elevation.to_radians().sin_cos());
    if format == FUMA {
        // Malham's table, from W to Q.
        let pair = |m: f64, size: f64| vec![size * (m * a).cos(), size * (m * a).sin()];
        let table = [
            vec![FRAC_1_SQRT_2],
            pair(1.0, c),
            vec![s, 1.5 * s * s - 0.5],
            pair(1.0, 2.0 * s * c),
            pair(2.0, c * c),
            vec![s * (5.0 * s * s - 3.0) / 2.0],
            pair(1.0, (135f64 / 256.0).sqrt() * c * (5.0 * s * s - 1.0)),
            pair(2.0, (27f64 / 4.0).sqrt() * s * c * c),
            pair(3.0, c * c * c),
        ];
        return table.concat()[..channels_of(order)].to_vec();
    }
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let harmonic = |n: i32, m: i32| {
        let size = m.abs();
        let term = |k: i32| {
            let divisor = factorial(k) * factorial(n - k) * factorial(n - 2 * k - size) * 2f64.powi(n);
            (-1f64).powi(k) * factorial(2 * n - 2 * k) / divisor * s.powi(n - 2 * k - size)
        };
        let legendre = c.powi(size) * (0..=(n - size) / 2).map(term).sum::<f64>();
        let power = if m == 0 { 1.0 } else { 2.0 * factorial(n - size) / factorial(n + size) };
        let power = if format == N3D { power * f64::from(2 * n + 1) } else { power };
        power.sqrt() * legendre * if m < 0 { (f64::from(size) * a).sin() } else { (f64::from(size) * a).cos() }
    };
    (0..=order as i32).flat_map(|n| (-n..=n).map(move |m| harmonic(n, m))).collect()
}

/// The direction of a source for a head with this yaw, pitch and roll, from the head's three axes.
fn seen([azimuth, elevation]: [f64; 2], head: [f64; 3]) -> [f64; 2] {
    let toward = |azimuth: f64, elevation: f64| {
        let (a, e) = (azimuth.to_radians(), elevation.to_radians());
        [a.cos() * e.cos(), a.sin() * e.cos(), e.sin()]
    };
    let source = toward(azimuth, elevation);
    let along = |axis: [f64; 3]| (0..3).map(|n| axis[n] * source[n]).sum::<f64>();
    let [yaw, pitch, roll] = head;
    let [nose, side, top] = [toward(yaw, pitch), toward(yaw + 90.0, 0.0), toward(yaw, pitch + 90.0)].map(along);
    // Rolling to the right lifts the left ear.
    let (sin, cos) = roll.to_radians().sin_cos();
    [(side * cos + top * sin).atan2(nose).to_degrees(), (top * cos - side * sin).asin().to_degrees()]
}

/// The real and the imaginary part at one frequency.
fn spectrum_at(samples: &[f64], hz: f64) -> [f64; 2] {
    let (sin, cos) = (-TAU * hz / RATE).sin_cos();
    samples.iter().rev().fold([0.0; 2], |[re, im], sample| [re * cos - im * sin + sample, re * sin + im * cos])
}

fn level_db(samples: &[f64], hz: f64) -> f64 {
    let [re, im] = spectrum_at(samples, hz);
    20.0 * re.hypot(im).log10()
}

/// The energy that lies more than 200 Hz from 1 kHz, over all of it.
fn far_from_1_khz_db(samples: &[f32]) -> f64 {
    let window = |frame: usize| (TAU / 2.0 * frame as f64 / samples.len() as f64).sin().powi(4);
    let windowed: Vec<_> =
        samples.iter().enumerate().map(|(frame, &sample)| f64::from(sample) * window(frame)).collect();
    let step = RATE / samples.len() as f64;
    let bins = (800.0 / step).ceil() as usize..=(1200.0 / step) as usize;
    let near: f64 = bins.map(|bin| 10f64.powf(level_db(&windowed, bin as f64 * step) / 10.0)).sum();
    let all = windowed.iter().map(|sample| sample * sample).sum::<f64>() * samples.len() as f64 / 2.0;
    assert!(all > 0.0, "it is silent");
    10.0 * (1.0 - near / all).abs().log10()
}
