//! A response, partitioned and transformed once for all the convolvers that play it.

use crate::energy::Energy;
use crate::grid::Grid;
use crate::part::{BasePart, DirectPart, Packed};
use crate::plan::{Ladder, Plan, Shape};
use crate::routing::Route;
use crate::span::Span;
use crate::tape::MAX_MAGNITUDE;
use crate::vector::{FlushToZero, Group};
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use vep_memory::{OutOfMemory, Shared};

/// Why samples make no kernel. Channels and frames count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum KernelError {
    /// There are no channels, or no frames.
    #[error("the response has no samples")]
    Empty,
    /// A sample is not finite, or too large to sum.
    #[error("channel {channel} holds {value:?} at frame {frame}; samples must be finite and at most {MAX_MAGNITUDE:e}")]
    BadSample {
        /// Where it is.
        channel: usize,
        /// When it is.
        frame: usize,
        /// What it is.
        value: f32,
    },
    /// A route names a channel that the response lacks.
    #[error("a route uses channel {channel}, but the response has {channels} channels")]
    BadRoute {
        /// The one that it names.
        channel: usize,
        /// How many there are.
        channels: usize,
    },
    /// The system has no room for the spectra.
    #[error("there is not enough memory for the kernel")]
    OutOfMemory(#[from] OutOfMemory),
}

/// Immutable, and made off the audio thread. It keeps no copy of its samples.
pub struct Kernel {
    grid: Grid,
    plan: Plan,
    channels: usize,
    frames: usize,
    fingerprint: u64,
    pub(crate) energy: Energy,
    pub(crate) routes: Option<Shared<[Route]>>,
    pub(crate) direct: DirectPart,
    pub(crate) base: BasePart,
    pub(crate) tails: Vec<Shared<Packed>>,
}

impl Kernel {
    /// Channels may differ in length. Without `routes`, the routing table wires them.
    pub fn new(grid: Grid, channels: &[impl AsRef<[f32]>], routes: Option<&[Route]>) -> Result<Self, KernelError> {
        Self::with_ladder(grid, channels, routes, Ladder::Best)
    }

    /// As [`new`](Self::new), with a given choice of partition sizes.
    pub fn with_ladder(
        grid: Grid,
        channels: &[impl AsRef<[f32]>],
        routes: Option<&[Route]>,
        ladder: Ladder,
    ) -> Result<Self, KernelError> {
        let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
        Self::transform(grid, &channels, routes, ladder)
    }

    fn transform(
        grid: Grid,
        channels: &[&[f32]],
        routes: Option<&[Route]>,
        ladder: Ladder,
    ) -> Result<Self, KernelError> {
        let _flush = FlushToZero::new();
        let frames = channels.iter().map(|samples| samples.len()).max().filter(|&frames| frames > 0);
        let frames = frames.ok_or(KernelError::Empty)?;
        check(grid, channels, routes.unwrap_or_default())?;
        let shape = routes.map_or(Shape::of_channels(frames, channels.len()), |routes| shape_of_routes(frames, routes));
        let plan = Plan::new(grid, shape, ladder);
        let direct: Vec<f32> = channels
            .iter()
            .flat_map(|samples| (0..grid.direct_frames()).rev().map(|tap| samples.get(tap).copied().unwrap_or(0.0)))
            .collect();
        let tail = |&span: &Span| Packed::from_samples(grid.fft(span.size), span, channels).map(Shared::on_heap);
        let mut hasher = DefaultHasher::new();
        routes.hash(&mut hasher);
        plan.spans().iter().for_each(|span| span.size.hash(&mut hasher));
        channels.iter().for_each(|samples| bytemuck::cast_slice::<f32, u32>(samples).hash(&mut hasher));
        Ok(Self {
            grid,
            channels: channels.len(),
            frames,
            fingerprint: hasher.finish(),
            energy: Energy::of(channels),
            routes: routes.map(|routes| {
                let mut routes = routes.to_vec();
                routes.sort_by_key(|route| route.output);
                Shared::on_heap(routes).project(Vec::as_slice)
            }),
            direct: Shared::on_heap(direct).project(Vec::as_slice),
            base: BasePart::from_samples(grid.fft(grid.quantum()), plan.base(), channels)?,
            tails: plan.tails().iter().map(tail).collect::<Result<_, _>>()?,
            plan,
        })
    }

    /// The block size that it was made for.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// Its partitions.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// How many responses it holds.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The length of its longest response.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The routing that the kernel brings, sorted by output.
    pub fn routes(&self) -> Option<&[Route]> {
        self.routes.as_deref()
    }

    /// Equal for kernels of the same samples, routes and partitions.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The size of its spectra.
    pub fn memory_bytes(&self) -> usize {
        let tails: usize = self.tails.iter().map(|tail| tail.memory_bytes()).sum();
        size_of::<Self>() + size_of_val(&*self.direct) + self.base.memory_bytes() + tails
    }

    /// One channel, transformed back. Rounding leaves an error near −135 dB.
    ///
    /// # Panics
    /// If there is no such channel.
    pub fn samples(&self, channel: usize) -> Vec<f32> {
        assert!(channel < self.channels, "the kernel has no channel {channel}");
        let mut samples = vec![0.0; self.frames];
        let direct = &self.direct[channel * self.grid.direct_frames()..][..self.grid.direct_frames()];
        samples.iter_mut().zip(direct.iter().rev()).for_each(|(sample, tap)| *sample = *tap);
        let mut restore = |span: Span, partition: usize, spectrum: &mut [Group]| {
            self.grid.fft(span.size).inverse(spectrum);
            let taps = spectrum.iter().flat_map(|group| group.re);
            samples[span.taps(partition, self.frames)].iter_mut().zip(taps).for_each(|(sample, tap)| *sample = tap);
        };
        let fft = self.grid.fft(self.grid.quantum());
        for partition in 0..self.base.partitions {
            restore(
                self.plan.base(),
                partition,
                &mut self.base.spectra(&fft, channel, partition..partition + 1).to_vec(),
            );
        }
        for part in &self.tails {
            for place in part.places(channel, &(0..part.span.partitions)) {
                let (partition, spectrum) = part.get(channel, place);
                restore(part.span, partition, &mut spectrum.to_vec());
            }
        }
        samples
    }
}

fn check(grid: Grid, channels: &[&[f32]], routes: &[Route]) -> Result<(), KernelError> {
    let is_bad = |value: f32| value.is_nan() || value.abs() > MAX_MAGNITUDE;
    for (channel, samples) in channels.iter().enumerate().filter(|(_, samples)| is_bad(grid.isa().peak(samples))) {
        if let Some(frame) = samples.iter().position(|&value| is_bad(value)) {
            return Err(KernelError::BadSample { channel, frame, value: samples[frame] });
        }
    }
    match routes.iter().find(|route| route.channel >= channels.len()) {
        Some(route) => Err(KernelError::BadRoute { channel: route.channel, channels: channels.len() }),
        None => Ok(()),
    }
}

fn shape_of_routes(frames: usize, routes: &[Route]) -> Shape {
    let distinct = |end: fn(&Route) -> usize| routes.iter().map(end).collect::<HashSet<_>>().len();
    Shape { frames, cells: routes.len(), transforms: distinct(|route| route.input) + distinct(|route| route.output) }
}
