//! Measures, analyses and simulates rooms. It knows no files and no audio thread.

pub mod analysis;
pub mod measure;
pub mod shoebox;
