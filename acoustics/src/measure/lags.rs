//! The response to one loudspeaker at every lag, and where in it the sound begins and ends.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::harmonics::{self, Harmonic};
use super::inverse::Inverse;
use super::recognise::{self, Envelope};
use super::share::Share;
use super::stretches::{energy, fade, loudest, strongest};
use super::turn::Turn;
use crate::analysis::{MAX_RANGE_DB, decibels};
use vep_samples::{Result, refuse};

/// The direct sound is the first within 20 dB of the peak, as in ISO 3382.
const ARRIVAL_SHARE: f32 = 0.1;
/// It must also stand out of the noise before it, which hardly ever reaches so many times its median.
const NOISE_CREST: f32 = 8.0;
const LONGEST_RISE_SECONDS: f64 = 1.0;
/// The signal of the signal-to-noise ratio is the loudest stretch of this length.
const SIGNAL_SECONDS: f64 = 0.01;

/// Its positions count the samples of `channels`.
pub(super) struct Lags {
    /// One for each microphone, with the repeats averaged.
    pub channels: Vec<Vec<f32>>,
    /// No delay.
    pub zero: usize,
    /// The first direct sound of any channel.
    pub first: usize,
    /// From here on, the recording lacks the end of a sweep.
    pub end: usize,
    /// Up to here it still has the lower frequencies.
    pub bass_end: usize,
    pub snr_db: Vec<f64>,
    /// How much of the sweep had gone by when the recording began.
    pub missed_frames: usize,
    /// The sweep is not in it, or is another one.
    pub recognition: Result<()>,
    /// The recording holds too little of the sweep.
    pub completeness: Result<()>,
    /// The direct sound of each channel that has one.
    arrivals: Vec<Option<usize>>,
    band: Range<f64>,
    growth_frames: Option<f64>,
}

impl Lags {
    /// Unless `checks`, any recording passes for one of this sweep.
    pub fn new(share: Share, turn: &Turn, rate: f64, checks: bool) -> Result<Self> {
        let frames_of = |seconds: f64| (seconds * rate).round() as usize;
        let mut inverse = Inverse::new(turn, &share.channels[loudest(&share.channels)], rate)?;
        let deconvolve = |channel: Vec<f32>| {
            let lags = [inverse.apply(&channel)?];
            let (envelope, [lags]) = (Envelope::new(&lags, rate), lags);
            Ok((average(lags, turn), envelope))
        };
        let (channels, envelopes): (Vec<_>, Vec<_>) =
            share.channels.into_iter().map(deconvolve).collect::<Result<_>>()?;
        let band = inverse.band.clone();
        drop(inverse);
        let zero = turn.sweep.len() + turn.starts[0] - share.first_frame;
        // A repeat that is louder than the others also shows a period earlier or later.
        let expected = zero.saturating_add_signed(share.delay_frames as isize).min(channels[0].len());
        let reach = turn.period_frames().map_or(channels[0].len(), |period| period / 2);
        let near = expected.saturating_sub(reach)..channels[0].len().min(expected + reach);
        let peaks = channels.iter().map(|channel| strongest(&channel[near.clone()]));
        let peaks = Vec::from_iter(peaks.map(|(frame, magnitude)| (near.start + frame, magnitude)));
        let loudest = (0..peaks.len()).max_by(|&a, &b| peaks[a].1.total_cmp(&peaks[b].1)).unwrap_or(0);
        let top = peaks[loudest].0;

        let growth_frames = turn.growth_frames();
        let gap_frames = growth_frames.map_or(frames_of(0.1), clear_frames) / 2;
        let arrive =
            |(channel, &peak): (&Vec<f32>, _)| arrival(channel, peak, gap_frames, frames_of(LONGEST_RISE_SECONDS));
        let arrivals: Vec<_> = channels.iter().zip(&peaks).map(arrive).collect();
        // Of a recording with so many frames from the start of the first copy.
        let end_of = |frames: usize| (turn.sweep.len() + frames + 1).saturating_sub(turn.sound.frames.end);
        let recorded_end = end_of(share.clear_frames);
        // The distortion of the next repeat follows.
        let next = turn
            .period_frames()
            .map_or(usize::MAX, |period| (arrivals[loudest] + period).saturating_sub(turn.sound.frames.end));
        let end = recorded_end.min(next);
        let check_completeness = || {
            if recorded_end <= top {
                refuse!(
                    "the recording stops {:.2} s before the sweep has ended",
                    (top + 1 - recorded_end) as f64 / rate
                );
            }
            if checks { envelopes[loudest].check_repeats(top, turn) } else { Ok(()) }
        };
        let signal_frames = frames_of(SIGNAL_SECONDS).max(1);
        let snr = |(channel, &arrival): (&Vec<f32>, &usize)| snr_db(&channel[arrival.min(end)..end], signal_frames);
        let snr_db = channels.iter().zip(&arrivals).map(snr).collect();
        // A channel with nothing but noise peaks anywhere, and has no say in where the response starts.
        let is_distinct = |channel: usize| peaks[channel].1 > 0.0 && stands_out(&channels[channel], peaks[channel].1);
        let heard = |channel: usize| (channel == loudest || is_distinct(channel)).then_some(arrivals[channel]);
        let heard = Vec::from_iter((0..channels.len()).map(heard));
        let first = heard.iter().flatten().copied().min().unwrap_or(top);
        Ok(Self {
            zero,
            first,
            end,
            bass_end: end_of(share.bass_frames).min(next),
            snr_db,
            missed_frames: turn.sweep.len().saturating_sub(share.first_frame + first + turn.sound.frames.start),
            recognition: if checks { recognise::check_sweep(&channels[loudest], top, turn, rate) } else { Ok(()) },
            completeness: check_completeness(),
            arrivals: heard,
            channels,
            band,
            growth_frames,
        })
    }

