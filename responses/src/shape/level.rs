//! How loud a response is, and what `normalize` divides it by.

use std::sync::{Arc, Mutex, PoisonError};

use vep_acoustics::loudness::LoudnessMeter;
use vep_samples::{Findings, Response, Result};

use crate::options::{Level, LoadOptions, Normalize};

/// By how many dB a response makes pink noise louder, with the weighting of ITU-R BS.1770. `None` for silence.
pub fn loudness_db(response: &Response, findings: &Findings) -> Result<Option<f64>> {
    Ok(decibels(power(Level::Loudness, response, findings)?))
}

/// The square of a kernel's level. A decoder is as loud as one source through it, in the mean over all directions.
pub(super) fn power(level: Level, response: &Response, findings: &Findings) -> Result<f64> {
    match Gauge::new(level, response.sample_rate) {
        Gauge::Loudness(meter) if findings.value_of("order").is_some() => {
            // With SN3D, a harmonic of order n carries 1 / (2n + 1) of the source's power.
            let share = |(harmonic, ears): (usize, &[Vec<f32>])| {
                Ok(meter.routed_gain(ears, None)? / (2 * harmonic.isqrt() + 1) as f64)
            };
            response.channels.chunks(2).enumerate().map(share).sum()
        }
        gauge => gauge.power(response),
    }
}

pub(super) fn decibels(power: f64) -> Option<f64> {
    (power > 0.0).then(|| 10.0 * power.log10())
}

/// What brings this power to 1. Silence is left as it is.
pub(super) fn divisor(power: f64) -> f64 {
    if power > 0.0 { power.sqrt() } else { 1.0 }
}

/// Measures one kind of level, in any number of responses of one sample rate.
pub(super) enum Gauge {
    Loudest(Normalize),
    Loudness(Arc<LoudnessMeter>),
}

impl Gauge {
    pub fn new(level: Level, sample_rate: f64) -> Self {
        match level {
            Level::Loudest(what) => Self::Loudest(what),
            Level::Loudness => Self::Loudness(meter_for(sample_rate)),
        }
    }

    /// The square of the level.
    pub fn power(&self, response: &Response) -> Result<f64> {
        Ok(match self {
            Self::Loudest(Normalize::Energy) => response.channels.iter().map(|it| energy(it)).fold(0.0, f64::max),
            Self::Loudest(Normalize::Peak) => f64::from(response.peak()).powi(2),
            Self::Loudest(Normalize::Spectrum) => f64::from(response.peak_gain()?).powi(2),
            Self::Loudness(meter) => meter.routed_gain(&response.channels, response.routes.as_deref())?,
        })
    }
}

/// Every load is measured, nearly always at the same rate, and making a meter takes longer than loading a short kernel.
fn meter_for(sample_rate: f64) -> Arc<LoudnessMeter> {
    static LAST: Mutex<Option<(f64, Arc<LoudnessMeter>)>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    last.take_if(|(rate, _)| *rate != sample_rate);
    last.get_or_insert_with(|| (sample_rate, Arc::new(LoudnessMeter::new(sample_rate)))).1.clone()
}

pub(super) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// Warns of a `gain` that was probably meant in decibels. It comes out louder, where the user wanted it quieter.
pub(super) fn check_gain(options: &LoadOptions, findings: &mut Findings) {
    if let Some(gain) = options.gain.filter(|&gain| gain < -1.0) {
        let (raised_db, factor) = (20.0 * (-gain).log10(), 10f64.powf(gain / 20.0));
        let gain = gain as f32;
        findings.warn(format_args!(
            "gain is a factor, not decibels: {gain} inverts the sound and makes it {raised_db:.1} dB louder; for \
             {gain} dB, give {factor:.3} or \"{gain}dB\""
        ));
    }
}
