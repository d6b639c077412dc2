//! One source into a scene.

use std::cell::Cell;

use vep_engine::OutOfMemory;

use super::format::{Format, Order};
use super::gains::Gains;
use super::harmonics::harmonics;
use crate::{Point, Pose};

/// In each block: `aim`, then `spread`.
pub struct Panner {
    order: Order,
    format: Format,
    pose: Option<Pose>,
    gains: Gains,
}

impl Panner {
    /// The order must be one that [`Order::of_channels`] gives for the format.
    pub fn new(order: Order, format: Format, block_frames: usize, sample_rate: f64) -> Result<Self, OutOfMemory> {
        let gains = Gains::new(order.channels(), block_frames as f64 / sample_rate)?;
        Ok(Self { order, format, pose: None, gains })
    }

    /// Moves on by a block. An angle that is not finite keeps its last value.
    #[inline]
    pub fn aim(&mut self, azimuth_degrees: f64, elevation_degrees: f64) {
        let pose = Pose::of_source(azimuth_degrees, elevation_degrees).or(self.pose.unwrap_or_default());
        let has_moved = self.pose.replace(pose) != Some(pose);
        self.gains.advance(has_moved.then_some(|targets: &mut [f32]| {
            let harmonics = harmonics(self.order, Point::toward(pose.azimuth, pose.elevation));
            if self.format == Format::AmbiX {
                return targets.iter_mut().zip(&harmonics).for_each(|(target, &harmonic)| *target = harmonic as f32);
            }
            for (channel, target) in targets.iter_mut().enumerate() {
                let (harmonic, gain) = self.format.carries(channel);
                *target = (gain * harmonics[harmonic]) as f32;
            }
        }));
    }

    /// Writes a block of the source to each channel of the scene. One of them may be the source's own memory.
    #[inline]
    pub fn spread(&self, source: &[Cell<f32>], scene: &[&[Cell<f32>]]) {
        self.gains.spread(source, scene);
    }
}
