//! The released face of `vep-space`, in which one type both reads and plays.
//!
//! New code should use [`layouts::open_store`] and `vep-space` itself, whose types keep the disk from the audio thread.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use vep_engine::{Convolver, Setup};
use vep_memory::{OutOfMemory, Shared};
use vep_samples::Result;
pub use vep_space::{Aim, DEFAULT_MEMORY_BYTES, Fault, Figures, Monitor, Point, Pose, SphericalHead, Timing};
use vep_space::{Description, Direction, SetHandle, SetKind, SetStore};

use crate::layouts;
use crate::options::SetOptions;

/// Real methods, and not `Deref` alone, so that paths such as `Set::frames` resolve.
macro_rules! forward {
    ($target:literal, &self: $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[doc = concat!("As in [`", $target, "`].")]
        pub fn $name(&self, $($argument: $type),*) -> $result {
            self.0.$name($($argument),*)
        }
    )*};
    ($target:literal, &mut self: $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[doc = concat!("As in [`", $target, "`].")]
        pub fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
            self.0.$name($($argument),*)
        }
    )*};
}

/// A [`SetStore`] that is ready for units.
pub struct Set(SetStore);

impl Set {
    /// See [`layouts::open_store`].
    pub fn open(path: &Path, options: &SetOptions, sample_rate: f64, monitor: Arc<Monitor>) -> Result<Self> {
        Self::ready(layouts::open_store(path, options, sample_rate, monitor)?)
    }

    /// See [`SetStore::new`].
    pub fn new(
        description: Description,
        read: impl Fn(usize) -> Result<Vec<Vec<f32>>> + Send + Sync + 'static,
        budget_bytes: usize,
        sample_rate: f64,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        Self::ready(SetStore::new(description, read, budget_bytes, sample_rate, monitor)?)
    }

    /// See [`SetStore::of_responses`].
    pub fn of_responses(responses: Vec<(f64, Vec<Vec<f32>>)>, sample_rate: f64, monitor: Arc<Monitor>) -> Result<Self> {
        Self::ready(SetStore::of_responses(responses, sample_rate, monitor)?)
    }

    fn ready(store: SetStore) -> Result<Self> {
        store.start_loaders()?;
        Ok(Self(store))
    }

    forward! { "SetStore", &self:
        fn kind() -> SetKind;
        fn entries() -> usize;
        fn channels() -> usize;
        fn frames() -> usize;
        fn source_rate() -> f64;
        fn sample_rate() -> f64;
        fn directions() -> &[Direction];
        fn indices() -> &[f64];
        fn is_whole() -> bool;
        fn figures() -> Figures;
        fn aim_at(pose: Pose) -> Aim;
        fn response(aim: Aim) -> Result<Vec<Vec<f32>>>;
        fn prepare(aim: Aim) -> Result<()>;
    }
}

impl Deref for Set {
    type Target = SetStore;

    fn deref(&self) -> &SetStore {
        &self.0
    }
}

fn handle(set: &Shared<Set>) -> SetHandle {
    set.project(|set| &set.0).into()
}

/// A [`vep_space::Renderer`] that takes a [`Set`].
pub struct Renderer(vep_space::Renderer);

impl Renderer {
    /// See [`vep_space::Renderer::new`].
    pub fn new(setup: Setup, timing: Timing) -> Result<Self, OutOfMemory> {
        vep_space::Renderer::new(setup, timing).map(Self)
    }

    /// See [`vep_space::Renderer::play_set`].
    pub fn play_set(&mut self, set: &Shared<Set>, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        self.0.play_set(&handle(set), aim, fade_frames)
    }

    forward! { "vep_space::Renderer", &self:
        fn convolver() -> &Convolver;
        fn output(output: usize) -> &[f32];
    }

    forward! { "vep_space::Renderer", &mut self:
        fn play_silence(fade_frames: usize);
        fn play_spherical_head(pose: Pose, fade_frames: usize) -> Result<(), Fault>;
        fn write(input: usize, samples: &[f32]);
        fn process() -> Result<(), OutOfMemory>;
    }
}

/// A [`vep_space::Preloader`] that takes a [`Set`].
pub struct Preloader(vep_space::Preloader);

impl Preloader {
    /// See [`vep_space::Preloader::new`].
    pub fn new(timing: Timing, block_frames: usize) -> Self {
        Self(vep_space::Preloader::new(timing, block_frames))
    }

    /// See [`vep_space::Preloader::follow`].
    pub fn follow(&mut self, wanted: Option<(&Shared<Set>, Aim)>) -> Result<bool, Fault> {
        let wanted = wanted.map(|(set, aim)| (handle(set), aim));
        self.0.follow(wanted.as_ref().map(|(set, aim)| (set, *aim)))
    }
}
