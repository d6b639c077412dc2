//! Files that hold a response and little else, and that libsndfile does not read. Most lack a sample rate.

mod content;
mod header;
pub(super) mod raw;
pub(super) mod table;
pub(super) mod wir;

pub(super) use content::{Taps, push};
