//! From a recording to the response.

use std::f64::consts::LN_2;

use super::inverse::Inverse;
use super::stretches::{cut, energy, fade, strongest};
use super::{Excitation, Harmonic, harmonics, recognise, recording};
use crate::analysis::{MAX_RANGE_DB, decibels};
use vep_samples::Pair;
use vep_samples::refuse;
use vep_samples::{Response, Result, Value};

/// With less than this, T30 cannot be measured.
pub const POOR_SNR_DB: f64 = 45.0;
const FULL_SCALE: f32 = 0.999;
/// A recording may lack this much of the sweep's start, where it only fades in.
const HARMLESS_SECONDS: f64 = 0.05;
/// The direct sound is the first within 20 dB of the peak, as in ISO 3382.
const ARRIVAL_SHARE: f32 = 0.1;
/// It must also stand out of the noise before it, which hardly ever reaches so many times its median.
const NOISE_CREST: f32 = 8.0;
const LONGEST_RISE_SECONDS: f64 = 1.0;
/// What `trim` leaves before the direct sound.
const LEAD_SECONDS: f64 = 0.002;
/// The signal of the signal-to-noise ratio is the loudest stretch of this length.
const SIGNAL_SECONDS: f64 = 0.01;

/// How to cut the response. By default it keeps its delay, and lasts as long as the recording allows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deconvolution {
    trim: bool,
    seconds: Option<f64>,
    fade_seconds: f64,
    force: bool,
}

/// What a deconvolution found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// At the sweep's sample rate.
    pub response: Response,
    /// Empty unless the sweep is exponential.
    pub harmonics: Vec<Harmonic>,
    /// How many sweeps were averaged.
    pub repeats: usize,
    /// From the start of the recording to the first direct sound, less any silence before the sweep.
    pub delay_frames: i64,
    /// How much of the sweep had gone by when the recording began, if that matters.
    pub missed_seconds: Option<f64>,
    /// Of each channel: how far the end of the response lies below its loudest part.
    pub snr_db: Vec<f64>,
    /// Samples of the recording at full scale or beyond.
    pub clipped_samples: usize,
}

impl Measurement {
    /// The channel with the worst signal-to-noise ratio, and that ratio.
    pub fn noisiest(&self) -> (usize, f64) {
        self.snr_db.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    }
}

