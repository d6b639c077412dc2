//! How loud a set is, and `normalize` for sets.

use vep_samples::{Findings, Note, Response, Result, check_finite, edit};
use vep_space::{Description, Set, SetKind, SetSource, Survey};

use super::level::{Gauge, check_gain, decibels, divisor, energy};
use crate::options::{Level, LoadOptions, Normalize, SetOptions};

/// The level of a set is taken from so many responses, so that a set which is read on demand opens quickly.
const SAMPLE_SIZE: usize = 32;

/// As [`loudness_db`](crate::loudness_db): the mean over the directions, or the loudest response of an indexed set.
///
/// It reads nothing, so for a set that is read on demand it is an estimate.
pub fn set_loudness_db(set: &Set) -> Result<Option<f64>> {
    let gauge = Gauge::new(Level::Loudness, set.sample_rate());
    let power = |(channels, weight)| Ok((gauge.power(&Response::new(set.sample_rate(), channels))?, weight));
    let powers = set.sample_in_memory(SAMPLE_SIZE).map(power).collect::<Result<Vec<_>>>()?;
    Ok(decibels(if set.kind() == SetKind::Indexed { largest(&powers) } else { mean(&powers) }))
}

/// Warnings about keys that are valid, but probably not what the user meant.
pub fn check_set_keys(options: &SetOptions) -> Vec<Note> {
    let mut findings = Findings::default();
    check_gain(&options.each, &mut findings);
    findings.notes
}

/// Gives the responses of another source the level that `normalize` asks for.
pub(crate) struct Levelled<S> {
    source: S,
    rule: Rule,
    /// The source has applied it, and levelling must not undo it.
    gain: f64,
    sample_rate: f64,
}

enum Rule {
    Keep,
    /// Directions keep their differences.
    DivideAllBy(f64),
    LevelEach(Gauge),
}

impl<S: SetSource> Levelled<S> {
    pub fn new(source: S, description: &Description, options: &LoadOptions, sample_rate: f64) -> Result<Self> {
        let rule = match options.normalize {
            None => Rule::Keep,
            Some(level) if description.positions.kind() == SetKind::Indexed => {
                Rule::LevelEach(Gauge::new(level, sample_rate))
            }
            Some(level) => Rule::DivideAllBy(divisor(power_of_all(&source, description, level, sample_rate)?)),
        };
        Ok(Self { source, rule, gain: options.gain.map_or(1.0, f64::abs), sample_rate })
    }
}

impl<S: SetSource> SetSource for Levelled<S> {
    fn read(&self, entry: usize) -> Result<Vec<Vec<f32>>> {
        let mut response = Response::new(self.sample_rate, self.source.read(entry)?);
        let divisor = match &self.rule {
            Rule::Keep => return Ok(response.channels),
            Rule::DivideAllBy(divisor) => *divisor,
            Rule::LevelEach(gauge) => divisor(gauge.power(&response)?),
        };
        response.channels.iter_mut().for_each(|channel| edit::scale(channel, self.gain / divisor));
        check_finite(&response.channels, 0)?;
        Ok(response.channels)
    }

    fn survey(&self) -> Survey {
        self.source.survey()
    }
}

/// Damaged responses are left out, as long as one can be read. The store reports them.
fn power_of_all(source: &impl SetSource, description: &Description, level: Level, sample_rate: f64) -> Result<f64> {
    let is_bound = matches!(level, Level::Loudest(Normalize::Peak | Normalize::Spectrum));
    let positions = &description.positions;
    let entries = if is_bound {
        (0..positions.count()).map(|entry| (entry, 1.0)).collect()
    } else {
        positions.sample(SAMPLE_SIZE)
    };
    let gauge = Gauge::new(level, sample_rate);
    let (mut powers, mut damage) = (Vec::new(), None);
    for (entry, weight) in entries {
        match source.read(entry) {
            // Each ear is the louder one for half of the directions.
            Ok(channels) if level == Level::Loudest(Normalize::Energy) => {
                powers.extend(channels.iter().map(|channel| (energy(channel), weight)));
            }
            Ok(channels) => powers.push((gauge.power(&Response::new(sample_rate, channels))?, weight)),
            Err(error) => damage = damage.or(Some(error)),
        }
    }
    match damage {
        Some(error) if powers.is_empty() => Err(error),
        _ => Ok(if is_bound { largest(&powers) } else { mean(&powers) }),
    }
}

/// Of powers and their weights.
fn mean(powers: &[(f64, f64)]) -> f64 {
    powers.iter().map(|(power, weight)| power * weight).sum::<f64>() / powers.iter().map(|pair| pair.1).sum::<f64>()
}

fn largest(powers: &[(f64, f64)]) -> f64 {
    powers.iter().map(|pair| pair.0).fold(0.0, f64::max)
}
