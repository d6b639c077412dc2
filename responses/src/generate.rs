//! A room that needs no file.

use vep_acoustics::room::{self, Retiming};
use vep_samples::{Pair, Result, Value, refuse};

use crate::load::{Loaded, load_samples_described};
use crate::options::LoadOptions;

/// The keys of a generated room: `seed`, and those of a load.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct GenerateOptions {
    seed: i64,
    shaping: LoadOptions,
}

impl GenerateOptions {
    /// As [`LoadOptions::max_partition`].
    pub fn max_partition(&self) -> Option<usize> {
        self.shaping.max_partition()
    }

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "seed" => match pair.number(-1e15..=1e15, "a whole number")? {
                seed if seed.fract() == 0.0 => self.seed = seed as i64,
                _ => return Err(pair.expected("a whole number")),
            },
            _ if LoadOptions::KEYS.contains(&key) => self.shaping.set(key, value)?,
            _ => refuse!("unknown key {key:?}; the keys are seed, {}", LoadOptions::KEYS.join(", ")),
        }
        Ok(())
    }
}

/// A stereo room with a reverberation time of `seconds`. The same seed gives the same samples.
pub fn generate(seconds: f64, options: &GenerateOptions, sample_rate: f64) -> Result<Loaded> {
    let mut shaping = options.shaping.clone();
    // Making the wanted decay is quicker and more exact than changing it afterwards, but `stretch` would undo it.
    let is_stretched = shaping.stretch.is_some_and(|factor| factor != 1.0);
    let retiming = if is_stretched { Retiming::default() } else { std::mem::take(&mut shaping.room.retiming) };
    load_samples_described(room::generate(seconds, options.seed as u64, retiming, sample_rate)?, &shaping, sample_rate)
}
