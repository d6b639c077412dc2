//! `spectrum ID BUFNUM`

use super::to_buffer::check_channels;
use super::{Fields, Id, Request, Result};
use vep_samples::frequency_response;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let loaded = request.kernel(id)?;
    let (mut buffer, number) = request.buffer()?;
    request.end()?;
    check_channels(number, buffer.channels(), loaded.kernel.channels())?;
    for channel in 0..buffer.channels() {
        buffer.write_channel(
            channel,
            &frequency_response(&loaded.samples(channel)?, loaded.sample_rate, buffer.frames())?,
        );
    }
    Ok(Fields::default().with("frames", buffer.frames()))
}
