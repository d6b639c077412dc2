//! What one loudspeaker played.

use std::ops::Range;
use std::sync::Arc;

use super::sounds::{FADE_SECONDS, Sound};
use super::stretches::frames_in;
use vep_samples::{Result, limits};

/// One signal, and where its copies lie in what was played. The signal is a sweep, or a timing reference.
#[derive(Clone)]
pub(super) struct Turn {
    /// With a margin of near silence at each end.
    pub sweep: Arc<Vec<f32>>,
    /// The part of `sweep` that is heard.
    pub sound: Sound,
    /// The frame at which each copy of `sweep` begins, in order. There is at least one.
    pub starts: Vec<usize>,
}

impl Turn {
    /// `distances` lead from `sound` to each copy, itself included. `all` are the sounds of its channel.
    pub fn new(samples: &[f32], sound: &Sound, distances: &[usize], all: &[Sound], sample_rate: f64) -> Result<Self> {
        let Range { start, end } = sound.frames;
        let pause = |other: &Sound| other.frames.start.checked_sub(end).or(start.checked_sub(other.frames.end));
        let margin =
            all.iter().filter_map(pause).map(|pause| pause / 2).fold(frames_in(FADE_SECONDS, sample_rate), usize::min);
        let lead = start.saturating_sub(margin);
        Ok(Self {
            sweep: Arc::new(limits::copied(&samples[lead..samples.len().min(end + margin)])?),
            sound: Sound { frames: start - lead..end - lead, band: sound.band.clone() },
            starts: distances.iter().map(|distance| lead + distance).collect(),
        })
    }

    /// The same signal at other times.
    pub fn at(&self, starts: impl IntoIterator<Item = usize>) -> Self {
        Self { sweep: self.sweep.clone(), sound: self.sound.clone(), starts: starts.into_iter().collect() }
    }

    /// Where each copy is heard.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.iter().map(|start| start + self.sound.frames.start..start + self.sound.frames.end)
    }

    /// From the start of the first copy to that of each.
    pub fn distances(&self) -> impl Iterator<Item = usize> {
        self.starts.iter().map(|start| start - self.starts[0])
    }

    pub fn last_start(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The shortest distance between two copies.
    pub fn period_frames(&self) -> Option<usize> {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).min()
    }

    /// The frames in which the frequency grows by the factor e, if the sweep is exponential.
    pub fn growth_frames(&self) -> Option<f64> {
        let fifth = self.sound.frames.end / 5;
        let crossings = |part: usize| {
            let part = &self.sweep[fifth * 3 / 2 + part * fifth..][..fifth];
            part.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count() as f64
        };
        let [low, middle, high] = [0, 1, 2].map(crossings);
        let (earlier, later) = ((middle / low).ln(), (high / middle).ln());
        (later > 0.05 && (earlier / later - 1.0).abs() < 0.1).then(|| fifth as f64 / later)
    }
}
