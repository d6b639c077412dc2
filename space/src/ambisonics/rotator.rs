//! Turns a playing scene against the head.

use arrayvec::ArrayVec;
use vep_engine::OutOfMemory;
use vep_memory::Buffer;

use super::format::{Format, Order};
use super::gains::Gains;
use super::rotation::{self, MAX_WIDTH};
use crate::Pose;

/// In each block: `write` for each channel, `turn`, then `read` for each channel.
pub struct Rotator {
    order: Order,
    formats: [Format; 2],
    head: Option<Pose>,
    gains: Gains,
    block_frames: usize,
    /// A block of each channel, before the turn.
    scene: Buffer<f32>,
}

impl Rotator {
    /// From the first format to the second. The order must be one that [`Order::of_channels`] gives for both.
    pub fn new(order: Order, formats: [Format; 2], block_frames: usize, sample_rate: f64) -> Result<Self, OutOfMemory> {
        let gains = Gains::new(rotation::cells_below(order.get() + 1), block_frames as f64 / sample_rate)?;
        let scene = Buffer::zeroed(order.channels() * block_frames)?;
        Ok(Self { order, formats, head: None, gains, block_frames, scene })
    }

    /// That of the scene.
    pub fn order(&self) -> Order {
        self.order
    }

    /// Gives one channel its next block.
    #[inline]
    pub fn write(&mut self, channel: usize, samples: &[f32]) {
        self.scene[channel * self.block_frames..][..self.block_frames].copy_from_slice(samples);
    }

    /// Moves on by a block, with the head's yaw, pitch and roll as in a [`Pose`]. One that is not finite keeps its last
    /// value.
    #[inline]
    pub fn turn(&mut self, [yaw, pitch, roll]: [f64; 3]) {
        let head = Pose { yaw, pitch, roll, ..Pose::default() }.or(self.head.unwrap_or_default());
        let has_moved = self.head.replace(head) != Some(head);
        let retarget = |cells: &mut [f32]| rotation::fill(cells, self.order, self.formats, head);
        self.gains.advance(has_moved.then_some(retarget));
    }

    /// Gives one channel of the turned scene.
    #[inline]
    pub fn read(&self, channel: usize, output: &mut [f32]) {
        let (channels, cells) = rotation::row_of(channel);
        let inputs: ArrayVec<_, MAX_WIDTH> =
            channels.map(|channel| &self.scene[channel * self.block_frames..]).collect();
        self.gains.mix(cells, &inputs, output);
    }
}
