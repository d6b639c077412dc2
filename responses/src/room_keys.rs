//! The keys that turn a response into a reverb. docs/rooms.md explains them.

use vep_acoustics::room::{REVERB_SECONDS, Retiming};
use vep_samples::{Pair, Result};

/// Below the audible band a `highCut` would leave only rumble, which `normalize` would then make huge.
const MIN_HIGH_CUT_HERTZ: f64 = 20.0;

/// The default changes nothing.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct RoomKeys {
    pub stereo: bool,
    pub retiming: Retiming,
    pub attack_seconds: Option<f64>,
    pub low_cut_hertz: Option<f64>,
    pub high_cut_hertz: Option<f64>,
    pub width: Option<f64>,
}

impl RoomKeys {
    /// Returns whether the key is one of these.
    pub fn set(&mut self, pair: Pair) -> Result<bool> {
        // 0 turns a key off, so that a slider or a later pair can undo it.
        let optional = |range, what: &str| match pair.switch() {
            Ok(false) => Ok(None),
            _ => pair.number(range, &format!("{what}, or 0 for none")).map(Some),
        };
        match pair.key {
            "stereo" => self.stereo = pair.switch()?,
            "reverbTime" => {
                let (min, max) = REVERB_SECONDS.into_inner();
                self.retiming.reverb_seconds = optional(REVERB_SECONDS, &format!("{} to {max} seconds", min as f32))?;
            }
            "damping" => {
                let factor = optional(1.0 / 64.0..=8.0, "a factor from 1/64 to 8")?;
                self.retiming.damping = factor.filter(|&factor| factor != 1.0);
            }
            "attack" => self.attack_seconds = optional(0.0..=3600.0, "up to 3600 seconds")?,
            "lowCut" => self.low_cut_hertz = optional(1.0..=f64::INFINITY, "a frequency from 1 Hz")?,
            "highCut" => {
                let what = format!("a frequency from {MIN_HIGH_CUT_HERTZ} Hz");
                self.high_cut_hertz = optional(MIN_HIGH_CUT_HERTZ..=f64::INFINITY, &what)?;
            }
            "width" => self.width = Some(pair.number(0.0..=10.0, "a factor from 0 to 10")?).filter(|&it| it != 1.0),
            _ => return Ok(false),
        }
        Ok(true)
    }
}
