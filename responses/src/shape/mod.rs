//! Applies the shaping keys to a response, in the order that docs/files.md gives.

mod b_format;
mod header;
mod level;
mod set_level;
mod stereo;
mod tone;

pub use header::stated_layout;
pub(crate) use header::with_header;
pub use level::loudness_db;
pub(crate) use set_level::Levelled;
pub use set_level::{check_set_keys, set_loudness_db};
pub use stereo::for_one_input;
use vep_acoustics::equalize::minimum_phase;
use vep_acoustics::room::{Retiming, retime};

use crate::{Findings, LoadOptions, Resampler, Response, Result, limits};
use vep_samples::edit::{crossfade, scale};
use vep_samples::refuse;
use vep_samples::{check_finite, pad_to_longest};

/// Takes a response that is already cut to START and FRAMES the rest of the way.
pub(crate) fn shape(
    mut response: Response,
    options: &LoadOptions,
    target_rate: f64,
    findings: &mut Findings,
) -> Result<Response> {
    limits::check_sample_rate(response.sample_rate)?;
    limits::check_sample_rate(target_rate)?;
    pad_to_longest(&mut response.channels)?;
    check_not_empty(response.frames(), options)?;
    check_finite(&response.channels, options.start)?;
    check_crossfade(response.frames(), options)?;
    for channel in &mut response.channels {
        crossfade(channel, options.crossfade_frames);
    }
    stereo::apply(&mut response, options, findings)?;
    // Trimming at the file's rate cuts exactly at the onset, and not in the resampler's ringing.
    reverse(&mut response, options);
    trim(&mut response, options);
    resample(&mut response, options, target_rate)?;
    change_decay(&mut response, options)?;
    tone::apply(&mut response, options, findings)?;
    if options.minimum_phase {
        minimum_phase(&mut response.channels)?;
        // The magnitude of a reversed response is the same, so the reversal has just been undone.
        reverse(&mut response, options);
    }
    level::check_gain(options, findings);
    let power = options.normalize.map_or(Ok(1.0), |level| level::power(level, &response, findings))?;
    let factor = options.gain.unwrap_or(1.0) / level::divisor(power);
    if factor != 1.0 {
        response.channels.iter_mut().for_each(|c| scale(c, factor));
    }
    let is_scaled = factor != 1.0 || response.source_rate != target_rate;
    if is_scaled && !response.peak().is_finite() {
        refuse!("the samples are too large for 32-bit floats; lower the gain");
    }
    predelay(&mut response, options.predelay_seconds)?;
    Ok(response)
}

pub(crate) fn check_not_empty(frames: usize, options: &LoadOptions) -> Result<()> {
    match (frames, options.start) {
        (0, 0) => refuse!("the response is empty: it has no frames"),
        (0, start) => refuse!("start {start} is past the last frame"),
        _ => Ok(()),
    }
}

pub(crate) fn check_channels(wanted: &[usize], count: usize) -> Result<()> {
    if let Some(missing) = wanted.iter().find(|&&number| number >= count) {
        refuse!("there is no channel {missing}: it has {count}, counted from 0");
    }
    Ok(())
}

/// Keeps the `wanted` channels in that order, or all if none is named.
pub(crate) fn select(channels: Vec<Vec<f32>>, wanted: &[usize]) -> Result<Vec<Vec<f32>>> {
    if wanted.is_empty() {
        return Ok(channels);
    }
    check_channels(wanted, channels.len())?;
    limits::check_size(wanted.len(), channels[0].len() as u64)?;
    let copy = |&number: &usize| limits::copied(&channels[number]);
    wanted.iter().map(copy).collect()
}

pub(crate) fn check_crossfade(frames: usize, options: &LoadOptions) -> Result<()> {
    let fade = options.crossfade_frames;
    if fade.unsigned_abs() > frames as u64 {
        refuse!("a crossfade of {fade} frames is longer than the {frames} frames that were read");
    }
    Ok(())
}

/// The delay, in source frames, that puts a faded-in tail on the grid that the whole response would
/// have after resampling. Head and tail then still add up, `round(start × ratio)` frames apart.
pub(crate) fn tail_alignment_frames(options: &LoadOptions, ratio: f64) -> f64 {
    if options.crossfade_frames >= 0 {
        return 0.0;
    }
    let start = options.start as f64 * ratio;
    (start - start.round()) / ratio
}

fn resample(response: &mut Response, options: &LoadOptions, target_rate: f64) -> Result<()> {
    let source_rate = response.sample_rate / options.stretch.unwrap_or(1.0);
    response.sample_rate = target_rate;
    if source_rate == target_rate {
        return Ok(());
    }
    let resampler = Resampler::new(source_rate, target_rate)?;
    let delay = tail_alignment_frames(options, target_rate / source_rate);
    let frames = resampler.output_frames(response.frames(), delay);
    limits::check_size(response.channels.len(), frames as u64)?;
    for channel in &mut response.channels {
        *channel = resampler.process(channel, delay)?;
    }
    Ok(())
}

/// The keys that change the decay, which in a reversed response runs backwards from its end.
fn change_decay(response: &mut Response, options: &LoadOptions) -> Result<()> {
    let is_retimed = options.room.retiming != Retiming::default();
    if !is_retimed && options.decay_seconds.is_none() {
        return Ok(());
    }
    reverse(response, options);
    if is_retimed {
        retime(response, options.room.retiming)?;
    }
    if let Some(seconds) = options.decay_seconds {
        decay(response, seconds);
    }
    reverse(response, options);
    // The new tail has become the beginning.
    if is_retimed && options.reverse {
        trim(response, options);
    }
    Ok(())
}

fn reverse(response: &mut Response, options: &LoadOptions) {
    if options.reverse {
        response.channels.iter_mut().for_each(|channel| channel.reverse());
    }
}

fn trim(response: &mut Response, options: &LoadOptions) {
    if let Some(db) = options.trim_db {
        let onset = response.first_frame_above(db);
        for channel in &mut response.channels {
            channel.drain(..onset);
        }
    }
}

/// Multiplies by an envelope that falls by 60 dB in `seconds` from the onset.
fn decay(response: &mut Response, seconds: f64) {
    let onset = response.onset_frames();
    let step = 1e-3f64.powf(1.0 / (seconds * response.sample_rate));
    for channel in &mut response.channels {
        let mut envelope = 1.0;
        for sample in &mut channel[onset..] {
            *sample *= envelope as f32;
            // True silence costs the convolver nothing; denormals would cost it dearly.
            envelope = if envelope > 1e-12 { envelope * step } else { 0.0 };
        }
    }
}

fn predelay(response: &mut Response, seconds: f64) -> Result<()> {
    let delay = (seconds * response.sample_rate).round() as usize;
    let frames = response.frames() + delay;
    limits::check_size(response.channels.len(), frames as u64)?;
    for channel in &mut response.channels {
        limits::resize(channel, frames)?;
        channel.rotate_right(delay);
    }
    Ok(())
}
