//! Samples with no header, in one channel and little-endian, as BruteFIR, CamillaDSP, DRC and rePhase keep their filters.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;

use vep_samples::{Error, Findings, Result, limits, refuse};

use super::content::Taps;
use crate::file_keys::Encoding;
use crate::paths::{self, has_extension};

/// A whole number of samples in every encoding.
const BATCH_BYTES: usize = 24 << 12;
/// The largest tap of any real filter. Other data, read as floats, soon leave this range.
const LIKELY_PEAKS: RangeInclusive<f64> = 1e-9..=1e6;

impl Encoding {
    fn sample(self, bytes: &[u8]) -> f64 {
        // At the top of a wider number, an integer keeps its sign and its share of full scale.
        let bits = bytes.iter().fold(0, |bits, &byte| bits >> 8 | u64::from(byte) << 56);
        match self {
            Self::Float32 => f32::from_bits((bits >> 32) as u32).into(),
            Self::Float64 => f64::from_bits(bits),
            _ => bits as i64 as f64 / -(i64::MIN as f64),
        }
    }

    /// Hands on the `count` samples from byte `offset`, until `take` says to stop.
    pub fn scan(self, path: &Path, offset: u64, count: u64, mut take: impl FnMut(f64) -> bool) -> Result<()> {
        let failed = |error| Error::io(path, &error);
        let mut file = File::open(path).map_err(failed)?;
        file.seek(SeekFrom::Start(offset)).map_err(failed)?;
        let mut left = count * self.bytes() as u64;
        let mut batch = vec![0; left.min(BATCH_BYTES as u64) as usize];
        while left > 0 {
            let batch = &mut batch[..left.min(BATCH_BYTES as u64) as usize];
            file.read_exact(batch).map_err(failed)?;
            if !batch.chunks_exact(self.bytes()).all(|bytes| take(self.sample(bytes))) {
                break;
            }
            left -= batch.len() as u64;
        }
        Ok(())
    }

    /// Reads interleaved channels from byte `offset`.
    pub fn read(self, path: &Path, offset: u64, channels: usize, frames: u64) -> Result<Vec<Vec<f32>>> {
        limits::check_size(channels, frames)?;
        let mut all = (0..channels).map(|_| limits::with_capacity(frames as usize)).collect::<Result<Vec<_>>>()?;
        let mut turns = (0..channels).cycle();
        self.scan(path, offset, frames * channels as u64, |sample| {
            turns.next().map(|channel| all[channel].push(sample as f32)).is_some()
        })?;
        Ok(all)
    }
}

/// Whether the name is one that such files often have.
pub(crate) fn is_named_so(path: &Path) -> bool {
    has_extension(path, &["raw", "pcm", "dbl", "f32", "f64", "bin"])
}

pub(crate) fn read(path: &Path, encoding: Encoding, findings: &mut Findings) -> Result<Taps> {
    let (length, bytes) = (paths::regular_file(path)?.len(), encoding.bytes() as u64);
    if length % bytes != 0 {
        refuse!("its {length} bytes are no whole number of {} samples, which have {bytes} each", encoding.name());
    }
    findings.fact("format", "raw");
    findings.fact("encoding", encoding.name());
    Ok(Taps { channels: encoding.read(path, 0, 1, length / bytes)?, sample_rate: None })
}

/// The width of the floats in the file, if it reads as floats at all. Integers cannot be told from other data.
pub(crate) fn guess(path: &Path) -> Result<Option<Encoding>> {
    let length = paths::regular_file(path)?.len();
    let (narrow, wide) = (Trial::of(path, length, Encoding::Float32)?, Trial::of(path, length, Encoding::Float64)?);
    Ok(match (narrow, wide) {
        (Some(narrow), Some(wide)) => {
            // A round double such as 1 or 0.5 is, as two floats, a zero and a number above 1.
            let is_wide = match narrow.has_even_taps {
                false => narrow.peak > 1.0 || has_extension(path, &["dbl", "f64"]),
                true => wide.mean_jump() < narrow.mean_jump(),
            };
            Some(if is_wide { Encoding::Float64 } else { Encoding::Float32 })
        }
        (Some(_), None) => Some(Encoding::Float32),
        (None, wide) => wide.map(|_| Encoding::Float64),
    })
}

/// What a file looks like in one encoding.
#[derive(Default)]
struct Trial {
    peak: f64,
    /// Whether any of the taps 0, 2, 4… has more than the 3 bits that a float leaves there when it becomes a double.
    has_even_taps: bool,
    /// Of the taps that are not zero: how many, and by how many factors of 2 each differs from the one before.
    sounding: u64,
    jumps: u64,
}

impl Trial {
    /// `None` if no filter looks like that.
    fn of(path: &Path, length: u64, encoding: Encoding) -> Result<Option<Self>> {
        let count = length / encoding.bytes() as u64;
        if !length.is_multiple_of(encoding.bytes() as u64) {
            return Ok(None);
        }
        let exponent = |tap: f64| tap.abs().to_bits() >> 52;
        let (mut trial, mut last_exponent, mut is_even) = (Self::default(), exponent(1.0), false);
        // Of a file past the limit, the start is enough to name its format in the refusal.
        let count = if count > limits::MAX_FRAMES as u64 { BATCH_BYTES as u64 } else { count };
        encoding.scan(path, 0, count, |tap| {
            is_even = !is_even;
            if tap != 0.0 {
                trial.peak = if tap.is_nan() { f64::INFINITY } else { trial.peak.max(tap.abs()) };
                trial.has_even_taps |= is_even && (tap as f32).to_bits() << 3 != 0;
                trial.sounding += 1;
                trial.jumps += exponent(tap).abs_diff(std::mem::replace(&mut last_exponent, exponent(tap)));
            }
            trial.peak <= *LIKELY_PEAKS.end()
        })?;
        Ok(LIKELY_PEAKS.contains(&trial.peak).then_some(trial))
    }

    /// In the wrong width, the size of the taps leaps about.
    fn mean_jump(&self) -> f64 {
        self.jumps as f64 / self.sounding as f64
    }
}
