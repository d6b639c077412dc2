//! The filter that flattens measurements of headphones or a loudspeaker.

use vep_acoustics::equalize::Inversion;
use vep_samples::{Findings, Response, Result, Value, refuse};

use crate::load::{Loaded, load_samples_described};
use crate::options::LoadOptions;

/// The shaping keys that only set the level.
const LEVEL_KEYS: &[&str] = &["normalize", "gain"];

/// The keys of an inversion, and those that set the filter's level.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct InvertOptions {
    inversion: Inversion,
    level: LoadOptions,
}

impl InvertOptions {
    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        if Inversion::KEYS.contains(&key) {
            self.inversion.set(key, value)
        } else if LEVEL_KEYS.contains(&key) {
            self.level.set(key, value)
        } else {
            refuse!("unknown key {key:?}; the keys are {}", [Inversion::KEYS, LEVEL_KEYS].concat().join(", "))
        }
    }
}

/// The filter that flattens the power mean of `takes`, channel by channel and at their rate.
pub fn invert(takes: &[Response], options: &InvertOptions) -> Result<Loaded> {
    let mut findings = Findings::default();
    let filter = options.inversion.run(takes, &mut findings)?;
    let sample_rate = filter.sample_rate;
    let levelled = load_samples_described(filter, &options.level, sample_rate)?;
    findings.notes.extend(levelled.findings.notes);
    Ok(Loaded { response: levelled.response, findings })
}
