//! The test signal.

use std::f64::consts::{LN_2, TAU};

use super::speakers;
use super::stretches::fade;
use vep_samples::Pair;
use vep_samples::refuse;
use vep_samples::{Result, Value, limits};

/// Above this nobody listens, and tweeters suffer.
const DEFAULT_TOP_HERTZ: f64 = 24_000.0;
const LOWEST_HERTZ: f64 = 0.1;
/// Long enough to avoid a click, and short enough to cost hardly any of the band.
const SHORT_FADE_SECONDS: f64 = 0.003;
/// A timing chirp rises over two octaves, in which rooms die away soonest.
const CHIRP_SECONDS: f64 = 0.1;
const CHIRP_TOP_HERTZ: f64 = 16_000.0;
/// A chirp and the silence after it.
const REFERENCE_SECONDS: f64 = 0.6;
/// A shorter sweep could be mistaken for the chirp.
const MIN_TIMED_SECONDS: f64 = 1.0;

/// How the frequency rises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SweepKind {
    /// The same time for each octave. Harmonic distortion can be told from the response.
    Exponential,
    /// The same time for each hertz.
    Linear,
}

/// A rising sine, followed by silence, perhaps several times and from several loudspeakers in turn.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    kind: SweepKind,
    from_hertz: f64,
    to_hertz: Option<f64>,
    seconds: f64,
    gap_seconds: f64,
    repeats: usize,
    level_db: f64,
    speakers: usize,
    has_reference: bool,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            kind: SweepKind::Exponential,
            from_hertz: 20.0,
            to_hertz: None,
            seconds: 5.0,
            gap_seconds: 3.0,
            repeats: 1,
            level_db: -12.0,
            speakers: 1,
            has_reference: false,
        }
    }
}

