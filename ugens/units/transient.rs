//! `VEPTransient`: a trigger at each attack.

use super::Fault;
use sc_bindings::{UGen, Unit};
use std::ffi::CStr;
use vep_engine::FlushToZero;
use vep_engine::cross::{Detector, Sensitivity};

const IN: usize = 0;
const THRESHOLD: usize = 1;
const RELEASE: usize = 2;
const FLOOR: usize = 3;
const MIN_TIME: usize = 4;

pub(super) struct Transient(Detector);

impl UGen for Transient {
    const NAME: &CStr = c"VEPTransient";

    fn new(unit: &Unit) -> Option<Self> {
        let report = |fault| super::reports::post(Self::NAME, fault);
        if unit.inputs() == 0 || unit.outputs() == 0 {
            report(Fault::Wiring { inputs: 1 });
            return None;
        }
        // The detector runs at its input's rate, whatever the unit's own.
        let rate = unit.world().sample_rate() * unit.input(IN).len() as f64 / unit.world().block_frames() as f64;
        Detector::new(rate).map(Self).map_err(|error| report(error.into())).ok()
    }

    fn next(&mut self, unit: &mut Unit) {
        let _flush = FlushToZero::new();
        let control = |input: usize, default: f32| if input < unit.inputs() { unit.control(input) } else { default };
        let default = Sensitivity::default();
        self.0.set_sensitivity(Sensitivity {
            threshold_decibels: control(THRESHOLD, default.threshold_decibels),
            release_seconds: control(RELEASE, default.release_seconds),
            floor: control(FLOOR, default.floor),
            min_seconds: control(MIN_TIME, default.min_seconds),
        });
        unit.clear_outputs();
        let (input, output) = (unit.input(IN), unit.output(0));
        for (frame, &sample) in input.iter().enumerate() {
            if self.0.hear(sample) {
                output[frame.min(output.len() - 1)] = 1.0;
            }
        }
    }
}
