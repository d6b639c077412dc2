//! The `.wir` files of Waves' IR-1: a WAV of 32-bit floats, with other first words and a false number of bits.
//!
//! | Byte | Holds |
//! | --- | --- |
//! | 0 | `wvIR`, the file's size, `ver1` |
//! | 12 | `fmt `, its size of 16, then as in a WAV: the channels at 22, the rate at 24, a frame's bytes at 32 |
//! | 36 | `data`, perhaps its size, and the samples |

use std::path::Path;

use vep_samples::{Findings, Result, limits, refuse};

use super::content::Taps;
use crate::file_keys::Encoding;
use crate::formats::text;
use crate::paths;

pub(crate) const SIGNATURE: &[u8] = b"wvIR";
/// Read as a sample, a smaller word would be below 1e-28.
const MAX_DATA_BYTES: u64 = 1 << 28;

pub(crate) fn read(path: &Path, findings: &mut Findings) -> Result<Taps> {
    let (length, head) = (paths::regular_file(path)?.len(), text::first_bytes(path, 256)?);
    let number = |at: usize, bytes: usize| {
        let bytes = head.get(at..at + bytes).unwrap_or_default();
        bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    let data = head.windows(4).skip(36).position(|word| word == b"data").map(|place| place + 36);
    let (Some(data), channels @ 1..) = (data, number(22, 2)) else {
        refuse!("damaged: the header of this Waves file is incomplete");
    };
    limits::check_sample_rate(number(24, 4) as f64)?;
    let (frame_bytes, after_word) = (4 * channels, data as u64 + 4);

    // Descriptions of the format end at the word, but a WAV has a size there. As a sample it would rotate the channels.
    let (size, room) = (number(data + 4, 4), length.saturating_sub(after_word + 4));
    let is_size = size == room || ((1..MAX_DATA_BYTES).contains(&size) && size.is_multiple_of(frame_bytes));
    let (offset, bytes) = if is_size { (after_word + 4, size) } else { (after_word, length - after_word) };
    if offset + bytes > length || !bytes.is_multiple_of(frame_bytes) || number(4, 4) > length {
        let frames = length.saturating_sub(offset) / frame_bytes;
        refuse!("damaged: the sound breaks off after {frames} frames");
    }
    findings.fact("format", "wir");
    let channels = Encoding::Float32.read(path, offset, channels as usize, bytes / frame_bytes)?;
    Ok(Taps { channels, sample_rate: Some(number(24, 4) as f64) })
}
