//! All that convolving units have in common, so that a UGen's file holds only its inputs, its state and its `next`.

use super::{Fault, reports};
use crate::server::Server;
use arrayvec::ArrayVec;
use sc_bindings::{UGen, Unit};
use std::ffi::CStr;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use vep_engine::{Block, FlushToZero, Grid, OutOfMemory, Pace, Setup};
use vep_memory::Buffer;
use vep_responses::limits::MAX_FRAMES;

/// A unit that has had this many different faults says no more: its id is probably a wild signal.
const MAX_FAULTS: usize = 8;
/// A voice may start before its sound does, but one that never sounds, such as a rest, must end too.
const FIRST_SOUND_SECONDS: f64 = 10.0;

/// An audio-rate UGen on the engine. It runs with denormals flushed, and is dropped off the audio thread.
pub(super) trait Convolving: Send + Sized + 'static {
    const NAME: &'static CStr;
    const MIN_INPUTS: usize;
    const NEEDS_AUDIO_RATE: bool = true;
    /// See [`UGen::SHARES_WIRES`].
    const SHARES_WIRES: bool = false;

    /// Called in the unit's first block, and in the next again if it fails.
    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault>;

    /// Fills every output. A fault is reported, and makes the block silent.
    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault>;
}

/// A unit's services.
pub(super) struct Host {
    pub server: &'static Server,
    name: &'static CStr,
    phase: usize,
    /// Blocks for which the unit still expects its first sound.
    patience: usize,
    reported: ArrayVec<Fault, MAX_FAULTS>,
    /// A fault of the id input, until the end of the block.
    id_fault: Option<Fault>,
    /// A block for an input that is not at audio rate.
    held: Option<Buffer<f32>>,
}

/// What decides whether a unit is done.
pub(super) struct Activity {
    pub is_idle: bool,
    pub has_heard_sound: bool,
    pub has_response: bool,
    /// For a response that is being loaded.
    pub is_waiting: bool,
}

impl Host {
    pub fn setup(&self, unit: &Unit, inputs: usize, outputs: usize) -> Setup {
        let workers = Some(self.server.workers.clone());
        Setup { grid: Grid::new(unit.frames()), inputs, outputs, phase: self.phase, workers }
    }

    /// Prints a fault, unless this unit has done so before.
    pub fn report(&mut self, fault: Fault) {
        if !self.reported.is_full() && !self.reported.contains(&fault) && reports::post(self.name, fault) {
            self.reported.push(fault);
        }
    }

    /// As `report`. It will also tell if an id that holds nothing is the number of a buffer.
    pub fn report_id(&mut self, fault: Fault) {
        self.id_fault = Some(fault);
    }

    /// Sets the done flag once the voice has ended. Call it in every block.
    #[inline]
    pub fn mark_end(&mut self, unit: &mut Unit, mut signals: Range<usize>, activity: Activity) {
        self.patience = if activity.has_heard_sound { 0 } else { self.patience.saturating_sub(1) };
        // With no response a convolver is always idle. The voice then ends with its input, unless one is on its way.
        let is_silent = |signal| unit.peek(signal).iter().all(|&sample| sample == 0.0);
        let is_done = activity.is_idle
            && self.patience == 0
            && (activity.has_response || (!activity.is_waiting && signals.all(is_silent)));
        unit.set_done(is_done);
    }

    /// A block of an input of any rate.
    #[inline]
    pub fn signal<'a>(&'a mut self, unit: &Unit<'a>, input: usize) -> Result<&'a [f32], OutOfMemory> {
        let samples = unit.input(input);
        if samples.len() == unit.frames() {
            return Ok(samples);
        }
        let held = self.held.take().map_or_else(|| Buffer::dirty(unit.frames()), Ok)?;
        let held = self.held.insert(held);
        held.fill(samples[0]);
        Ok(held)
    }
}

/// An input in seconds. NaN and negative times count as 0.
#[inline]
pub(super) fn frames_of(unit: &Unit, input: usize) -> usize {
    ((f64::from(unit.control(input)) * unit.world().sample_rate() + 0.5) as usize).min(MAX_FRAMES)
}

/// Makes a [`Convolving`] a UGen.
pub(super) struct Hosted<C: Convolving> {
    host: Host,
    ugen: Option<C>,
}

impl<C: Convolving> UGen for Hosted<C> {
    const NAME: &'static CStr = C::NAME;
    const SHARES_WIRES: bool = C::SHARES_WIRES;

    fn new(unit: &Unit) -> Option<Self> {
        let is_wired =
            (unit.is_audio_rate() || !C::NEEDS_AUDIO_RATE) && unit.inputs() >= C::MIN_INPUTS && unit.outputs() > 0;
        let Some(server) = Server::of(unit.world()).filter(|_| is_wired) else {
            let fault = if is_wired { Fault::TooManyServers } else { Fault::Wiring { inputs: C::MIN_INPUTS } };
            reports::post(C::NAME, fault);
            return None;
        };
        server.units.fetch_add(1, Relaxed);
        // The phase decides the rounding. supernova starts the units of a parallel group in any order, and a score must
        // give the same bits each time; it has no use for staggered peaks.
        let is_parallel_score = sc_bindings::SERVER == "supernova" && !unit.world().is_real_time();
        let phase = if is_parallel_score { 0 } else { server.next_phase.fetch_add(1, Relaxed) };
        let patience = (FIRST_SOUND_SECONDS * unit.world().sample_rate()) as usize / unit.world().block_frames();
        let host =
            Host { server, name: C::NAME, phase, patience, reported: ArrayVec::new(), id_fault: None, held: None };
        Some(Self { host, ugen: None })
    }

    fn next(&mut self, unit: &mut Unit) {
        let _flush = FlushToZero::new();
        let world = unit.world();
        self.host.server.workers.begin_block(Block {
            number: unit.block_number().into(),
            frames: world.block_frames(),
            sample_rate: world.sample_rate(),
            pace: if world.is_real_time() { Pace::Live } else { Pace::Offline },
        });
        let result = match &mut self.ugen {
            Some(ugen) => ugen.next(&mut self.host, unit),
            None => C::new(&mut self.host, unit).and_then(|ugen| self.ugen.insert(ugen).next(&mut self.host, unit)),
        };
        if let Some(fault) = self.host.id_fault.take() {
            self.host.report(match fault {
                Fault::UnknownId { wanted, id } if unit.has_buffer(id as usize) => Fault::BufferNumber { wanted, id },
                other => other,
            });
        }
        if let Err(fault) = result {
            self.host.report(fault);
            unit.clear_outputs();
        }
    }
}

impl<C: Convolving> Drop for Hosted<C> {
    fn drop(&mut self) {
        self.host.server.units.fetch_sub(1, Relaxed);
        vep_memory::discard(self.ugen.take());
    }
}
