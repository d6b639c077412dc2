//! `VEPMorph`: any number of signals through a blend of two neighbours in a set.

use super::Fault;
use super::host::{Activity, Convolving, Host, frames_of};
use super::set_player::{SetWatch, timing};
use sc_bindings::Unit;
use std::ffi::CStr;
use std::ops::Range;
use vep_engine::{Curve, Fade};
use vep_space::Morpher;

const SET: usize = 0;
const INDEX: usize = 1;
const FADE_TIME: usize = 2;
const FIRST_SIGNAL: usize = 3;
/// These count from the end of the signals. The unit's special index says how many of them there are.
const EQUAL_POWER: usize = 0;
const RING_OUT: usize = 1;

pub(super) struct Morph {
    morpher: Morpher,
    watch: SetWatch,
    signals: Range<usize>,
}

impl Convolving for Morph {
    const NAME: &CStr = c"VEPMorph";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let signals = FIRST_SIGNAL..unit.inputs().saturating_sub(unit.special_index());
        if signals.is_empty() {
            return Err(Fault::Wiring { inputs: Self::MIN_INPUTS + unit.special_index() });
        }
        let morpher = Morpher::new(host.setup(unit, signals.len(), unit.outputs()), timing(unit))?;
        Ok(Self { morpher, watch: SetWatch::new(), signals })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        self.watch.poll(host, unit.control(SET));
        self.steer(host, unit)?;
        for (input, signal) in self.signals.clone().enumerate() {
            self.morpher.write(input, host.signal(unit, signal)?);
        }
        self.morpher.process()?;
        for output in 0..unit.outputs() {
            unit.output(output).copy_from_slice(self.morpher.output(output));
        }
        if self.morpher.had_bad_input() {
            host.report(Fault::BadInput { node: unit.node() });
        }
        let activity = Activity {
            is_idle: self.morpher.is_idle(),
            has_heard_sound: self.morpher.has_heard_sound(),
            has_response: self.morpher.has_response(),
            is_waiting: self.watch.is_waiting(),
        };
        host.mark_end(unit, self.signals.clone(), activity);
        Ok(())
    }
}

impl Morph {
    fn steer(&mut self, host: &mut Host, unit: &Unit) -> Result<(), Fault> {
        let is_on = |switch| self.signals.end + switch < unit.inputs() && unit.control(self.signals.end + switch) > 0.0;
        let curve = if is_on(EQUAL_POWER) { Curve::EqualPower } else { Curve::Linear };
        let fade = Fade { frames: frames_of(unit, FADE_TIME), curve };
        let Some(set) = self.watch.set() else {
            self.morpher.play_silence(fade.frames);
            return Ok(());
        };
        let result = self.morpher.play_set(set, unit.control(INDEX).into(), fade, is_on(RING_OUT));
        result.or_else(|fault| self.watch.give_up(host, fault))
    }
}
