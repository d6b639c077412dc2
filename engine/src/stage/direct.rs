//! The first taps in the time domain, for blocks that can end inside a quantum.

use super::{Context, Mix};
use crate::grid::MAX_DIRECT_FRAMES;
use crate::playlist::Layer;
use crate::span::Span;
use crate::tape::Time;
use vep_memory::OutOfMemory;

/// Adds at most one quantum.
pub(crate) fn play_direct(context: &Context, mix: &mut Mix) -> Result<(), OutOfMemory> {
    let (grid, frames, taps) = (context.grid, mix.frames, context.grid.direct_frames());
    let mut window = [0.0; 2 * MAX_DIRECT_FRAMES];
    let window = &mut window[..taps - 1 + frames];
    context.playlist.for_each_layer(
        context.now,
        |_| Some(Span::covering(0, taps, taps)),
        |Layer { wired, ramp, .. }| {
            let part = wired.direct(grid)?;
            let gains = (ramp.line(frames) != Some((1.0, 0.0))).then(|| ramp.gains::<MAX_DIRECT_FRAMES>(0));
            for output in 0..context.outputs {
                let mut sum = [0.0; MAX_DIRECT_FRAMES];
                let sum = &mut sum[..frames];
                for (input, channel) in wired.routing.cells(output).iter() {
                    if let Some(tape) = context.tapes.get(input) {
                        tape.read(context.now + 1 - taps as Time, window);
                        grid.isa().fir(sum, window, &part[channel * taps..][..taps]);
                    }
                }
                sum.iter_mut().zip(gains.iter().flatten()).for_each(|(sample, gain)| *sample *= gain);
                grid.isa().add(mix.output(output), sum);
            }
            Ok(())
        },
    )
}
