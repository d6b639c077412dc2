//! `decayCurve ID BUFNUM [CHANNEL [OCTAVE]]`

use super::{Fields, Id, Request, Result};
use vep_acoustics::analysis::{OCTAVES_HERTZ, analyze_band};
use vep_responses::limits;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let loaded = request.kernel(id)?;
    let (mut buffer, number) = request.buffer()?;
    let channel = request.channel_of(&loaded)?;
    let octave = request.optional_number().filter(|&hertz| hertz != 0.0).map(as_octave).transpose()?;
    request.end()?;
    if buffer.channels() != 2 {
        return Err(format!("buffer {number} has {} channels, but a decay curve needs 2", buffer.channels()).into());
    }
    let curve = analyze_band(&loaded.samples(channel)?, loaded.sample_rate, octave)?.curve;
    // Every frame is filled, so a client needs no count to read the buffer.
    let frames = if curve.is_empty() { 0 } else { buffer.frames() };
    let point = |frame: usize| curve[(frame as u64 * (curve.len() as u64 - 1) / (frames as u64 - 1).max(1)) as usize];
    let mut column = limits::with_capacity(frames)?;
    column.extend((0..frames).map(|frame| point(frame).0 as f32));
    buffer.write_channel(0, &column);
    column.iter_mut().enumerate().for_each(|(frame, value)| *value = point(frame).1 as f32);
    buffer.write_channel(1, &column);
    Ok(Fields::default().with("frames", frames))
}

fn as_octave(hertz: f64) -> Result<u32> {
    let octave = OCTAVES_HERTZ.into_iter().find(|&octave| f64::from(octave) == hertz);
    octave.ok_or_else(|| format!("the octave must be 0 or one of {OCTAVES_HERTZ:?}, not {}", hertz as f32).into())
}
