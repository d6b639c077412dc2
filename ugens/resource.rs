//! What an id can hold.

use std::thread::Builder;
use vep_engine::{Grid, Kernel, Ladder, Route};
use vep_memory::Shared;
use vep_responses::{Error, Findings, Response, for_one_input, loudness_db, set_loudness_db};
use vep_space::SetStore;

/// From this size on, measuring the loudness takes far longer than starting a thread for it.
const SAMPLES_WORTH_A_THREAD: usize = 1 << 17;

/// Cloning and dropping one are fit for the audio thread.
#[derive(Clone)]
pub(crate) enum Resource {
    Kernel(LoadedKernel),
    Set { store: Shared<SetStore>, loudness_db: Option<f64> },
}

impl Resource {
    pub fn of_set(set: SetStore) -> vep_responses::Result<Self> {
        Ok(Self::Set { loudness_db: set_loudness_db(&set)?, store: set.share()? })
    }

    /// Its name in messages and replies.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Kernel(_) => "kernel",
            Self::Set { .. } => "set",
        }
    }

    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Kernel(loaded) => loaded.joined.iter().chain([&loaded.kernel]).map(|it| it.memory_bytes()).sum(),
            Self::Set { store, .. } => store.figures().memory_bytes,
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
            Self::Set { store, .. } => Some(store.clone()),
            _ => None,
        }
    }
}

/// A kernel, and what only its response could tell.
#[derive(Clone)]
pub(crate) struct LoadedKernel {
    pub kernel: Shared<Kernel>,
    /// True stereo for a single input, which counts as being on both sides.
    joined: Option<Shared<Kernel>>,
    pub sample_rate: f64,
    pub source_rate: f64,
    pub onset_frames: usize,
    /// `None` for silence.
    pub loudness_db: Option<f64>,
    /// What reading and shaping it found, for its description.
    pub facts: Shared<Vec<(&'static str, String)>>,
}

impl LoadedKernel {
    pub fn new(
        response: &Response,
        findings: &Findings,
        block_frames: usize,
        max_partition: Option<usize>,
    ) -> vep_responses::Result<Self> {
        let route = |&vep_responses::Route { input, output, channel }| Route { input, output, channel };
        let routes: Option<Vec<Route>> = response.routes.as_ref().map(|routes| routes.iter().map(route).collect());
        let ladder = max_partition.map_or(Ladder::Best, |largest| Ladder::UpTo { largest });
        let transform = |channels: &[Vec<f32>], routes: Option<&[Route]>| {
            let kernel = Kernel::with_ladder(Grid::new(block_frames), channels, routes, ladder);
            kernel.map(Shared::on_heap).map_err(Error::invalid)
        };
        let measure = || loudness_db(response, findings);
        let (kernel, loudness_db) = std::thread::scope(|scope| {
            let is_long = response.frames() * response.channels.len() >= SAMPLES_WORTH_A_THREAD;
            let measuring = is_long.then(|| Builder::new().spawn_scoped(scope, measure).ok()).flatten();
            let kernel = transform(&response.channels, routes.as_deref());
            (kernel, measuring.and_then(|thread| thread.join().ok()).unwrap_or_else(measure))
        });
        Ok(Self {
            joined: for_one_input(response, findings)?.map(|channels| transform(&channels, None)).transpose()?,
            kernel: kernel?,
            sample_rate: response.sample_rate,
            source_rate: response.source_rate,
            onset_frames: response.onset_frames(),
            loudness_db: loudness_db?,
            facts: Shared::on_heap(findings.facts.clone()),
        })
    }

    /// What a unit with so many inputs and outputs plays.
    pub fn for_unit(self, inputs: usize, outputs: usize) -> Shared<Kernel> {
        self.joined.filter(|_| (inputs, outputs) == (1, 2)).unwrap_or(self.kernel)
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
