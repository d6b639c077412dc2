//! Reads, shapes and writes impulse responses, in every file format. It knows no audio thread.
//!
//! [`analysis`], [`measure`], [`sets`] and [`shoebox`] lead to `vep-acoustics` and `vep-space` under the
//! paths that this crate released.

mod builtin;
mod decoder;
mod draft;
mod equalize;
mod file_keys;
mod formats;
mod generate;
mod invert;
pub mod layouts;
mod load;
mod options;
mod paths;
mod room_keys;
mod set_reader;
pub mod sets;
mod shape;
pub mod shoebox;
mod stamp;
mod survey;

pub use builtin::KEMAR;
pub use decoder::{DecoderOptions, make_decoder};
pub use draft::{Draft, DraftFolder};
pub use formats::detect::holds_decoder;
pub use formats::single::holds_set;
pub use formats::sound_file::SoundFile;
pub use formats::text::read_text;
pub use formats::wav_writer::{SampleFormat, WavWriter};
pub use generate::{GenerateOptions, generate};
pub use invert::{InvertOptions, invert};
pub use load::{Loaded, load, load_described, load_files, load_interleaved, load_samples, load_samples_described};
pub use options::{Layout, LoadOptions, Normalize, SetOptions};
pub use paths::expand_home;
pub use shape::{check_set_keys, for_one_input, loudness_db, set_loudness_db, stated_layout};
pub use vep_acoustics::{analysis, measure};
pub use vep_samples::{Error, Findings, Note, Resampler, Response, Result, Route, Value, limits};
pub use vep_space::SetKind;
