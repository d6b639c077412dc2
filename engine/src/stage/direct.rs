//! The first taps in the time domain, for blocks that can end inside a quantum.

use super::{Context, Mix};
use crate::fade::Fader;
use crate::grid::MAX_DIRECT_FRAMES;
use crate::part::DirectPart;
use crate::tape::Time;
use vep_memory::OutOfMemory;

pub(crate) struct Direct {
    pub(crate) fader: Fader<DirectPart>,
}

impl Direct {
    pub(crate) fn new() -> Self {
        Self { fader: Fader::silent() }
    }

    /// Adds at most one quantum.
    pub(crate) fn play(&mut self, context: &Context, mix: &mut Mix) -> Result<(), OutOfMemory> {
        let (grid, target, frames) = (context.grid, context.target, mix.frames);
        self.fader.follow(target.generation, target.fade, || target.direct_layer(grid))?;
        let taps = grid.direct_frames();
        let mut window = [0.0; 2 * MAX_DIRECT_FRAMES];
        let window = &mut window[..taps - 1 + frames];
        for (slot, layer) in self.fader.layers() {
            let ramp = self.fader.ramp(slot);
            let gains = (!ramp.is_unity()).then(|| ramp.gains::<MAX_DIRECT_FRAMES>(0));
            for output in 0..context.outputs {
                let mut sum = [0.0; MAX_DIRECT_FRAMES];
                let sum = &mut sum[..frames];
                for (input, channel) in layer.routing.cells(output).iter() {
                    if let Some(tape) = context.tapes.get(input) {
                        tape.read(context.now + 1 - taps as Time, window);
                        grid.isa().fir(sum, window, &layer.part[channel * taps..][..taps]);
                    }
                }
                sum.iter_mut().zip(gains.iter().flatten()).for_each(|(sample, gain)| *sample *= gain);
                grid.isa().add(mix.output(output), sum);
            }
        }
        self.fader.advance(frames);
        Ok(())
    }
}
