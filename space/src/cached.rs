//! One response of a set, in memory.

use vep_engine::MAX_MAGNITUDE;

use crate::onset::Onset;
use vep_samples::refuse;
use vep_samples::{Error, Result};

/// Zeros around each channel, so that usual shifts need no special case at the ends.
pub(crate) const MARGIN: usize = 32;
/// The reference count and the allocator's headers.
const OVERHEAD_BYTES: usize = 112;

#[derive(Default)]
pub(crate) struct CachedResponse {
    /// A margin, then each channel with a margin after it.
    samples: Vec<f32>,
    /// Of the first two channels.
    onsets: [Option<Onset>; 2],
    channels: usize,
    frames: usize,
    /// It is a copy of a neighbour, in the place of an entry that could not be read.
    pub is_stand_in: bool,
}

impl CachedResponse {
    pub fn bytes_for(channels: usize, frames: usize) -> usize {
        size_of::<f32>() * (MARGIN + channels * (frames + MARGIN)) + size_of::<Self>() + OVERHEAD_BYTES
    }

    pub fn new(channels: &[impl AsRef<[f32]>], sample_rate: f64) -> Result<Self> {
        let mut entry = Self::default();
        entry.refill(channels, sample_rate)?;
        Ok(entry)
    }

    /// Takes other samples into the same memory.
    pub fn refill(&mut self, channels: &[impl AsRef<[f32]>], sample_rate: f64) -> Result<()> {
        self.frames = channels.iter().map(|channel| channel.as_ref().len()).max().unwrap_or(0);
        self.channels = channels.len();
        self.samples.clear();
        let length = MARGIN + channels.len() * (self.frames + MARGIN);
        self.samples.try_reserve_exact(length).map_err(|_| Error::invalid("out of memory"))?;
        self.samples.resize(MARGIN, 0.0);
        for (index, channel) in channels.iter().map(AsRef::as_ref).enumerate() {
            // Magnitudes are ordered as their bits are, and integers compare in vectors.
            let peak_bits = channel.iter().map(|sample| sample.abs().to_bits() as i32).max();
            let peak = f32::from_bits(peak_bits.unwrap_or(0) as u32);
            if peak.is_nan() || peak > MAX_MAGNITUDE {
                refuse!("it holds a sample of {peak:e}; the limit is {MAX_MAGNITUDE:e}");
            }
            if let Some(onset) = self.onsets.get_mut(index) {
                *onset = Onset::find(channel, peak, sample_rate);
            }
            let end = self.samples.len() + self.frames + MARGIN;
            self.samples.extend_from_slice(channel);
            self.samples.resize(end, 0.0);
        }
        Ok(())
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// How much later than `other` it arrives, in each of the first two channels.
    pub fn frames_after(&self, other: &Self) -> [f32; 2] {
        [0, 1].map(|channel| match (&self.onsets[channel], &other.onsets[channel]) {
            (Some(onset), Some(other)) => onset.frames_after(other),
            _ => 0.0,
        })
    }

    /// A channel with the margins on both its sides.
    pub fn padded(&self, channel: usize) -> &[f32] {
        &self.samples[channel * (self.frames + MARGIN)..][..self.frames + 2 * MARGIN]
    }

    pub fn to_channels(&self) -> Vec<Vec<f32>> {
        (0..self.channels()).map(|channel| self.padded(channel)[MARGIN..][..self.frames].to_vec()).collect()
    }
}
