//! Measures T30 of a tail on some course, without playing it at its full rate.
//!
//! Each octave's bins are filtered, moved down to the bottom of a small spectrum, and sounded at that low rate. The
//! result has the octave's envelope, in a fraction of the samples.

use std::f64::consts::SQRT_2;

use vep_samples::Result;

use super::bands::Bands;
use super::tail::{Course, Excerpt, Tail};
use crate::analysis::{Line, decibels};
use crate::short_time::ShortTime;

/// The octaves whose T30 is tuned.
pub(super) const TUNED_HERTZ: [f64; 3] = [500.0, 1000.0, 4000.0];
/// How far the skirts of each one's filter count. A clap can be 25 dB stronger at 2 kHz than at 500 Hz.
const SKIRTS_HERTZ: [[f64; 2]; 3] = [[0.0, 2750.0], [0.0, 2750.0], [1500.0, 7000.0]];
const CURVE_POINTS: usize = 1000;

/// For each tuned octave.
pub(super) type Times = [Option<f64>; 3];

/// Has nothing for an octave that does not fit under half the sample rate.
pub(super) struct Meter([Option<Excerpt>; 3]);

impl Meter {
    pub fn new(bands: &Bands) -> Self {
        let fits = |number: usize| TUNED_HERTZ[number] * SQRT_2 < bands.sample_rate / 2.0;
        Self(std::array::from_fn(|number| {
            fits(number).then(|| octave(bands, TUNED_HERTZ[number], SKIRTS_HERTZ[number]))
        }))
    }

    pub fn reverb_times(&self, tail: &Tail, course: &Course) -> Result<Times> {
        let mut times = Times::default();
        for (time, octave) in times.iter_mut().zip(&self.0) {
            let Some(octave) = octave else { continue };
            let frame_seconds = tail.bands.transform.hop_seconds() / octave.transform.hop_frames() as f64;
            *time = t30(&tail.play_excerpt(course, octave)?, frame_seconds);
        }
        Ok(times)
    }
}

fn octave(bands: &Bands, centre_hertz: f64, skirts_hertz: [f64; 2]) -> Excerpt {
    let whole = &bands.transform;
    let [low, high] = skirts_hertz.map(|hertz| (hertz / whole.hertz_of(1)) as usize);
    let (first_bin, window_frames) = (low / 2 * 2, 2 * (high - low).next_power_of_two());
    let transform = ShortTime::with_window(window_frames, window_frames as f64 * whole.hertz_of(1));
    // A Butterworth band-pass with three poles to each side. Analysers have gentler and steeper ones.
    let gain = |ratio: f64| (1.0 + ((ratio - 1.0 / ratio) * SQRT_2).powi(6)).sqrt().recip() as f32;
    let bins = first_bin..whole.bins().min(first_bin + transform.bins());
    Excerpt { first_bin, gains: bins.map(|bin| gain(whole.hertz_of(bin) / centre_hertz)).collect(), transform }
}

/// Of a decay that has no noise floor.
fn t30(samples: &[f32], frame_seconds: f64) -> Option<f64> {
    let block_frames = samples.len().div_ceil(CURVE_POINTS).max(1);
    let energy = |block: &[f32]| block.iter().map(|&sample| f64::from(sample) * f64::from(sample)).sum();
    let mut remaining: Vec<f64> = samples.chunks(block_frames).map(energy).collect();
    let total = remaining.iter_mut().rev().fold(0.0, |sum, energy| {
        *energy += sum;
        *energy
    });
    let curve = remaining.iter().enumerate().map(|(block, energy)| (block as f64, decibels(energy / total)));
    let line = Line::fit(curve.filter(|(_, db)| (-35.0..=-5.0).contains(db)).collect::<Vec<_>>().into_iter())?;
    Some(-60.0 / line.db_per_frame * block_frames as f64 * frame_seconds)
}
