//! WAV files, through a library that the plugin does not read with.

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use std::path::{Path, PathBuf};

/// Writes 32-bit floats, and gives the path back. Shorter channels are padded with silence.
#[track_caller]
pub fn write_wav(path: impl Into<PathBuf>, sample_rate: u32, channels: &[impl AsRef<[f32]>]) -> PathBuf {
    let path = path.into();
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let frames = channels.iter().map(|channel| channel.as_ref().len()).max().unwrap_or(0);
    let written = WavWriter::create(&path, spec).and_then(|mut writer| {
        for frame in 0..frames {
            for channel in channels {
                writer.write_sample(channel.as_ref().get(frame).copied().unwrap_or(0.0))?;
            }
        }
        writer.finalize()
    });
    written.unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    path
}

/// The channels and the sample rate of a file of integers or 32-bit floats.
#[track_caller]
pub fn read_wav(path: impl AsRef<Path>) -> (Vec<Vec<f32>>, u32) {
    let read = WavReader::open(&path).and_then(|reader| {
        let spec = reader.spec();
        let full_scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: hound::Result<Vec<f32>> = match spec.sample_format {
            SampleFormat::Float => reader.into_samples().collect(),
            SampleFormat::Int => reader.into_samples::<i32>().map(|sample| Ok(sample? as f32 / full_scale)).collect(),
        };
        Ok((spec, samples?))
    });
    let (spec, samples) = read.unwrap_or_else(|error| panic!("cannot read {}: {error}", path.as_ref().display()));
    let count = usize::from(spec.channels);
    (
        (0..count).map(|channel| samples.iter().skip(channel).step_by(count).copied().collect()).collect(),
        spec.sample_rate,
    )
}
