//! Writes WAV as a stream. A file that outgrows 4 GiB becomes RF64 (EBU Tech 3306), which `hound` cannot write.

use std::path::Path;

use crate::formats::sound_file::MAX_FILE_CHANNELS;
use crate::paths::has_extension;
use crate::{Draft, Error, Response, Result};

const HEADER_BYTES: u64 = 94;
const BATCH_FRAMES: usize = 4096;
/// Names that promise another format.
const OTHER_EXTENSIONS: &[&str] =
    &["aif", "aifc", "aiff", "au", "caf", "flac", "m4a", "mp3", "ogg", "opus", "sofa", "w64"];

/// How a WAV file stores each sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SampleFormat {
    /// As a 32-bit float.
    Float,
    /// As a 24-bit integer.
    Int24,
    /// As a 16-bit integer.
    Int16,
}

impl SampleFormat {
    fn bytes(self) -> usize {
        match self {
            Self::Float => 4,
            Self::Int24 => 3,
            Self::Int16 => 2,
        }
    }
}

/// A WAV file that is written a block at a time.
pub struct WavWriter {
    draft: Draft,
    sample_rate: u32,
    channels: usize,
    format: SampleFormat,
    frames: u64,
    bytes: Vec<u8>,
}

impl WavWriter {
    /// Begins the file that is to stand at `path`.
    pub fn create(path: &Path, sample_rate: f64, channels: usize, format: SampleFormat) -> Result<Self> {
        Self::new(Draft::new(path)?, sample_rate, channels, format)
    }

    /// Begins a WAV file in an empty draft.
    pub fn new(draft: Draft, sample_rate: f64, channels: usize, format: SampleFormat) -> Result<Self> {
        let path = draft.name();
        if has_extension(path, OTHER_EXTENSIONS) {
            return Err(Error::file(path, "only WAV can be written; end the name in .wav"));
        }
        if !(1..=MAX_FILE_CHANNELS).contains(&channels) {
            return Err(Error::file(
                path,
                format_args!("a sound file holds 1 to {MAX_FILE_CHANNELS} channels, not {channels}"),
            ));
        }
        let sample_rate = sample_rate.round() as u32;
        let mut writer = Self { draft, sample_rate, channels, format, frames: 0, bytes: Vec::new() };
        writer.draft.append(&writer.header())?;
        Ok(writer)
    }

    /// A whole response, ready to be committed.
    pub fn draft_of(path: &Path, response: &Response, format: SampleFormat) -> Result<Draft> {
        let mut writer = Self::create(path, response.sample_rate, response.channels.len(), format)?;
        writer.write(&response.channels)?;
        writer.finish()
    }

    /// Appends channels of one length. Integers are rounded, and clip at full scale.
    ///
    /// # Panics
    /// If the number of channels is not the file's.
    pub fn write(&mut self, channels: &[Vec<f32>]) -> Result<()> {
        assert_eq!(channels.len(), self.channels);
        let frames = channels[0].len();
        for start in (0..frames).step_by(BATCH_FRAMES) {
            let batch = channels.iter().map(|channel| &channel[start..frames.min(start + BATCH_FRAMES)]);
            self.bytes.resize(BATCH_FRAMES.min(frames - start) * self.channels * self.format.bytes(), 0);
            match self.format {
                SampleFormat::Float => interleave(batch, &mut self.bytes, f32::to_le_bytes),
                SampleFormat::Int24 => interleave(batch, &mut self.bytes, integer::<3>),
                SampleFormat::Int16 => interleave(batch, &mut self.bytes, integer::<2>),
            }
            self.draft.append(&self.bytes)?;
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Completes the header. The caller commits the draft.
    pub fn finish(mut self) -> Result<Draft> {
        if self.data_bytes() % 2 == 1 {
            self.draft.append(&[0])?;
        }
        self.draft.rewind()?;
        self.draft.append(&self.header())?;
        Ok(self.draft)
    }

    fn data_bytes(&self) -> u64 {
        self.frames * (self.channels * self.format.bytes()) as u64
    }

    fn header(&self) -> Vec<u8> {
        let riff_bytes = HEADER_BYTES - 8 + self.data_bytes().next_multiple_of(2);
        let is_large = riff_bytes >= u32::MAX.into();
        let small = |value: u64| if is_large { u32::MAX } else { value as u32 }.to_le_bytes();
        let large = |value: u64| if is_large { value } else { 0 }.to_le_bytes();
        let frame_bytes = (self.channels * self.format.bytes()) as u16;
        let tag: u16 = if self.format == SampleFormat::Float { 3 } else { 1 };
        let parts: &[&[u8]] = &[
            if is_large { b"RF64" } else { b"RIFF" },
            &small(riff_bytes),
            b"WAVE",
            if is_large { b"ds64" } else { b"JUNK" },
            &28u32.to_le_bytes(),
            &large(riff_bytes),
            &large(self.data_bytes()),
            &large(self.frames),
            &0u32.to_le_bytes(),
            b"fmt ",
            &18u32.to_le_bytes(),
            &tag.to_le_bytes(),
            &(self.channels as u16).to_le_bytes(),
            &self.sample_rate.to_le_bytes(),
            &self.sample_rate.saturating_mul(frame_bytes.into()).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &(8 * self.format.bytes() as u16).to_le_bytes(),
            &0u16.to_le_bytes(),
            b"fact",
            &4u32.to_le_bytes(),
            &small(self.frames),
            b"data",
            &small(self.data_bytes()),
        ];
        parts.concat()
    }
}

fn interleave<'a, const BYTES: usize>(
    channels: impl ExactSizeIterator<Item = &'a [f32]>,
    bytes: &mut [u8],
    encode: impl Fn(f32) -> [u8; BYTES],
) {
    let (count, slots) = (channels.len(), bytes.as_chunks_mut::<BYTES>().0);
    for (number, channel) in channels.enumerate() {
        slots.chunks_exact_mut(count).zip(channel).for_each(|(frame, &sample)| frame[number] = encode(sample));
    }
}

fn integer<const BYTES: usize>(sample: f32) -> [u8; BYTES] {
    let full_scale = (1 << (8 * BYTES - 1)) as f32;
    let bytes = ((sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32).to_le_bytes();
    std::array::from_fn(|byte| bytes[byte])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SoundFile;

    /// The file is sparse, so it takes neither time nor space.
    #[test]
    #[cfg(unix)]
    fn past_4_gib_the_file_is_rf64() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.wav");
        let mut writer = WavWriter::create(&path, 48_000.0, 2, SampleFormat::Float).unwrap();
        writer.write(&[vec![0.25], vec![-0.5]]).unwrap();
        writer.frames = 600_000_000;
        let bytes = HEADER_BYTES + writer.data_bytes();
        writer.finish().unwrap().commit().unwrap();
        std::fs::File::options().write(true).open(&path).unwrap().set_len(bytes).unwrap();

        let mut file = SoundFile::open(&path).unwrap();
        assert_eq!(file.frames(), Some(600_000_000));
        assert_eq!(file.read(0, Some(1)).unwrap(), [[0.25], [-0.5]]);
    }
}
