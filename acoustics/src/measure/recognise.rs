//! Tells whether a recording holds the sweep that it was deconvolved with.
//!
//! The right sweep brings all frequencies back to one moment. Any other leaves a chirp, in which each octave arrives
//! at a time of its own.

use std::ops::Range;

use super::stretches::{energy, frames_in};
use super::turn::Turn;
use crate::analysis::{OctaveFilter, block_powers};
use vep_samples::{Result, refuse};

const OCTAVES_HERTZ: [f64; 9] = [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0];
const BLOCK_SECONDS: f64 = 0.005;
/// Noise alone peaks about 10 dB above its usual level; this is 16 dB.
const DISTINCT_POWER: f64 = 40.0;
/// An octave has arrived once it comes within 13 dB of its peak.
const ARRIVAL_POWER: f64 = 0.05;
/// No longer than this before its peak.
const RISE_SECONDS: f64 = 0.2;
/// More than loudspeakers and rooms set the octaves apart.
const MAX_SPREAD_SECONDS: f64 = 0.06;
/// A repeat with less than this share of the strongest one's energy is missing.
const MISSING_POWER: f64 = 0.1;
/// The octaves of a short sweep are still looked for this far from the peak.
const MIN_REACH_SECONDS: f64 = 1.0;

/// The energy of deconvolved channels in short blocks, before their repeats are averaged.
pub(super) struct Envelope {
    blocks: Vec<f64>,
    block_frames: usize,
}

impl Envelope {
    pub fn new(channels: &[Vec<f32>], sample_rate: f64) -> Self {
        let block_frames = frames_in(BLOCK_SECONDS, sample_rate);
        let mut blocks = vec![0.0; channels[0].len().div_ceil(block_frames)];
        for channel in channels {
            blocks.iter_mut().zip(channel.chunks(block_frames)).for_each(|(sum, block)| *sum += energy(block));
        }
        Self { blocks, block_frames }
    }

    pub fn block_frames(&self) -> usize {
        self.block_frames
    }

    /// The first of each block.
    pub fn lags(&self) -> impl Iterator<Item = usize> {
        (0..self.blocks.len()).map(|block| block * self.block_frames)
    }

    /// Of the three blocks around a lag.
    pub fn around(&self, lag: usize) -> f64 {
        self.blocks.iter().skip((lag / self.block_frames).saturating_sub(1)).take(3).sum()
    }

    /// The most that [`around`](Self::around) gives within `frames` of a lag.
    pub fn highest_near(&self, lag: usize, frames: usize) -> f64 {
        let near = (lag.saturating_sub(frames)..=lag + frames).step_by(self.block_frames);
        near.map(|lag| self.around(lag)).fold(0.0, f64::max)
    }

    /// What [`around`](Self::around) usually gives at these lags.
    pub fn usual(&self, lags: Range<usize>) -> f64 {
        let blocks = self.blocks.iter().take(lags.end / self.block_frames).skip(lags.start / self.block_frames);
        let mut blocks = Vec::from_iter(blocks.copied());
        blocks.sort_by(f64::total_cmp);
        blocks.get(blocks.len() / 2).map_or(0.0, |median| 3.0 * median)
    }

    /// Too few repeats would lower the response.
    pub fn check_repeats(&self, peak_frame: usize, turn: &Turn) -> Result<()> {
        let levels = Vec::from_iter(turn.distances().map(|distance| self.around(peak_frame + distance)));
        let (repeats, strongest) = (levels.len(), levels.iter().copied().fold(0.0, f64::max));
        let heard = levels.iter().filter(|&&level| level >= MISSING_POWER * strongest).count();
        if heard < repeats {
            refuse!(
                "the sweep has {repeats} repeats, but the recording holds only {heard}; set speakers if loudspeakers \
                 played them in turn"
            );
        }
        Ok(())
    }
}

pub(super) fn check_sweep(lags: &[f32], peak_frame: usize, turn: &Turn, sample_rate: f64) -> Result<()> {
    // Further than this from the peak lies another copy of the sweep.
    let alone_frames = turn.sound.frames.end.max((MIN_REACH_SECONDS * sample_rate) as usize);
    let reach_frames = turn.period_frames().map_or(alone_frames, |period| period / 2);
    check_arrivals(&octave_arrivals(lags, peak_frame, reach_frames, sample_rate)?)
}

/// In seconds and in rising order, of the octaves that peak within `reach_frames` of `peak_frame`.
pub(super) fn octave_arrivals(
    lags: &[f32],
    peak_frame: usize,
    reach_frames: usize,
    sample_rate: f64,
) -> Result<Vec<f64>> {
    let block_frames = frames_in(BLOCK_SECONDS, sample_rate);
    let is_near = |block: usize| block.abs_diff(peak_frame / block_frames) <= reach_frames / block_frames;
    let mut arrivals = Vec::new();
    for filter in OCTAVES_HERTZ.into_iter().filter_map(|hertz| OctaveFilter::new(hertz, sample_rate)) {
        let powers = block_powers(&filter.powers(lags)?, block_frames);
        let filter_seconds = filter.delay_frames() as f64 / sample_rate;
        arrivals.extend(
            arrival(&powers, is_near).map(|block| (block * block_frames) as f64 / sample_rate - filter_seconds),
        );
    }
    arrivals.sort_by(f64::total_cmp);
    Ok(arrivals)
}

pub(super) fn check_arrivals(arrivals: &[f64]) -> Result<()> {
    // Hum or a weak loudspeaker may mislead one octave.
    let agreeing = if arrivals.len() > 4 { &arrivals[1..arrivals.len() - 1] } else { arrivals };
    let (Some(first), Some(last)) = (agreeing.first(), agreeing.last()) else {
        refuse!("the sweep is not in the recording, or is buried in its noise");
    };
    if last - first > MAX_SPREAD_SECONDS {
        refuse!("the recording is not of this sweep: its octaves would arrive {:.2} s apart", last - first);
    }
    Ok(())
}

fn arrival(powers: &[f64], is_near: impl Fn(usize) -> bool) -> Option<usize> {
    let (top, &peak) =
        powers.iter().enumerate().filter(|&(block, _)| is_near(block)).max_by(|a, b| a.1.total_cmp(b.1))?;
    // Each frequency is silent at the lags that the recording does not reach, which may be half of them.
    let usual = *powers.to_vec().select_nth_unstable_by(powers.len() * 3 / 4, f64::total_cmp).1;
    let threshold = (ARRIVAL_POWER * peak).max(DISTINCT_POWER / 2.0 * usual);
    let earliest = top.saturating_sub((RISE_SECONDS / BLOCK_SECONDS) as usize);
    (earliest..=top).find(|&block| powers[block] >= threshold).filter(|_| peak > DISTINCT_POWER * usual)
}
