//! Responses by direction or index: finds those around an aim, keeps them in memory, and blends them.
//! It knows no file format, and reads through [`SetSource`].
//!
//! A unit generator needs a [`Renderer`] and a [`SetHandle`]. Without an audio thread,
//! [`SetStore::response`] and [`SphericalHead`] give the taps for one direction.
//!
//! ```
//! use vep_space::{Pose, SphericalHead};
//!
//! let ears = SphericalHead::new(48_000.0).response(Pose::of_source(90.0, 0.0).source_from_head());
//! let energy = |taps: &[f32]| taps.iter().map(|tap| tap * tap).sum::<f32>();
//! assert!(energy(&ears[0]) > 10.0 * energy(&ears[1]));
//! ```

mod aim;
pub mod ambisonics;
mod blend;
mod cache;
mod cached;
mod damage;
mod delay;
mod description;
pub mod distance;
mod equal_power;
mod figures;
mod forecast;
mod geometry;
mod glide;
mod handle;
mod loader;
mod morpher;
mod onset;
mod pair;
mod renderer;
mod sample;
mod seeker;
mod set;
mod spherical_head;
mod store;
mod survey;

pub use aim::{Aim, Fault};
pub use description::{Description, Direction, Positions, SetKind};
pub use figures::{Figures, Monitor};
pub use geometry::{Point, Pose, cluster};
pub use handle::SetHandle;
pub use morpher::Morpher;
pub use renderer::Renderer;
pub use seeker::{Preloader, Timing};
pub use set::Set;
pub use spherical_head::SphericalHead;
pub use store::{DEFAULT_MEMORY_BYTES, SetSource, SetStore};
pub use survey::{Choice, LeftOut, Survey};

#[cfg(test)]
mod tests;
