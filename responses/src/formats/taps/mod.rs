//! Files that hold a response and little else, and that libsndfile does not read. Most lack a sample rate.

pub(super) mod header;
pub(super) mod raw;
pub(super) mod table;
pub(super) mod wir;

use vep_samples::{Findings, Pair, Response, Result, limits};

use raw::Encoding;

/// The keys that say what such a file leaves out.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct FileKeys {
    pub source_rate: Option<f64>,
    pub encoding: Option<Encoding>,
}

impl FileKeys {
    /// Takes the pair if its key is one of these.
    pub fn set(&mut self, pair: Pair) -> Result<bool> {
        match pair.key {
            "sourceRate" => {
                let (low, high) = (limits::MIN_SAMPLE_RATE, limits::MAX_SAMPLE_RATE);
                self.source_rate = Some(pair.number(low..=high, &format!("a rate from {low} to {high} Hz"))?);
            }
            "encoding" => self.encoding = Some(pair.choice(&Encoding::ALL.map(|it| (it.name(), it)))?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The rate of a file: its own, or else the key's, or else `target_rate`.
    pub fn rate(&self, own_rate: Option<f64>, target_rate: f64, findings: &mut Findings) -> f64 {
        let (rate, origin) = match (own_rate, self.source_rate) {
            (Some(rate), _) => (rate, "file"),
            (None, Some(rate)) => (rate, "key"),
            (None, None) => {
                findings
                    .remark(format_args!("it has no sample rate, so {target_rate} Hz is taken; sourceRate gives one"));
                (target_rate, "default")
            }
        };
        findings.fact("rateFrom", origin);
        rate
    }

    /// Says so if `sourceRate` had no effect.
    pub fn check_used(&self, rate: f64, findings: &mut Findings) {
        if let Some(given) = self.source_rate.filter(|&given| given != rate) {
            findings.remark(format_args!("sourceRate {given} is not used, as it has a rate of its own, {rate} Hz"));
        }
    }
}

/// What such a file holds.
pub(super) struct Taps {
    pub channels: Vec<Vec<f32>>,
    pub sample_rate: Option<f64>,
}

impl Taps {
    pub fn into_response(self, keys: &FileKeys, target_rate: f64, findings: &mut Findings) -> Response {
        Response::new(keys.rate(self.sample_rate, target_rate, findings), self.channels)
    }
}

/// Appends a value, or fails where `push` would abort.
pub(super) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    values.try_reserve(1).map_err(|_| limits::out_of_memory::<T>(values.len()))?;
    values.push(value);
    Ok(())
}
