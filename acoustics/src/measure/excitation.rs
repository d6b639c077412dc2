//! What was played, as far as its samples tell. No settings are needed, so a sweep from any program will do.

use super::stretches::strongest;
use vep_samples::check_finite;
use vep_samples::refuse;
use vep_samples::{Response, Result, limits};

/// Below this share of the peak a sample is silence, or the dither of a 16-bit file.
const SILENCE: f32 = 1e-3;
/// A fade begins and ends below `SILENCE`, but not further from it than this.
const FADE_SECONDS: f64 = 0.02;
/// Repeats may differ by this share of the peak, as they do after dither.
const SAME: f32 = 1e-2;
const MIN_GAP_SECONDS: f64 = 0.009;
const MIN_FRAMES: usize = 64;
const MAX_GUESSES: usize = 64;
/// So many frames are compared to find a period to the frame.
const PROBE_FRAMES: usize = 256;

/// One sweep, and where its copies lie in what was played.
pub struct Excitation {
    pub(super) sweep: Vec<f32>,
    pub(super) sample_rate: f64,
    /// The silence before the first copy.
    pub(super) lead_frames: usize,
    /// From the start of `sweep` until it is heard.
    pub(super) margin_frames: usize,
    /// From the start of `sweep` until it falls silent.
    pub(super) sounding_frames: usize,
    pub(super) period_frames: usize,
    pub(super) repeats: usize,
}

impl Excitation {
    /// Takes the first channel within 6 dB of the loudest.
    pub fn new(played: &Response) -> Result<Self> {
        check_finite(&played.channels, 0)?;
        let mut channels = played.channels.iter().map(|channel| (channel, strongest(channel).1));
        let loudest = played.peak();
        let Some((samples, peak)) = channels.find(|&(_, peak)| peak > 0.5 * loudest) else {
            refuse!("the sweep is silent");
        };
        let is_loud = |sample: &f32| sample.abs() > SILENCE * peak;
        let frames_of = |seconds: f64| (seconds * played.sample_rate).ceil() as usize;
        let mut bursts: Vec<(usize, usize)> = Vec::new();
        for frame in (0..samples.len()).filter(|&frame| is_loud(&samples[frame])) {
            match bursts.last_mut() {
                Some((_, end)) if frame < *end + frames_of(MIN_GAP_SECONDS) => *end = frame + 1,
                _ => bursts.push((frame, frame + 1)),
            }
        }
        let (first, last) = (bursts[0].0, bursts[bursts.len() - 1].1);
        // A slow start may fall apart into several bursts, so the second copy need not be the second burst.
        let mut guesses = bursts[1..].iter().take(MAX_GUESSES).map(|burst| burst.0 - first);
        let period = guesses.find_map(|guess| period_near(&samples[first..last], peak, guess, frames_of(FADE_SECONDS)));
        let repeats = period.map_or(1, |period| (last - first).div_ceil(period));
        let end = last - (repeats - 1) * period.unwrap_or(0);
        if end - first < MIN_FRAMES {
            refuse!("this is no sweep: it sounds for only {} frames", end - first);
        }
        let margin =
            frames_of(FADE_SECONDS).min(period.map_or(usize::MAX, |period| period.saturating_sub(end - first) / 2));
        let lead_frames = first.saturating_sub(margin);
        Ok(Self {
            sweep: limits::copied(&samples[lead_frames..samples.len().min(end + margin)])?,
            sample_rate: played.sample_rate,
            lead_frames,
            margin_frames: first - lead_frames,
            sounding_frames: end - lead_frames,
            period_frames: period.unwrap_or(0),
            repeats,
        })
    }

    /// The frames in which the frequency grows by the factor e, if the sweep is exponential.
    pub(super) fn growth_frames(&self) -> Option<f64> {
        let fifth = self.sounding_frames / 5;
        let crossings = |part: usize| {
            let part = &self.sweep[fifth * 3 / 2 + part * fifth..][..fifth];
            part.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count() as f64
        };
        let [low, middle, high] = [0, 1, 2].map(crossings);
        let (earlier, later) = ((middle / low).ln(), (high / middle).ln());
        (later > 0.05 && (earlier / later - 1.0).abs() < 0.1).then(|| fifth as f64 / later)
    }
}

/// Dither moves the frame at which a slow fade is first heard, so the loud end of the sweep settles the period.
fn period_near(samples: &[f32], peak: f32, guess: usize, slack_frames: usize) -> Option<usize> {
    let end = samples.iter().rposition(|sample| sample.abs() > 0.5 * peak)? + 1;
    let start = end.checked_sub(PROBE_FRAMES)?;
    let distance = |period: usize| {
        let pairs = samples[start..end].iter().zip(&samples[start - period..]);
        (pairs.map(|(a, b)| (a - b).abs()).sum::<f32>(), period)
    };
    let periods = guess.saturating_sub(slack_frames).max(MIN_FRAMES)..=start.min(guess + slack_frames);
    let (_, period) = periods.map(distance).min_by(|a, b| a.0.total_cmp(&b.0))?;
    samples.iter().zip(&samples[period..]).all(|(a, b)| (a - b).abs() <= SAME * peak).then_some(period)
}
