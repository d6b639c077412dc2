//! One source into a scene.

use vep_engine::OutOfMemory;
use vep_memory::Buffer;

use super::format::{Format, Order};
use super::gains::Gains;
use super::harmonics::harmonics;
use crate::{Point, Pose};

/// In each block: `write`, `aim`, then `read` for each channel.
pub struct Panner {
    order: Order,
    format: Format,
    pose: Option<Pose>,
    gains: Gains,
    source: Buffer<f32>,
}

impl Panner {
    /// The order must be one that [`Order::of_channels`] gives for the format.
    pub fn new(order: Order, format: Format, block_frames: usize, sample_rate: f64) -> Result<Self, OutOfMemory> {
        let gains = Gains::new(order.channels(), block_frames as f64 / sample_rate)?;
        Ok(Self { order, format, pose: None, gains, source: Buffer::zeroed(block_frames)? })
    }

    /// Gives the source its next block.
    #[inline]
    pub fn write(&mut self, samples: &[f32]) {
        self.source.copy_from_slice(samples);
    }

    /// Moves on by a block. An angle that is not finite keeps its last value.
    #[inline]
    pub fn aim(&mut self, azimuth_degrees: f64, elevation_degrees: f64) {
        let pose = Pose::of_source(azimuth_degrees, elevation_degrees).or(self.pose.unwrap_or_default());
        let has_moved = self.pose.replace(pose) != Some(pose);
        self.gains.advance(has_moved.then_some(|targets: &mut [f32]| {
            let harmonics = harmonics(self.order, Point::toward(pose.azimuth, pose.elevation));
            for (channel, target) in targets.iter_mut().enumerate() {
                let (harmonic, gain) = self.format.carries(channel);
                *target = (gain * harmonics[harmonic]) as f32;
            }
        }));
    }

    /// Gives the source's share of one channel.
    #[inline]
    pub fn read(&self, channel: usize, output: &mut [f32]) {
        self.gains.mix(channel..channel + 1, &[&self.source], output);
    }
}
