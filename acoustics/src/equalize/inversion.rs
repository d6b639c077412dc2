//! The filter that flattens the mean of some measurements.

use std::f64::consts::LN_10;

use vep_samples::edit::crossfade;
use vep_samples::{Findings, Pair, Response, Result, Value, check_finite, limits, refuse};

use super::curve::{Band, colour_db};
use super::phase::{with_linear_phase, with_minimum_phase};
use super::spectrum::{Transform, check_frames};

/// A diffuse field has a smooth spectrum, so a short filter will do, which every response of the set must grow by.
const DIFFUSE_FIELD: Inversion = Inversion {
    // Below, measured sets show their loudspeaker and not the head.
    low_hertz: 150.0,
    boost_db: 18.0,
    seconds: 0.005,
    holds_ends: true,
    ..Inversion::DEFAULT
};

/// How to invert. The default suits headphones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Inversion {
    low_hertz: f64,
    high_hertz: f64,
    boost_db: f64,
    smoothing_octaves: f64,
    seconds: f64,
    is_minimum_phase: bool,
    /// Outside the band the gain stays as at its ends, instead of returning to 0 dB.
    holds_ends: bool,
}

impl Default for Inversion {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Inversion {
    /// The keys that set it.
    pub const KEYS: &[&str] = &["low", "high", "boost", "smoothing", "length", "minimumPhase"];

