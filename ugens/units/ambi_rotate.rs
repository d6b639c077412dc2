//! `VEPAmbiRotate`: turns an Ambisonic scene against the head.

use super::host::{Convolving, Host};
use super::{Fault, scene};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_memory::Buffer;
use vep_space::ambisonics::Rotator;

/// Yaw, pitch and roll.
const FIRST_ANGLE: usize = 0;
const FORMAT: usize = 3;
const FIRST_SIGNAL: usize = 4;

pub(super) struct AmbiRotate {
    rotator: Rotator,
    /// A copy of the signals, which the outputs may overwrite.
    blocks: Buffer<f32>,
}

impl Convolving for AmbiRotate {
    const NAME: &CStr = c"VEPAmbiRotate";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;
    const SHARES_WIRES: bool = true;

    fn new(_: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let format = scene::format_at(unit, FORMAT)?;
        let rotator = scene::rotator(unit, FIRST_SIGNAL, [format; 2], unit.inputs() - FIRST_SIGNAL)?;
        Ok(Self { rotator, blocks: Buffer::dirty(unit.outputs() * unit.frames())? })
    }

    fn next(&mut self, _: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        for (block, signal) in self.blocks.chunks_mut(unit.frames()).zip(FIRST_SIGNAL..) {
            block.copy_from_slice(unit.peek(signal));
        }
        let scene: scene::Channels<_> = self.blocks.chunks(unit.frames()).collect();
        self.rotator.turn(scene::head_at(unit, FIRST_ANGLE));
        (0..unit.outputs()).for_each(|channel| self.rotator.read(&scene, channel, unit.output(channel)));
        Ok(())
    }
}
