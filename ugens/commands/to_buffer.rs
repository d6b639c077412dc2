//! `toBuffer ID BUFNUM [START [FRAMES]]`

use super::{Fields, Id, Request, Result};
use std::fmt::Display;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let loaded = request.kernel(id)?;
    let (mut buffer, number) = request.buffer()?;
    let (channels, length) = (loaded.kernel.channels(), loaded.kernel.frames());
    let start = if request.is_at_end() { 0 } else { request.whole_number("start", 0..=length as i64 - 1)? as usize };
    let frames = request.optional_number().filter(|&frames| frames >= 1.0).map_or(length, |frames| frames as usize);
    let range = start..start + frames.min(length - start);
    request.end()?;
    check_channels(number, buffer.channels(), channels)?;
    for channel in 0..buffer.channels() {
        let samples = &loaded.samples(channel)?[range.clone()];
        if samples.len() <= buffer.frames() {
            buffer.write_channel(channel, samples);
        } else {
            buffer.write_channel(channel, &outline(samples, buffer.frames().div_ceil(2)));
        }
    }
    Ok(Fields::default().with("frames", range.len()))
}

/// A buffer gets a kernel's first channels, so it must not have more.
pub(super) fn check_channels(number: impl Display, of_buffer: usize, of_kernel: usize) -> Result<()> {
    if of_buffer > of_kernel {
        return Err(format!("buffer {number} has {of_buffer} channels, but the kernel only {of_kernel}").into());
    }
    Ok(())
}

/// The lowest and the highest sample of each stretch.
fn outline(samples: &[f32], stretches: usize) -> Vec<f32> {
    let edge = |index: usize| (index as u64 * samples.len() as u64 / stretches as u64) as usize;
    let extremes = |index| {
        let stretch = samples[edge(index)..edge(index + 1)].iter().copied();
        [stretch.clone().fold(f32::MAX, f32::min), stretch.fold(f32::MIN, f32::max)]
    };
    (0..stretches).flat_map(extremes).collect()
}
