//! Plays sets: finds the responses around a direction or an index, keeps them in memory, and
//! blends them.
//!
//! A [`Renderer`] is all that a unit generator needs. Without an audio thread, [`Set::response`]
//! and [`SphericalHead`] give the taps for one direction.
//!
//! ```
//! use vep_responses::sets::{Pose, SphericalHead};
//!
//! let ears = SphericalHead::new(48_000.0).response(Pose::of_source(90.0, 0.0).source_from_head());
//! let energy = |taps: &[f32]| taps.iter().map(|tap| tap * tap).sum::<f32>();
//! assert!(energy(&ears[0]) > 10.0 * energy(&ears[1]));
//! ```

mod blend;
mod cache;
mod delay;
mod entry;
mod figures;
mod forecast;
mod geometry;
mod loader;
mod onset;
mod pace;
mod renderer;
mod seeker;
mod set;
mod spherical_head;

pub use figures::{Figures, Monitor};
pub use geometry::{Point, Pose};
pub use renderer::{Fault, Renderer};
pub use seeker::{Preloader, Timing};
pub use set::{Aim, DEFAULT_MEMORY_BYTES, Set};
pub use spherical_head::SphericalHead;

/// Every channel of `taps`.
fn samples(taps: &dyn vep_engine::Taps) -> Vec<Vec<f32>> {
    let channel = |channel| {
        let mut samples = vec![0.0; taps.frames()];
        taps.fill(channel, 0, &mut samples);
        samples
    };
    (0..taps.channels()).map(channel).collect()
}

#[cfg(test)]
mod tests;
