//! What the units that use a set have in common.

use super::Fault;
use super::host::{Activity, Host};
use super::watch::{Change, Watch};
use crate::registry::Id;
use crate::resource::Resource;
use sc_bindings::Unit;
use std::ops::Range;
use vep_space::{Aim, Pose, Renderer, SetHandle, Timing};

/// The set that a unit's id input leads to.
pub(super) struct SetWatch {
    watch: Watch<SetHandle>,
    id: Id,
    set: Option<SetHandle>,
}

impl SetWatch {
    pub fn new() -> Self {
        Self { watch: Watch::new("set", |resource: &Resource| resource.set().map(SetHandle::from)), id: 0, set: None }
    }

    #[inline]
    pub fn poll(&mut self, host: &mut Host, input: f32) {
        match self.watch.poll(host, input) {
            Some(Change::Play(id, set)) => (self.id, self.set) = (id, Some(set)),
            Some(Change::Silence) => self.set = None,
            None => {}
        }
    }

    pub fn id(&self) -> Id {
        self.id
    }

    pub fn set(&self) -> Option<&SetHandle> {
        self.set.as_ref()
    }

    /// Whether a command that is under way may yet bring the set.
    pub fn is_waiting(&self) -> bool {
        self.watch.is_waiting()
    }

    /// A set that does not suit the unit is reported and dropped, so that what played before fades out.
    pub fn give_up(&mut self, host: &mut Host, fault: vep_space::Fault) -> Result<(), Fault> {
        match self.blame(fault) {
            Fault::OutOfMemory => return Err(Fault::OutOfMemory),
            fault => host.report(fault),
        }
        self.set = None;
        Ok(())
    }

    pub fn blame(&self, fault: vep_space::Fault) -> Fault {
        match fault {
            vep_space::Fault::NoDirections => Fault::NoDirections { id: self.id },
            vep_space::Fault::Routing(counts) => Fault::Routing { kind: "set", id: self.id, counts },
            vep_space::Fault::OutOfMemory(_) => Fault::OutOfMemory,
        }
    }
}

/// A renderer between a unit's wires. In each block: `watch`, one of the `play` methods, then `process`.
pub(super) struct SetPlayer {
    renderer: Renderer,
    watch: SetWatch,
    signals: Range<usize>,
}

impl SetPlayer {
    pub fn new(host: &Host, unit: &Unit, signals: Range<usize>) -> Result<Self, Fault> {
        let renderer = Renderer::new(host.setup(unit, signals.len(), unit.outputs()), timing(unit))?;
        Ok(Self { renderer, watch: SetWatch::new(), signals })
    }

    /// Returns whether there is a set to play.
    #[inline]
    pub fn watch(&mut self, host: &mut Host, id: f32) -> bool {
        self.watch.poll(host, id);
        self.watch.watch.is_playing()
    }

    /// The set that the id leads to.
    pub fn set(&self) -> Option<&SetHandle> {
        self.watch.set()
    }

    pub fn play_spherical_head(&mut self, pose: Pose, fade_frames: usize) -> Result<(), Fault> {
        self.renderer.play_spherical_head(pose, fade_frames).map_err(|fault| self.watch.blame(fault))
    }

    #[inline]
    pub fn play_set(&mut self, host: &mut Host, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let Some(set) = self.watch.set() else {
            self.renderer.play_silence(fade_frames);
            return Ok(());
        };
        self.renderer.play_set(set, aim, fade_frames).or_else(|fault| self.watch.give_up(host, fault))
    }

    #[inline]
    pub fn process(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        for (input, signal) in self.signals.clone().enumerate() {
            self.renderer.write(input, host.signal(unit, signal)?);
        }
        self.render(host, unit)
    }

    /// As `process` for a unit with one signal, with `samples` in its place.
    pub fn process_samples(&mut self, host: &mut Host, unit: &mut Unit, samples: &[f32]) -> Result<(), Fault> {
        self.renderer.write(0, samples);
        self.render(host, unit)
    }

    #[inline]
    fn render(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        self.renderer.process()?;
        for output in 0..unit.outputs() {
            unit.output(output).copy_from_slice(self.renderer.output(output));
        }
        let convolver = self.renderer.convolver();
        if convolver.had_bad_input() {
            host.report(Fault::BadInput { node: unit.node() });
        }
        let activity = Activity {
            is_idle: convolver.is_idle(),
            has_heard_sound: convolver.has_heard_sound(),
            has_response: convolver.source().is_some(),
            is_waiting: self.watch.is_waiting(),
        };
        host.mark_end(unit, self.signals.clone(), activity);
        Ok(())
    }
}

pub(super) fn timing(unit: &Unit) -> Timing {
    Timing { sample_rate: unit.world().sample_rate(), is_live: unit.world().is_real_time() }
}

/// Five inputs in a row.
#[inline]
pub(super) fn pose_at(unit: &Unit, first_input: usize) -> Pose {
    std::array::from_fn(|angle| f64::from(unit.control(first_input + angle))).into()
}
