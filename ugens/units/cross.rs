//! `VEPCross`: two live signals convolve each other.

use super::Fault;
use super::host::{Convolving, Host};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_engine::cross::{self, Normalize, Settings, Side};
use vep_memory::Buffer;

const A: usize = 0;
const B: usize = 1;
const TRIG: usize = 2;
const MAX_LENGTH: usize = 3;
const MAX_EVENTS: usize = 4;
const NORMALIZE: usize = 5;
const INDEPENDENT: usize = 6;
const TRIG_B: usize = 7;
const HOLD: usize = 8;

pub(super) struct Cross {
    convolver: cross::Cross,
    /// A block of `b` if that is not at audio rate. The host has room for only one such input.
    held_b: Buffer<f32>,
}

impl Convolving for Cross {
    const NAME: &CStr = c"VEPCross";
    const MIN_INPUTS: usize = B + 1;

    fn new(_: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        Ok(Self { convolver: cross::Cross::new(unit.world().sample_rate()), held_b: Buffer::dirty(unit.frames())? })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        let mut b = unit.input(B);
        if b.len() < unit.frames() {
            self.held_b.fill(b[0]);
            b = &self.held_b;
        }
        let triggers = [TRIG, TRIG_B].map(|input| if input < unit.inputs() { unit.input(input) } else { &[] });
        self.convolver.process([host.signal(unit, A)?, b], triggers, &settings(unit), unit.output(0))?;
        if self.convolver.has_mended_input() {
            host.report(Fault::BadInput { node: unit.node() });
        }
        Ok(())
    }
}

fn settings(unit: &Unit) -> Settings {
    let control = |input: usize, default: f32| {
        (input < unit.inputs()).then(|| unit.control(input)).filter(|value| !value.is_nan()).unwrap_or(default)
    };
    // The casts saturate, so a negative value counts as 0.
    let rounded = |input: usize, default: f32| (control(input, default) + 0.5) as usize;
    Settings {
        max_frames: (f64::from(control(MAX_LENGTH, 1.5)) * unit.world().sample_rate() + 0.5) as usize,
        max_events: rounded(MAX_EVENTS, 10.0),
        normalize: [Normalize::Off, Normalize::Amount, Normalize::Automatic][rounded(NORMALIZE, 1.0).min(2)],
        independent: control(INDEPENDENT, 0.0) > 0.0,
        hold: [None, Some(Side::A), Some(Side::B)][rounded(HOLD, 0.0).min(2)],
    }
}
