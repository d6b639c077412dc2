//! `VEPConvolution`: any number of signals through a kernel.

use super::Fault;
use super::host::{Activity, Convolving, Host, frames_of};
use super::watch::{Change, Watch};
use crate::resource::{LoadedKernel, Resource};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_engine::{Curve, Exchange, Fade, Player, Source};

const KERNEL: usize = 0;
const FADE_TIME: usize = 1;
const RING_OUT: usize = 2;
const MAX_LENGTH: usize = 3;
const EQUAL_POWER: usize = 4;
const FIRST_SIGNAL: usize = 5;

pub(super) struct Convolution {
    player: Player,
    kernel: Watch<LoadedKernel>,
    reach_frames: usize,
    /// Whether the player has a kernel that fits.
    is_sounding: bool,
}

impl Convolving for Convolution {
    const NAME: &CStr = c"VEPConvolution";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let player = Player::new(host.setup(unit, unit.inputs() - FIRST_SIGNAL, unit.outputs()))?;
        Ok(Self { player, kernel: Watch::new("kernel", Resource::kernel), reach_frames: 0, is_sounding: false })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        let reach_frames = frames_of(unit, MAX_LENGTH);
        if reach_frames > self.reach_frames {
            self.reach_frames = reach_frames;
            self.player.set_reach(reach_frames);
        }
        if let Some(change) = self.kernel.poll(host, unit.control(KERNEL)) {
            self.exchange(host, unit, change);
        }
        for input in FIRST_SIGNAL..unit.inputs() {
            self.player.write(input - FIRST_SIGNAL, host.signal(unit, input)?);
        }
        self.player.process()?;
        for output in 0..unit.outputs() {
            unit.output(output).copy_from_slice(self.player.output(output));
        }
        if self.player.had_bad_input() {
            host.report(Fault::BadInput { node: unit.node() });
        }
        let activity = Activity {
            is_idle: self.player.is_idle(),
            has_heard_sound: self.player.has_heard_sound(),
            has_response: self.is_sounding,
            is_waiting: self.kernel.is_waiting(),
        };
        host.mark_end(unit, FIRST_SIGNAL..unit.inputs(), activity);
        Ok(())
    }
}

impl Convolution {
    fn exchange(&mut self, host: &mut Host, unit: &Unit, change: Change<LoadedKernel>) {
        let curve = if unit.control(EQUAL_POWER) > 0.0 { Curve::EqualPower } else { Curve::Linear };
        let fade = Fade { frames: frames_of(unit, FADE_TIME), curve };
        let (id, source) = match change {
            Change::Play(id, loaded) => {
                (id, Some(Source::Kernel(loaded.for_unit(unit.inputs() - FIRST_SIGNAL, unit.outputs()))))
            }
            Change::Silence => (0, None),
        };
        let result = self.player.set_source(source.as_ref(), Exchange { fade, ring_out: unit.control(RING_OUT) > 0.0 });
        self.is_sounding = self.kernel.is_playing() && result.is_ok();
        if let Err(counts) = result {
            host.report(Fault::Routing { kind: "kernel", id, counts });
        }
    }
}
