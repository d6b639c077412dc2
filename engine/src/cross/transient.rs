//! Finds attacks: moments at which a signal's level is well above what it just was.

use super::common::{decay_per_frame, mend};
use vep_memory::{Buffer, OutOfMemory};

/// The attack and release times are those of a change by 60 dB, which is this many time constants.
const TIME_CONSTANTS: f64 = 3.0 * std::f64::consts::LN_10;
const ATTACK_SECONDS: f64 = 0.0005;
const LOOK_BACK_SECONDS: f64 = 0.05;
const NEW_ATTACK_WEIGHT: f32 = 0.3;
/// Without this, one loud bang would leave the detector deaf for good.
const MEMORY_SECONDS: f64 = 10.0;
/// −120 dB. All below counts as this level, so the first trace of a sound is no attack.
const SILENT_LEVEL: f32 = 1e-6;

/// The detector's controls. A value below 0 counts as 0, and NaN as the default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sensitivity {
    /// How far the level must exceed that of 50 ms before.
    pub threshold_decibels: f32,
    /// The time in which the level falls by 60 dB.
    pub release_seconds: f32,
    /// The share of the recent attacks' level that a new one must exceed.
    pub floor: f32,
    /// The least time from one trigger to the next.
    pub min_seconds: f32,
}

impl Default for Sensitivity {
    fn default() -> Self {
        Self { threshold_decibels: 7.0, release_seconds: 0.3, floor: 0.5, min_seconds: 0.05 }
    }
}

/// A `Sensitivity` in factors and frames.
struct Rule {
    rise: f32,
    /// An attack is over below half the threshold, so that a wavering rise counts once.
    rest: f32,
    release: f32,
    floor: f32,
    min_frames: u64,
}

impl Rule {
    fn new(sensitivity: Sensitivity, sample_rate: f64) -> Self {
        let value = |of: fn(Sensitivity) -> f32| match of(sensitivity) {
            value if value.is_nan() => of(Sensitivity::default()),
            value => value.clamp(f32::MIN_POSITIVE, f32::MAX),
        };
        let rise = 10.0_f32.powf(value(|all| all.threshold_decibels) / 20.0);
        let release_seconds = f64::from(value(|all| all.release_seconds));
        Self {
            rise,
            rest: rise.sqrt(),
            release: decay_per_frame(release_seconds / TIME_CONSTANTS, sample_rate) as f32,
            floor: value(|all| all.floor),
            min_frames: (f64::from(value(|all| all.min_seconds)) * sample_rate).round() as u64,
        }
    }
}

#[derive(Clone, Copy)]
enum State {
    Waiting,
    /// In an attack that fired, whose level is its highest.
    Attack {
        level: f32,
    },
    /// In an attack that came too soon.
    Ignoring,
}

/// Fires once for each attack.
pub struct Detector {
    sample_rate: f64,
    sensitivity: Sensitivity,
    rule: Rule,
    attack: f32,
    memory_frames: u64,
    level: f32,
    past_levels: Buffer<f32>,
    oldest: usize,
    state: State,
    average_attack: f32,
    frames_since_trigger: u64,
}

impl Detector {
    /// A detector with the default sensitivity.
    pub fn new(sample_rate: f64) -> Result<Self, OutOfMemory> {
        let sensitivity = Sensitivity::default();
        Ok(Self {
            sample_rate,
            sensitivity,
            rule: Rule::new(sensitivity, sample_rate),
            attack: decay_per_frame(ATTACK_SECONDS / TIME_CONSTANTS, sample_rate) as f32,
            memory_frames: (MEMORY_SECONDS * sample_rate) as u64,
            level: 0.0,
            past_levels: Buffer::zeroed(((LOOK_BACK_SECONDS * sample_rate).round() as usize).max(1))?,
            oldest: 0,
            state: State::Waiting,
            average_attack: 0.0,
            frames_since_trigger: u64::MAX,
        })
    }

    /// Takes effect with the next sample.
    pub fn set_sensitivity(&mut self, sensitivity: Sensitivity) {
        if sensitivity != self.sensitivity {
            (self.sensitivity, self.rule) = (sensitivity, Rule::new(sensitivity, self.sample_rate));
        }
    }

    /// Takes one sample, and says whether an attack begins with it. What is not finite is silence.
    #[inline]
    pub fn hear(&mut self, sample: f32) -> bool {
        let magnitude = mend(sample).abs().max(SILENT_LEVEL);
        let inertia = if magnitude > self.level { self.attack } else { self.rule.release };
        self.level = magnitude + inertia * (self.level - magnitude);
        let before = std::mem::replace(&mut self.past_levels[self.oldest], self.level).max(SILENT_LEVEL);
        self.oldest = if self.oldest + 1 == self.past_levels.len() { 0 } else { self.oldest + 1 };

        self.frames_since_trigger = self.frames_since_trigger.saturating_add(1);
        if self.frames_since_trigger == self.memory_frames {
            self.average_attack = 0.0;
        }
        let is_at_rest = self.level <= before * self.rule.rest;
        match self.state {
            State::Waiting if self.level > (before * self.rule.rise).max(self.rule.floor * self.average_attack) => {
                if self.frames_since_trigger >= self.rule.min_frames {
                    (self.state, self.frames_since_trigger) = (State::Attack { level: self.level }, 0);
                    return true;
                }
                self.state = State::Ignoring;
            }
            State::Attack { level } if is_at_rest => {
                self.average_attack += NEW_ATTACK_WEIGHT * (level - self.average_attack);
                self.state = State::Waiting;
            }
            State::Attack { level } => self.state = State::Attack { level: level.max(self.level) },
            State::Ignoring if is_at_rest => self.state = State::Waiting,
            State::Waiting | State::Ignoring => {}
        }
        false
    }
}