impl Sweep {
    /// The keys that set these options.
    pub const KEYS: &[&str] = &["kind", "from", "to", "duration", "gap", "repeats", "level", "speakers", "reference"];

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "kind" => {
                self.kind = pair.choice(&[("exponential", SweepKind::Exponential), ("linear", SweepKind::Linear)])?;
            }
            "from" => self.from_hertz = pair.number(0.0..=1e7, "at least 0 Hz")?,
            "to" => self.to_hertz = Some(pair.number(0.1..=1e7, "at least 0.1 Hz")?),
            "duration" => self.seconds = pair.number(0.05..=600.0, "0.05 to 600 seconds")?,
            "gap" => self.gap_seconds = pair.number(0.01..=600.0, "0.01 to 600 seconds")?,
            "repeats" => {
                let repeats = pair.index().ok().filter(|repeats| (1..=1000).contains(repeats));
                self.repeats = repeats.ok_or_else(|| pair.expected("a whole number from 1 to 1000"))?;
            }
            "level" => self.level_db = pair.number(-100.0..=0.0, "-100 to 0 dB")?,
            "speakers" => self.speakers = speakers::count_of(pair)?,
            "reference" => self.has_reference = pair.switch()?,
            _ => refuse!("unknown key {key:?}; the keys are {}", Self::KEYS.join(", ")),
        }
        Ok(())
    }

    /// The length of [`samples`](Self::samples), with all its checks and none of its work.
    pub fn frames(&self, sample_rate: f64) -> Result<usize> {
        limits::check_sample_rate(sample_rate)?;
        let (from, to) = self.band_hertz(sample_rate);
        if to > sample_rate / 2.0 {
            refuse!("a sweep to {to} Hz needs a sample rate of {} Hz, not {sample_rate}", 2.0 * to);
        }
        if to < 2.0 * from {
            refuse!("a sweep must rise by an octave or more, but this one goes from {from} to {to} Hz");
        }
        if self.kind == SweepKind::Exponential && from < LOWEST_HERTZ {
            refuse!("an exponential sweep must start at {LOWEST_HERTZ} Hz or above; a linear one can start at 0");
        }
        if self.has_reference && self.seconds < MIN_TIMED_SECONDS {
            refuse!("a sweep with a timing reference must last {MIN_TIMED_SECONDS} s or more");
        }
        let sweeps = self.period_frames(sample_rate) as u64 * (self.repeats * self.speakers) as u64;
        let frames = sweeps + 2 * self.reference_frames(sample_rate) as u64;
        limits::check_size(self.speakers, frames)?;
        Ok(frames as usize)
    }

    /// How many loudspeakers play in turn.
    pub fn speakers(&self) -> usize {
        self.speakers
    }

    fn period_frames(&self, sample_rate: f64) -> usize {
        ((self.seconds + self.gap_seconds) * sample_rate).round() as usize
    }

    fn reference_frames(&self, sample_rate: f64) -> usize {
        if self.has_reference { (REFERENCE_SECONDS * sample_rate) as usize } else { 0 }
    }

    fn band_hertz(&self, sample_rate: f64) -> (f64, f64) {
        (self.from_hertz, self.to_hertz.unwrap_or(DEFAULT_TOP_HERTZ.min(sample_rate / 2.0)))
    }

    /// All that is to be played, in one channel: each repeat and the gap after it, between the timing chirps.
    pub fn samples(&self, sample_rate: f64) -> Result<Vec<f32>> {
        let mut samples = limits::zeroed(self.frames(sample_rate)?)?;
        let (lead, period) = (self.reference_frames(sample_rate), self.period_frames(sample_rate));
        self.write(&mut samples[lead..], sample_rate);
        let sweeps = self.repeats * self.speakers;
        (1..sweeps).for_each(|sweep| samples.copy_within(lead..lead + period, lead + sweep * period));
        if self.has_reference {
            let top = CHIRP_TOP_HERTZ.min(0.4 * sample_rate);
            let (kind, from_hertz, to_hertz) = (SweepKind::Linear, top / 4.0, Some(top));
            Self { kind, from_hertz, to_hertz, seconds: CHIRP_SECONDS, ..*self }.write(&mut samples, sample_rate);
            samples.copy_within(..lead, lead + sweeps * period);
        }
        Ok(samples)
    }

    /// The same, with a channel for each loudspeaker. The first plays the timing chirps.
    pub fn channels(&self, sample_rate: f64) -> Result<Vec<Vec<f32>>> {
        let mut channels = vec![self.samples(sample_rate)?];
        let turn_frames = self.repeats * self.period_frames(sample_rate);
        for speaker in 1..self.speakers {
            let mut channel = limits::zeroed(channels[0].len())?;
            let start = self.reference_frames(sample_rate) + speaker * turn_frames;
            channel[start..][..turn_frames].swap_with_slice(&mut channels[0][start..][..turn_frames]);
            channels.push(channel);
        }
        Ok(channels)
    }

    /// One sweep, at the start of `samples`.
    fn write(&self, samples: &mut [f32], sample_rate: f64) {
        let (from, to) = self.band_hertz(sample_rate);
        let frames_of = |seconds: f64| (seconds * sample_rate).round() as usize;
        let growth_seconds = self.seconds / (to / from).ln();
        let cycles = |seconds: f64| match self.kind {
            SweepKind::Exponential => from * growth_seconds * (seconds / growth_seconds).exp_m1(),
            SweepKind::Linear => (from + 0.5 * (to - from) * seconds / self.seconds) * seconds,
        };
        let fade_in_seconds = match self.kind {
            SweepKind::Exponential => (LN_2 / 3.0 * growth_seconds).min(0.1 * self.seconds),
            SweepKind::Linear => SHORT_FADE_SECONDS,
        };
        let amplitude = 10f64.powf(self.level_db / 20.0);
        let sweep = &mut samples[..frames_of(self.seconds)];
        for (frame, sample) in sweep.iter_mut().enumerate() {
            *sample = (amplitude * (TAU * cycles(frame as f64 / sample_rate).fract()).sin()) as f32;
        }
        fade(sweep, frames_of(fade_in_seconds), frames_of(SHORT_FADE_SECONDS));
    }
}
