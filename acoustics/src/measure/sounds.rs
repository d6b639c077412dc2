//! Splits one channel of what was played at its silences: into sweeps, pilot tones, timing chirps and the like.

use std::ops::Range;

use super::stretches::{frames_in, strongest};

/// Below this share of the peak a sample is silence, or the dither of a 16-bit file.
const SILENCE: f32 = 1e-3;
/// Below this share, a sound is not worth keeping out of the response. Copies may differ by as much, as after dither.
pub(super) const FAINT: f32 = 1e-2;
/// A fade begins and ends below `SILENCE`, but not further from it than this.
pub(super) const FADE_SECONDS: f64 = 0.02;
const MIN_PAUSE_SECONDS: f64 = 0.009;
/// A slow wave that fades in falls below `SILENCE` at each zero crossing, for less than this.
const SLOWEST_CROSSING_SECONDS: f64 = 1.0;
/// With more sounds than this, the channel is one train of pulses.
const MAX_SOUNDS: usize = 4096;
/// A frequency counts as played while the wave swings by this share of its peak.
const SWING: f32 = 0.02;
/// The frequency is counted over a cycle, or over this time if that is longer.
const COUNT_SECONDS: f64 = 0.004;
/// So many frames are compared to place a copy to the frame.
const PROBE_FRAMES: usize = 256;

/// What lies between two silences.
#[derive(Clone)]
pub(super) struct Sound {
    pub frames: Range<usize>,
    /// The lowest and highest frequency that it passes through, in hertz.
    pub band: Range<f64>,
}

impl Sound {
    pub fn new(samples: &[f32], frames: Range<usize>, sample_rate: f64) -> Self {
        Self { band: band_of(&samples[frames.clone()], sample_rate), frames }
    }

    pub fn octaves(&self) -> f64 {
        (self.band.end / self.band.start).log2()
    }

    /// High for a sweep, low for a timing chirp, and next to nothing for a tone.
    pub fn worth(&self) -> f64 {
        self.octaves().powi(2) * self.frames.len() as f64
    }

    /// Whether it may be the same signal, at any level.
    pub fn resembles(&self, other: &Self) -> bool {
        self.frames.len().abs_diff(other.frames.len()) <= self.frames.len() / 10
            && (self.band.end / other.band.end).log2().abs() < 0.25
    }

    /// How many frames later `other` plays the same samples, if it does.
    pub fn distance_to_copy(&self, other: &Self, samples: &[f32], sample_rate: f64) -> Option<usize> {
        let guess = other.frames.end.checked_sub(self.frames.end).filter(|_| self.resembles(other))?;
        let own = &samples[self.frames.clone()];
        let peak = strongest(own).1;
        // Dither moves the frame at which a slow fade is first heard, so the loud end settles the distance.
        let end = self.frames.start + own.iter().rposition(|sample| sample.abs() > 0.5 * peak)? + 1;
        let probe = end.saturating_sub(PROBE_FRAMES).max(self.frames.start)..end;
        let differences = |frames: Range<usize>, distance: usize| {
            frames.map(move |frame| (samples[frame] - samples.get(frame + distance).unwrap_or(&0.0)).abs())
        };
        let mismatch = |distance: usize| (differences(probe.clone(), distance).sum::<f32>(), distance);
        let slack = if mismatch(guess).0 == 0.0 { 0 } else { frames_in(FADE_SECONDS, sample_rate) };
        let distances = guess.saturating_sub(slack).max(own.len())..=guess + slack;
        let (_, distance) = distances.map(mismatch).min_by(|a, b| a.0.total_cmp(&b.0))?;
        differences(self.frames.clone(), distance).all(|difference| difference <= FAINT * peak).then_some(distance)
    }
}

/// In order of time. `peak` is that of `samples`, and above zero.
pub(super) fn sounds_in(samples: &[f32], peak: f32, sample_rate: f64) -> Vec<Sound> {
    let pause_frames = frames_in(MIN_PAUSE_SECONDS, sample_rate);
    let slowest_frames = frames_in(SLOWEST_CROSSING_SECONDS, sample_rate);
    // A slow wave creeps over the threshold, and keeps its sign for a while.
    let is_slow = |edge: usize, beside: Range<usize>| {
        let creeps = |pair: &[f32]| {
            pair[0] * samples[edge].signum() > -SILENCE * peak && (pair[1] - pair[0]).abs() < 2.0 * SILENCE * peak
        };
        samples[edge].abs() < 2.0 * SILENCE * peak && samples[beside].windows(2).all(creeps)
    };
    let is_crossing = |end: usize, start: usize| {
        start - end < slowest_frames
            && is_slow(end - 1, end.saturating_sub(pause_frames)..end)
            && is_slow(start, start..samples.len().min(start + pause_frames))
    };
    let mut bursts: Vec<Range<usize>> = Vec::new();
    for frame in (0..samples.len()).filter(|&frame| samples[frame].abs() > SILENCE * peak) {
        match bursts.last_mut() {
            Some(last) if frame < last.end + pause_frames || is_crossing(last.end, frame) => last.end = frame + 1,
            _ => bursts.push(frame..frame + 1),
        }
    }
    bursts.retain(|burst| strongest(&samples[burst.clone()]).1 > FAINT * peak);
    if bursts.len() > MAX_SOUNDS {
        bursts[0].end = bursts[bursts.len() - 1].end;
        bursts.truncate(1);
    }
    bursts.into_iter().map(|frames| Sound::new(samples, frames, sample_rate)).collect()
}

/// From the pace of the zero crossings, which a spectrum could not tell from the clicks of the ends.
fn band_of(samples: &[f32], sample_rate: f64) -> Range<f64> {
    let (swing, count_frames) = (SWING * strongest(samples).1, frames_in(COUNT_SECONDS, sample_rate));
    let (mut lowest, mut highest) = (sample_rate / 2.0, 0f64);
    let (mut was_negative, mut since, mut crossings) = (None, None, 0);
    for (frame, sample) in samples.iter().enumerate().filter(|(_, sample)| sample.abs() > swing) {
        if was_negative.replace(*sample < 0.0) != Some(*sample >= 0.0) {
            continue;
        }
        let start = *since.get_or_insert(frame);
        crossings += usize::from(frame > start);
        if crossings >= 2 && frame - start >= count_frames {
            let hertz = crossings as f64 / 2.0 * sample_rate / (frame - start) as f64;
            (lowest, highest) = (lowest.min(hertz), highest.max(hertz));
            (since, crossings) = (Some(frame), 0);
        }
    }
    lowest..highest.max(lowest)
}
