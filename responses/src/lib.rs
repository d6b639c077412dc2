//! Reads, shapes and writes impulse responses, in every file format. It knows no audio thread.
//!
//! [`analysis`], [`measure`], [`sets`] and [`shoebox`] lead to `vep-acoustics` and `vep-space` under the
//! paths that this crate released.

mod builtin;
mod draft;
mod formats;
pub mod layouts;
mod load;
mod options;
mod paths;
mod set_reader;
pub mod sets;
mod shape;
pub mod shoebox;
mod stamp;

pub use builtin::KEMAR;
pub use draft::{Draft, DraftFolder};
pub use formats::detect::holds_set;
pub use formats::sound_file::SoundFile;
pub use formats::text::read_text;
pub use formats::wav_writer::{SampleFormat, WavWriter};
pub use load::{Loaded, load, load_described, load_files, load_interleaved, load_samples, load_samples_described};
pub use options::{Layout, LoadOptions, Normalize, SetOptions};
pub use paths::expand_home;
pub use vep_acoustics::{analysis, measure};
pub use vep_samples::{Error, Findings, Note, Resampler, Response, Result, Route, Value, limits};
pub use vep_space::SetKind;
