//! The keys that say what a text or raw file leaves out: `sourceRate` and `encoding`.

use vep_samples::{Findings, Pair, Result, limits};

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

/// How a raw file stores one sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Float32,
    Float64,
    Int16,
    Int24,
    Int32,
}

impl Encoding {
    pub const ALL: [Self; 5] = [Self::Float32, Self::Float64, Self::Int16, Self::Int24, Self::Int32];

    pub fn name(self) -> &'static str {
        match self {
            Self::Float32 => "float32",
            Self::Float64 => "float64",
            Self::Int16 => "int16",
            Self::Int24 => "int24",
            Self::Int32 => "int32",
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float32 | Self::Int32 => 4,
            Self::Float64 => 8,
        }
    }
}
