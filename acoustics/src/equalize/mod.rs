//! Filters that take the colour out of measurements: of headphones, of loudspeakers, or of a whole set of directions.

mod curve;
mod inversion;
mod phase;
mod spectrum;

pub use inversion::{Inversion, diffuse_field_filter};
pub use phase::minimum_phase;
pub use spectrum::MAX_FRAMES;
