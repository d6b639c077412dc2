//! Turns a playing scene against the head.

use vep_engine::OutOfMemory;

use super::format::{Format, Order};
use super::gains::Gains;
use super::rotation;
use crate::Pose;

/// In each block: `turn`, then `read` for each channel.
pub struct Rotator {
    order: Order,
    formats: [Format; 2],
    head: Option<Pose>,
    gains: Gains,
}

impl Rotator {
    /// From the first format to the second. The order must be one that [`Order::of_channels`] gives for both.
    pub fn new(order: Order, formats: [Format; 2], block_frames: usize, sample_rate: f64) -> Result<Self, OutOfMemory> {
        let gains = Gains::new(rotation::cells_below(order.get() + 1), block_frames as f64 / sample_rate)?;
        Ok(Self { order, formats, head: None, gains })
    }

    /// That of the scene.
    pub fn order(&self) -> Order {
        self.order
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

    /// Gives one channel of the turned scene, from a block of each channel before the turn.
    #[inline]
    pub fn read(&self, scene: &[&[f32]], channel: usize, output: &mut [f32]) {
        let (channels, cells) = rotation::row_of(channel);
        self.gains.mix(cells, &scene[channels], output);
    }
}
