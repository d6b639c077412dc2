//! Tells whether a recording holds the sweep that it was deconvolved with.
//!
//! The right sweep brings all frequencies back to one moment. Any other leaves a chirp, in which each octave arrives
//! at a time of its own.

use crate::Result;
use crate::analysis::{OctaveFilter, block_powers};
use crate::error::refuse;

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

pub(super) fn check_sweep(lags: &[f32], sample_rate: f64) -> Result<()> {
    let block_frames = (BLOCK_SECONDS * sample_rate).ceil() as usize;
    let mut arrivals = Vec::new();
    for filter in OCTAVES_HERTZ.into_iter().filter_map(|hertz| OctaveFilter::new(hertz, sample_rate)) {
        let powers = block_powers(&filter.powers(lags)?, block_frames);
        let filter_seconds = filter.delay_frames() as f64 / sample_rate;
        arrivals.extend(arrival(&powers).map(|block| (block * block_frames) as f64 / sample_rate - filter_seconds));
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

fn arrival(powers: &[f64]) -> Option<usize> {
    let (top, &peak) = powers.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    // Each frequency is silent at the lags that the recording does not reach, which may be half of them.
    let usual = *powers.to_vec().select_nth_unstable_by(powers.len() * 3 / 4, f64::total_cmp).1;
    let threshold = (ARRIVAL_POWER * peak).max(DISTINCT_POWER / 2.0 * usual);
    let earliest = top.saturating_sub((RISE_SECONDS / BLOCK_SECONDS) as usize);
    (earliest..=top).find(|&block| powers[block] >= threshold).filter(|_| peak > DISTINCT_POWER * usual)
}