    const DEFAULT: Self = Self {
        low_hertz: 40.0,
        high_hertz: 16_000.0,
        boost_db: 12.0,
        smoothing_octaves: 1.0 / 3.0,
        seconds: 0.1,
        is_minimum_phase: true,
        holds_ends: false,
    };

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "low" => self.low_hertz = pair.number(1.0..=1e7, "a frequency from 1 Hz")?,
            "high" => self.high_hertz = pair.number(1.0..=1e7, "a frequency from 1 Hz")?,
            "boost" => self.boost_db = pair.number(0.0..=40.0, "0 to 40 dB")?,
            "smoothing" => self.smoothing_octaves = pair.number(0.0..=3.0, "0 to 3 octaves")?,
            // An OSC float is a little below or above what was typed.
            "length" => self.seconds = pair.number(0.000_999..=5.0, "0.001 to 5 seconds")?,
            "minimumPhase" => self.is_minimum_phase = pair.switch()?,
            _ => refuse!("unknown key {key:?}; the keys are {}", Self::KEYS.join(", ")),
        }
        Ok(())
    }

    /// A filter for each channel of the takes, which share their rate. All channels come to one level.
    pub fn run(&self, takes: &[Response], findings: &mut Findings) -> Result<Response> {
        let Some(first) = takes.first() else { refuse!("there is no take to invert") };
        let (channels, rate) = (first.channels.len(), first.sample_rate);
        for (number, take) in (1..).zip(takes) {
            if take.routes.is_some() {
                refuse!("take {number} brings its own routing, but each channel is inverted by itself");
            }
            if take.channels.len() != channels {
                refuse!("take {number} has {} channels, but the first has {channels}", take.channels.len());
            }
            if take.sample_rate != rate {
                refuse!("take {number} has a sample rate of {} Hz, but the first has {rate} Hz", take.sample_rate);
            }
            check_finite(&take.channels, 0)?;
        }
        let transform = self.transform(takes.iter().map(Response::frames).max().unwrap_or(0), rate)?;
        limits::check_size(channels, transform.size() as u64)?;
        let mut colours = Vec::new();
        for channel in 0..channels {
            let mut powers = limits::zeroed(transform.bins())?;
            takes.iter().try_for_each(|take| transform.add_power(&take.channels[channel], 1.0, &mut powers))?;
            if powers.iter().all(|&power| power == 0.0) {
                refuse!("channel {channel} is silent, so it has no inverse");
            }
            colours.push(colour_db(&powers, self.smoothing_octaves));
        }
        findings.fact("takes", takes.len());
        Ok(Response::new(rate, self.filters(&transform, &colours, rate, findings)?))
    }

    fn frames(&self, sample_rate: f64) -> usize {
        ((self.seconds * sample_rate).round() as usize).max(2)
    }

    fn transform(&self, take_frames: usize, sample_rate: f64) -> Result<Transform> {
        limits::check_sample_rate(sample_rate)?;
        check_frames(take_frames.max(self.frames(sample_rate)), "an inversion")?;
        let (low, top) = (self.low_hertz, self.high_hertz.min(sample_rate / 2.0));
        if low >= top {
            refuse!("the band from {low} to {top} Hz is empty: low must be below high, and below half the sample rate");
        }
        // Bins of a few hertz, however short the takes and the filter are.
        Transform::new((2 * take_frames).max(4 * self.frames(sample_rate)).max(sample_rate as usize / 10))
    }

    fn filters(
        &self,
        transform: &Transform,
        colours: &[Vec<f64>],
        rate: f64,
        findings: &mut Findings,
    ) -> Result<Vec<Vec<f32>>> {
        let band = Band::new(self.low_hertz, self.high_hertz, rate, transform.bins());
        let level_db = colours.iter().map(|colour| band.middle(colour)).sum::<f64>() / colours.len() as f64;
        let needs = colours.iter().flat_map(|colour| band.bins().map(move |bin| (level_db - colour[bin], bin)));
        let (needed_db, bin) = needs.fold((0.0, 0), |most, need| if need.0 > most.0 { need } else { most });
        findings.fact("boost", format_args!("{:.1}", needed_db.min(self.boost_db)));
        if needed_db > self.boost_db + 0.5 {
            let (hertz, limit) = (band.hertz_of(bin), self.boost_db as f32);
            findings.remark(format_args!(
                "{hertz:.0} Hz would need {needed_db:.1} dB to be flat, but gets {limit} dB at most"
            ));
        }
        let frames = self.frames(rate);
        let filter = |colour: &Vec<f64>| {
            let share = |bin| if self.holds_ends { 1.0 } else { band.share(bin) };
            let gain_db = |bin| share(bin) * (level_db - colour[band.nearest(bin)]).min(self.boost_db);
            let log_gains: Vec<_> = (0..transform.bins()).map(|bin| gain_db(bin) * LN_10 / 20.0).collect();
            // Only an odd number of taps has a middle.
            let (taps, frames, fade) = match self.is_minimum_phase {
                true => (with_minimum_phase(transform, &log_gains)?, frames, frames as i64 / 2),
                false => (with_linear_phase(transform, &log_gains, frames / 2)?, frames | 1, frames as i64 / 4),
            };
            let mut taps: Vec<_> = taps[..frames].iter().map(|&tap| tap as f32).collect();
            crossfade(&mut taps, fade);
            if !self.is_minimum_phase {
                crossfade(&mut taps, -fade);
            }
            Ok(taps)
        };
        colours.iter().map(filter).collect()
    }
}

/// The minimum-phase filter that flattens the power mean over all channels of weighted responses of up to `frames`.
pub fn diffuse_field_filter(
    responses: impl IntoIterator<Item = (Vec<Vec<f32>>, f64)>,
    frames: usize,
    sample_rate: f64,
    findings: &mut Findings,
) -> Result<Vec<f32>> {
    let transform = DIFFUSE_FIELD.transform(frames, sample_rate)?;
    let mut powers = limits::zeroed(transform.bins())?;
    for (channels, weight) in responses {
        channels.iter().try_for_each(|channel| transform.add_power(channel, weight, &mut powers))?;
    }
    if powers.iter().all(|&power| power == 0.0) {
        refuse!("the set is silent or cannot be read, so it cannot be equalized");
    }
    let colour = colour_db(&powers, DIFFUSE_FIELD.smoothing_octaves);
    Ok(DIFFUSE_FIELD.filters(&transform, &[colour], sample_rate, findings)?.swap_remove(0))
}