impl Deconvolution {
    /// The keys that set these options.
    pub const KEYS: &[&str] = &["trim", "length", "fade", "force"];

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "trim" => self.trim = pair.switch()?,
            "length" => self.seconds = Some(pair.number(0.001..=3600.0, "0.001 to 3600 seconds")?),
            "fade" => self.fade_seconds = pair.number(0.0..=3600.0, "0 to 3600 seconds")?,
            "force" => self.force = pair.switch()?,
            _ => refuse!("unknown key {key:?}; the keys are {}", Self::KEYS.join(", ")),
        }
        Ok(())
    }

    /// Every channel is treated alike, so their relative delay and level stay.
    pub fn run(&self, recording: &Response, played: &Excitation) -> Result<Measurement> {
        let channels = recording::prepare(recording, played)?;
        let rate = played.sample_rate;
        let frames_of = |seconds: f64| (seconds * rate).round() as usize;
        let mut inverse = Inverse::new(&played.sweep, channels[0].len())?;
        let deconvolve = |channel: Vec<f32>| {
            let lags = inverse.apply(&channel)?;
            let envelope = recognise::Envelope::new(&lags, rate);
            Ok((average(lags, played), envelope))
        };
        let (mut lags, envelopes): (Vec<_>, Vec<_>) = channels.into_iter().map(deconvolve).collect::<Result<_>>()?;
        let band = inverse.band.clone();
        drop(inverse);
        let peaks: Vec<_> = lags.iter().map(|channel| strongest(channel)).collect();
        let loudest = (0..lags.len()).max_by(|&a, &b| peaks[a].1.total_cmp(&peaks[b].1)).unwrap_or(0);
        if !peaks[loudest].1.is_normal() {
            refuse!("the recording or the sweep is far too loud or too quiet to compute with");
        }
        if !self.force {
            recognise::check_sweep(&lags[loudest], peaks[loudest].0, played)?;
        }

        // How far the second harmonic lies ahead of the linear response.
        let growth_frames = played.growth_frames();
        let clear_frames = growth_frames.map_or(frames_of(0.1), |growth| (growth * LN_2) as usize);
        let arrive = |(channel, &peak): (&Vec<f32>, _)| {
            arrival(channel, peak, clear_frames / 2, frames_of(LONGEST_RISE_SECONDS))
        };
        let arrivals: Vec<_> = lags.iter().zip(&peaks).map(arrive).collect();
        // The index of no delay, and the first at which the recording lacks the end of the last sweep.
        let zero = played.sweep.len() + played.lead_frames;
        let mut end =
            (lags[0].len() + 1).saturating_sub(played.sounding_frames + (played.repeats - 1) * played.period_frames);
        if end <= peaks[loudest].0 {
            refuse!(
                "the recording stops {:.2} s before the sweep has ended",
                (peaks[loudest].0 + 1 - end) as f64 / rate
            );
        }
        if !self.force {
            envelopes[loudest].check_repeats(peaks[loudest].0, played)?;
        }
        if played.repeats > 1 {
            // The distortion of the next repeat follows.
            end = end.min(arrivals[loudest] + played.period_frames - played.sounding_frames);
        }
        let signal_frames = frames_of(SIGNAL_SECONDS).max(1);
        let snr = |(channel, &arrival): (&Vec<f32>, &usize)| snr_db(&channel[arrival.min(end)..end], signal_frames);
        let snr_db: Vec<_> = lags.iter().zip(&arrivals).map(snr).collect();
        // A channel with nothing but noise peaks anywhere, and has no say in where the response starts.
        let is_heard = |&channel: &usize| {
            channel == loudest || (peaks[channel].1 > 0.0 && stands_out(&lags[channel], peaks[channel].1))
        };
        let heard: Vec<_> = (0..lags.len()).filter(is_heard).collect();
        let first = heard.iter().map(|&channel| arrivals[channel]).min().unwrap_or(zero);

        let lead_frames = frames_of(LEAD_SECONDS);
        let is_trimmed = self.trim || first < zero;
        let start = if is_trimmed { first.saturating_sub(lead_frames) } else { zero };
        let range = start..self.seconds.map_or(end, |seconds| end.min(start + frames_of(seconds).max(1)));
        if range.end <= first {
            refuse!(
                "the length ends before the direct sound, at {:.3} s; trim the delay",
                (first - start) as f64 / rate
            );
        }
        let mut harmonics = Vec::new();
        if let Some(growth_frames) = growth_frames {
            harmonics = harmonics::separate(&lags, first..end, growth_frames, &band, rate)?;
            // After a long delay they would lie inside the response.
            for &channel in &heard {
                let gate = arrivals[channel].saturating_sub(clear_frames / 2);
                lags[channel][..gate].fill(0.0);
                fade(&mut lags[channel][gate..], clear_frames / 8, 0);
            }
        }
        let fade_in_frames = if is_trimmed { lead_frames / 2 } else { 0 };
        Ok(Measurement {
            response: cut(&lags, range.clone(), fade_in_frames, frames_of(self.fade_seconds).min(range.len()), rate)?,
            harmonics,
            repeats: played.repeats,
            delay_frames: first as i64 - zero as i64,
            missed_seconds: Some(played.sweep.len().saturating_sub(first + played.margin_frames) as f64 / rate)
                .filter(|&seconds| seconds > HARMLESS_SECONDS),
            snr_db,
            clipped_samples: recording.channels.iter().flatten().filter(|sample| sample.abs() >= FULL_SCALE).count(),
        })
    }
}

/// Averaging after the deconvolution needs no knowledge of the delay.
fn average(mut lags: Vec<f32>, played: &Excitation) -> Vec<f32> {
    if played.repeats > 1 {
        for lag in 0..lags.len() {
            let copies = lags[lag..].iter().step_by(played.period_frames).take(played.repeats);
            lags[lag] = copies.sum::<f32>() / played.repeats as f32;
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
