//! `positions ID BUFNUM`

use super::{Fields, Id, Request, Result};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let set = request.set(id)?;
    let (mut buffer, number) = request.buffer()?;
    request.end()?;
    if buffer.channels() != 2 {
        return Err(format!("buffer {number} has {} channels, but positions need 2", buffer.channels()).into());
    }
    let position = |entry: usize| match set.directions().get(entry) {
        Some(direction) => [direction.azimuth_degrees, direction.elevation_degrees],
        None => [set.indices()[entry], 0.0],
    };
    let frames = buffer.frames().min(set.entries());
    let entries = (0..frames as u64).map(|frame| (frame * set.entries() as u64 / frames as u64) as usize);
    for channel in 0..2 {
        buffer
            .write_channel(channel, &entries.clone().map(|entry| position(entry)[channel] as f32).collect::<Vec<_>>());
    }
    Ok(Fields::default().with("frames", frames))
}
