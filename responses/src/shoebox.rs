//! A simulated room, heard through a sphere or through the ears of a set.

use vep_acoustics::shoebox::{Arrival, Ears};
pub use vep_acoustics::shoebox::{Images, METRES_PER_SECOND, Shoebox};
use vep_samples::{Result, refuse};
use vep_space::{Aim, Pose, SetKind, SphericalHead};

use crate::sets::Set;

/// Whose ears listen.
pub enum Listener {
    /// The built-in model.
    Spherical,
    /// A set of two channels, by source direction.
    Measured(Box<Set>),
}

impl Ears for Listener {
    fn check(&self) -> Result<()> {
        if matches!(self, Self::Measured(set) if set.kind() != SetKind::Source || set.channels() != 2) {
            refuse!("the ears must be a set of two channels, measured by source direction");
        }
        Ok(())
    }

    fn hear(&self, arrival: Arrival, sample_rate: f64) -> Result<Vec<Vec<f32>>> {
        let Arrival { azimuth, elevation, yaw, pitch, is_direct } = arrival;
        let pose = Pose { yaw, pitch, ..Pose::of_source(azimuth, elevation) };
        match self {
            Self::Spherical => Ok(SphericalHead::new(sample_rate).response(pose.source_from_head())),
            // Only the direct sound is worth an interpolation.
            Self::Measured(set) => set.response(if is_direct { Aim::Between(pose) } else { Aim::Nearest(pose) }),
        }
    }
}
