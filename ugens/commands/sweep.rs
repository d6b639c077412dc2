//! `sweep BUFNUM [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Request, Result};
use vep_acoustics::measure::Sweep;

pub(super) fn run(request: &mut Request) -> Result<Fields> {
    // A client must know the length before it can allocate the buffer.
    let target = if request.skip_number(-1.0) { None } else { Some(request.buffer()?) };
    let mut sweep = Sweep::default();
    while let Some((key, argument)) = request.pair()? {
        sweep.set(key, as_value(key, argument)?)?;
    }
    let sample_rate = target.as_ref().map_or(request.world.sample_rate(), |(buffer, _)| buffer.sample_rate());
    let frames = sweep.frames(sample_rate)?;
    if let Some((mut buffer, number)) = target {
        if buffer.frames() < frames {
            return Err(format!("buffer {number} has {} frames, but the sweep needs {frames}", buffer.frames()).into());
        }
        let (has, needs) = (buffer.channels(), sweep.speakers());
        if needs > 1 && has != needs {
            return Err(
                format!("buffer {number} must have a channel for each of {needs} loudspeakers, but has {has}").into()
            );
        }
        let channels = sweep.channels(sample_rate)?;
        (0..has).for_each(|channel| buffer.write_channel(channel, &channels[channel % needs]));
    }
    let fields = Fields::default().with("frames", frames);
    Ok(if sweep.speakers() > 1 { fields.with("speakers", sweep.speakers()) } else { fields })
}
