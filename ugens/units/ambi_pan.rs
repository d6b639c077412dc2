//! `VEPAmbiPan`: one source into an Ambisonic scene. The number of outputs gives the order.

use super::Fault;
use super::host::{Convolving, Host};
use super::scene::{Channels, format_at};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_space::ambisonics::{Order, Panner};

const SIGNAL: usize = 0;
const AZIMUTH: usize = 1;
const ELEVATION: usize = 2;
const FORMAT: usize = 3;

pub(super) struct AmbiPan(Panner);

impl Convolving for AmbiPan {
    const NAME: &CStr = c"VEPAmbiPan";
    const MIN_INPUTS: usize = FORMAT + 1;
    /// The seventh order takes all 64 wires that a server has by default.
    const SHARES_WIRES: bool = true;

    fn new(_: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let format = format_at(unit, FORMAT)?;
        let order = Order::of_channels(unit.outputs(), format)?;
        if unit.peek(SIGNAL).len() != unit.frames() {
            return Err(Fault::SceneWiring { outputs: unit.outputs() });
        }
        Ok(Self(Panner::new(order, format, unit.frames(), unit.world().sample_rate())?))
    }

    fn next(&mut self, _: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        self.0.aim(unit.control(AZIMUTH).into(), unit.control(ELEVATION).into());
        let (source, outputs) = unit.cells(SIGNAL);
        let mut scene = Channels::new();
        scene.extend(outputs);
        self.0.spread(source, &scene);
        Ok(())
    }
}
