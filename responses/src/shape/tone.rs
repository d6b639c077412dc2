//! The keys that any reverb has: `lowCut`, `highCut`, `attack` and `width`.

use std::f64::consts::{PI, SQRT_2};

use vep_samples::{Findings, Response, Result, edit, limits, refuse};

use crate::options::{Layout, LoadOptions};

/// A filter has rung out after so many periods of its cutoff.
const RING_PERIODS: f64 = 3.0;
const MIN_RING_FRAMES: usize = 64;
/// The highest cutoff, as a share of the sample rate.
const MAX_CUTOFF: f64 = 0.49;
/// Smaller values become silence, since denormal numbers are slow.
const SILENT: f64 = 1e-30;
/// Looking for silence after every frame would make the filter twice as slow.
const BLOCK_FRAMES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Cut {
    Low,
    High,
}

pub(super) fn apply(response: &mut Response, options: &LoadOptions, findings: &mut Findings) -> Result<()> {
    let keys = &options.room;
    if let Some(seconds) = keys.attack_seconds {
        attack(response, seconds);
    }
    if let Some(hertz) = keys.low_cut_hertz {
        cut(response, Cut::Low, hertz)?;
    }
    if let Some(hertz) = keys.high_cut_hertz {
        cut(response, Cut::High, hertz)?;
    }
    let Some(factor) = keys.width else { return Ok(()) };
    let is_b_format = !keys.stereo && matches!(options.layout, Some(Layout::FuMa | Layout::AmbiX));
    match (response.channels.len(), &response.routes) {
        (channels, None) if channels == 1 || findings.value_of("layout") == Some("mono") => {
            findings.remark("width has no effect on one channel")
        }
        (2, None) => widen(&mut response.channels, factor),
        (4, None) if !is_b_format => widen(&mut response.channels, factor),
        _ if keys.stereo => refuse!("width needs a stereo or true-stereo room, but this brings its own routing"),
        _ => refuse!("width needs a stereo or true-stereo room; add stereo 1"),
    }
    Ok(())
}

/// A Butterworth filter of 12 dB an octave, which is 3 dB down at `hertz`. The response grows by its ringing.
fn cut(response: &mut Response, side: Cut, hertz: f64) -> Result<()> {
    let cutoff = hertz / response.sample_rate;
    match side {
        Cut::High if cutoff > MAX_CUTOFF => return Ok(()),
        Cut::Low if cutoff > MAX_CUTOFF => refuse!("a lowCut of {hertz} Hz leaves nothing at this sample rate"),
        _ => {}
    }
    let frames = response.frames() + ((RING_PERIODS / cutoff.min(0.5 - cutoff)) as usize).max(MIN_RING_FRAMES);
    limits::check_size(response.channels.len(), frames as u64)?;
    let k = (PI * cutoff).tan();
    let norm = 1.0 + SQRT_2 * k + k * k;
    let [outer, middle] = if side == Cut::Low { [1.0, -2.0] } else { [k * k, 2.0 * k * k] }.map(|tap| tap / norm);
    let feedback = [2.0 * (k * k - 1.0) / norm, (1.0 - SQRT_2 * k + k * k) / norm];
    for channel in &mut response.channels {
        limits::resize(channel, frames)?;
        let mut state = [0.0; 2];
        for block in channel.chunks_mut(BLOCK_FRAMES) {
            for sample in block {
                let input = f64::from(*sample);
                let output = outer * input + state[0];
                state = [middle * input + state[1] - feedback[0] * output, outer * input - feedback[1] * output];
                *sample = output as f32;
            }
            if state[0].abs() + state[1].abs() < SILENT {
                state = [0.0; 2];
            }
        }
    }
    Ok(())
}

/// Fades the response in from its onset.
fn attack(response: &mut Response, seconds: f64) {
    let (onset, frames) = (response.onset_frames(), (seconds * response.sample_rate).round() as i64);
    for channel in &mut response.channels {
        channel[..onset].fill(0.0);
        edit::crossfade(&mut channel[onset..], -frames);
    }
}

/// Multiplies the difference between the channels of each pair.
fn widen(channels: &mut [Vec<f32>], factor: f64) {
    for [left, right] in channels.as_chunks_mut::<2>().0 {
        for (left, right) in left.iter_mut().zip(right) {
            let (middle, side) = ((*left + *right) / 2.0, (*left - *right) / 2.0 * factor as f32);
            (*left, *right) = (middle + side, middle - side);
        }
    }
}
