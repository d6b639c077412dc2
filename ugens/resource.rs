//! What an id can hold.

use vep_engine::{Grid, Kernel, KernelError, Route};
use vep_memory::Shared;
use vep_responses::{Findings, Response};
use vep_space::SetStore;

/// Cloning and dropping one are fit for the audio thread.
#[derive(Clone)]
pub(crate) enum Resource {
    Kernel(LoadedKernel),
    Set(Shared<SetStore>),
}

impl Resource {
    pub fn of_set(set: SetStore) -> vep_responses::Result<Self> {
        set.share().map(Self::Set)
    }

    /// Its name in messages and replies.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Kernel(_) => "kernel",
            Self::Set(_) => "set",
        }
    }

    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Kernel(loaded) => loaded.kernel.memory_bytes(),
            Self::Set(set) => set.figures().memory_bytes,
        }
    }

    pub fn kernel(&self) -> Option<LoadedKernel> {
        match self {
            Self::Kernel(loaded) => Some(loaded.clone()),
            _ => None,
        }
    }

    pub fn set(&self) -> Option<Shared<SetStore>> {
        match self {
            Self::Set(set) => Some(set.clone()),
            _ => None,
        }
    }
}

/// A kernel, and what only its response could tell.
#[derive(Clone)]
pub(crate) struct LoadedKernel {
    pub kernel: Shared<Kernel>,
    pub sample_rate: f64,
    pub source_rate: f64,
    pub onset_frames: usize,
    /// What reading and shaping it found, for its description.
    pub facts: Shared<Vec<(&'static str, String)>>,
}

impl LoadedKernel {
    pub fn new(response: &Response, findings: &Findings, block_frames: usize) -> Result<Self, KernelError> {
        let route = |&vep_responses::Route { input, output, channel }| Route { input, output, channel };
        let routes: Option<Vec<Route>> = response.routes.as_ref().map(|routes| routes.iter().map(route).collect());
        Ok(Self {
            kernel: Shared::on_heap(Kernel::new(Grid::new(block_frames), &response.channels, routes.as_deref())?),
            sample_rate: response.sample_rate,
            source_rate: response.source_rate,
            onset_frames: response.onset_frames(),
            facts: Shared::on_heap(findings.facts.clone()),
        })
    }

    /// One channel, back in the time domain.
    pub fn samples(&self, channel: usize) -> vep_responses::Result<Vec<f32>> {
        // The kernel cannot fail gracefully, so first see that they will fit.
        drop(vep_responses::limits::with_capacity::<f32>(self.kernel.frames())?);
        Ok(self.kernel.samples(channel))
    }

    pub fn channels(&self) -> vep_responses::Result<Vec<Vec<f32>>> {
        (0..self.kernel.channels()).map(|channel| self.samples(channel)).collect()
    }
}
