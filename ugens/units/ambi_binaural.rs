//! `VEPAmbiBinaural`: turns an Ambisonic scene against the head, and decodes it to two ears.

use super::host::{Activity, Convolving, Host, frames_of};
use super::watch::{Change, Watch};
use super::{Fault, scene};
use crate::resource::{LoadedKernel, Resource};
use sc_bindings::Unit;
use std::cmp::Ordering;
use std::ffi::CStr;
use vep_space::ambisonics::{Arrangement, Decoding, Format, Rotator};

const DECODER: usize = 0;
/// Yaw, pitch and roll.
const FIRST_ANGLE: usize = 1;
const FORMAT: usize = 4;
const FADE_TIME: usize = 5;
const FIRST_SIGNAL: usize = 6;
const EARS: usize = 2;

pub(super) struct AmbiBinaural {
    rotator: Rotator,
    decoding: Decoding,
    decoder: Watch<LoadedKernel>,
    /// It stays here for as long as there is no memory for it.
    change: Option<Change<LoadedKernel>>,
}

impl Convolving for AmbiBinaural {
    const NAME: &CStr = c"VEPAmbiBinaural";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;
    const SHARES_WIRES: bool = true;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let rotator = scene::rotator(unit, FIRST_SIGNAL, [scene::format_at(unit, FORMAT)?, Format::AmbiX], EARS)?;
        let decoding = Decoding::new(host.setup(unit, rotator.order().channels(), EARS))?;
        Ok(Self { rotator, decoding, decoder: Watch::new("kernel", Resource::kernel), change: None })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        if let Some(change) = self.decoder.poll(host, unit.control(DECODER)).or(self.change.take())
            && let Err(fault) = self.exchange(host, &change, frames_of(unit, FADE_TIME))
        {
            host.report(fault);
            self.change = (fault == Fault::OutOfMemory).then_some(change);
        }
        self.rotator.turn(scene::head_at(unit, FIRST_ANGLE));
        let signals = (FIRST_SIGNAL..unit.inputs()).map(|signal| unit.peek(signal));
        self.decoding.process(&self.rotator, &signals.collect::<scene::Channels<_>>())?;
        if self.decoding.had_bad_input() {
            host.report(Fault::BadInput { node: unit.node() });
        }
        let activity = Activity {
            is_idle: self.decoding.is_idle(),
            has_heard_sound: self.decoding.has_heard_sound(),
            has_response: self.decoding.has_decoder(),
            is_waiting: self.decoder.is_waiting(),
        };
        // This looks at the inputs, which the outputs may overwrite.
        host.mark_end(unit, FIRST_SIGNAL..unit.inputs(), activity);
        (0..EARS).for_each(|ear| unit.output(ear).copy_from_slice(self.decoding.output(ear)));
        Ok(())
    }
}

impl AmbiBinaural {
    /// After a fault, what was playing plays on.
    fn exchange(&mut self, host: &mut Host, change: &Change<LoadedKernel>, fade_frames: usize) -> Result<(), Fault> {
        let &Change::Play(id, LoadedKernel { ref kernel, .. }) = change else {
            return Ok(self.decoding.set_decoder(None, fade_frames)?);
        };
        let ends = kernel.routes().map(|routes| routes.iter().map(|route| [route.input, route.output]));
        let shape = Arrangement::of(kernel.channels(), ends).map_err(|cause| Fault::NoDecoder { id, cause })?;
        let (scene, decoder) = (self.rotator.order().get(), shape.1.get());
        match scene.cmp(&decoder) {
            Ordering::Greater => host.report(Fault::OrderLacking { id, scene, decoder }),
            Ordering::Less => host.report(Fault::OrderUnused { id, scene, decoder }),
            Ordering::Equal => {}
        }
        Ok(self.decoding.set_decoder(Some((kernel, shape)), fade_frames)?)
    }
}
