//! Measures, analyses and simulates rooms. It knows no files and no audio thread.

pub mod analysis;
pub mod equalize;
pub mod loudness;
pub mod measure;
pub mod room;
pub mod shoebox;
mod short_time;
