//! Tells whether a recording holds the sweep that it was deconvolved with.
//!
//! The right sweep brings all frequencies back to one moment. Any other leaves a chirp, in which each octave arrives
//! at a time of its own.

use super::Excitation;
use super::stretches::energy;
use crate::analysis::{OctaveFilter, block_powers};
use vep_samples::Result;
use vep_samples::refuse;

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
/// No room echoes so late and so loud: this is the sweep, played again.
const REPLAY_SECONDS: f64 = 1.0;
const REPLAY_POWER: f64 = 0.5;

/// The energy of a deconvolved channel in short blocks, before its repeats are averaged.
pub(super) struct Envelope {
    blocks: Vec<f64>,
    block_frames: usize,
}

impl Envelope {
    pub fn new(lags: &[f32], sample_rate: f64) -> Self {
        let block_frames = (BLOCK_SECONDS * sample_rate).ceil() as usize;
        Self { blocks: lags.chunks(block_frames).map(energy).collect(), block_frames }
    }

    /// Too few repeats would lower the response, and too many would be echoes in it.
    pub fn check_repeats(&self, peak_frame: usize, played: &Excitation) -> Result<()> {
        let around = |block: usize| self.blocks.iter().skip(block.saturating_sub(1)).take(3).sum::<f64>();
        let level = |repeat: usize| around((peak_frame + repeat * played.period_frames) / self.block_frames);
        let (repeats, strongest) = (played.repeats, (0..played.repeats).map(level).fold(0.0, f64::max));
        let heard = (0..repeats).filter(|&repeat| level(repeat) >= MISSING_POWER * strongest).count();
        if heard < repeats {
            refuse!("the sweep has {repeats} repeats, but the recording holds only {heard}");
        }
        let reach = reach_frames(played) / self.block_frames;
        let mut far = (0..self.blocks.len()).filter(|block| block.abs_diff(peak_frame / self.block_frames) > reach);
        let mean = 3.0 * self.blocks.iter().sum::<f64>() / self.blocks.len() as f64;
        // Mere noise comes as close to a weak response.
        let threshold = (REPLAY_POWER * strongest).max(4.0 * mean);
        if repeats == 1 && far.any(|block| around(block) > threshold) {
            refuse!("the recording holds the sweep more than once; cut out one, or give a sweep with as many repeats");
        }
        Ok(())
    }
}

/// Further than this from the peak lies another copy of the sweep.
fn reach_frames(played: &Excitation) -> usize {
    if played.repeats > 1 {
        return played.period_frames / 2;
    }
    played.sounding_frames.max((REPLAY_SECONDS * played.sample_rate) as usize)
}

pub(super) fn check_sweep(lags: &[f32], peak_frame: usize, played: &Excitation) -> Result<()> {
    let sample_rate = played.sample_rate;
    let block_frames = (BLOCK_SECONDS * sample_rate).ceil() as usize;
    let (peak, reach) = (peak_frame / block_frames, reach_frames(played) / block_frames);
    let is_near = |block: usize| block.abs_diff(peak) <= reach;
    let mut arrivals = Vec::new();
    for filter in OCTAVES_HERTZ.into_iter().filter_map(|hertz| OctaveFilter::new(hertz, sample_rate)) {
        let powers = block_powers(&filter.powers(lags)?, block_frames);
        let filter_seconds = filter.delay_frames() as f64 / sample_rate;
        arrivals.extend(
            arrival(&powers, is_near).map(|block| (block * block_frames) as f64 / sample_rate - filter_seconds),
        );
    }
    arrivals.sort_by(f64::total_cmp);
    // Hum or a weak loudspeaker may mislead one octave.
    let agreeing = if arrivals.len() > 4 { &arrivals[1..arrivals.len() - 1] } else { &arrivals };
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