    pub fn delay_frames(&self) -> i64 {
        self.first as i64 - self.zero as i64
    }

    /// Cuts the distortion out. There is none to find unless the sweep is exponential.
    pub fn take_harmonics(&mut self, rate: f64) -> Result<Vec<Harmonic>> {
        let Some(growth_frames) = self.growth_frames else { return Ok(Vec::new()) };
        let linear = self.first.min(self.end)..self.end;
        let mut harmonics = harmonics::separate(&self.channels, linear, growth_frames, &self.band, rate)?;
        if self.recognition.is_err() {
            // Noise has no distortion, and must not pass for the worst loudspeaker.
            harmonics.iter_mut().for_each(|harmonic| harmonic.level_db = -MAX_RANGE_DB);
        }
        // After a long delay they would lie inside the response.
        for (channel, arrival) in self.channels.iter_mut().zip(&self.arrivals) {
            if let Some(arrival) = arrival {
                let gate = arrival.saturating_sub(clear_frames(growth_frames) / 2);
                channel[..gate].fill(0.0);
                fade(&mut channel[gate..], clear_frames(growth_frames) / 8, 0);
            }
        }
        Ok(harmonics)
    }
}

/// How far the second harmonic lies ahead of the linear response.
fn clear_frames(growth_frames: f64) -> usize {
    (growth_frames * LN_2) as usize
}

/// Averaging after the deconvolution needs no knowledge of the delay.
fn average(mut lags: Vec<f32>, turn: &Turn) -> Vec<f32> {
    if turn.starts.len() > 1 {
        for lag in 0..lags.len() {
            let copies = turn.distances().map_while(|distance| lags.get(lag + distance));
            lags[lag] = copies.sum::<f32>() / turn.starts.len() as f32;
        }
    }
    lags
}

/// Whether the peak is more than noise would reach.
fn stands_out(samples: &[f32], peak: f32) -> bool {
    f64::from(peak).powi(2) > 200.0 * energy(samples) / samples.len() as f64
}

/// Walks back from the peak for as long as loud samples follow each other within `gap_frames`.
fn arrival(samples: &[f32], (top, peak): (usize, f32), gap_frames: usize, longest_frames: usize) -> usize {
    let threshold = (ARRIVAL_SHARE * peak).max(NOISE_CREST * median_magnitude(&samples[..top]));
    let loud = (top.saturating_sub(longest_frames)..top).rev().filter(|&frame| samples[frame].abs() > threshold);
    loud.fold(top, |first, frame| if first - frame <= gap_frames { frame } else { first })
}

/// From an even sample of them.
fn median_magnitude(samples: &[f32]) -> f32 {
    let mut some: Vec<_> = samples.iter().step_by(samples.len() / 4096 + 1).map(|sample| sample.abs()).collect();
    some.sort_by(f32::total_cmp);
    some.get(some.len() / 2).copied().unwrap_or(0.0)
}

fn snr_db(samples: &[f32], signal_frames: usize) -> f64 {
    let signal = samples.chunks(signal_frames).map(energy).fold(0.0, f64::max) / signal_frames as f64;
    let last_tenth = &samples[samples.len() * 9 / 10..];
    if signal > 0.0 {
        decibels(signal * last_tenth.len() as f64 / energy(last_tenth)).clamp(0.0, MAX_RANGE_DB)
    } else {
        0.0
    }
}
