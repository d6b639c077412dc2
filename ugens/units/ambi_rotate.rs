//! `VEPAmbiRotate`: turns an Ambisonic scene against the head.

use super::host::{Convolving, Host};
use super::{Fault, scene};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_space::ambisonics::Rotator;

/// Yaw, pitch and roll.
const FIRST_ANGLE: usize = 0;
const FORMAT: usize = 3;
const FIRST_SIGNAL: usize = 4;

pub(super) struct AmbiRotate(Rotator);

impl Convolving for AmbiRotate {
    const NAME: &CStr = c"VEPAmbiRotate";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;
    const SHARES_WIRES: bool = true;

    fn new(_: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let format = scene::format_at(unit, FORMAT)?;
        scene::rotator(unit, FIRST_SIGNAL, [format; 2], unit.inputs() - FIRST_SIGNAL).map(Self)
    }

    fn next(&mut self, _: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        scene::turn(&mut self.0, unit, FIRST_ANGLE, FIRST_SIGNAL);
        (0..unit.outputs()).for_each(|channel| self.0.read(channel, unit.output(channel)));
        Ok(())
    }
}
