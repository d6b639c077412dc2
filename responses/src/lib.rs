//! Reading, shaping and caching impulse responses.

pub mod analysis;
mod draft;
mod error;
mod format;
mod hesuvi;
mod jconvolver;
pub mod layouts;
pub mod limits;
mod load;
pub mod measure;
mod options;
mod paths;
mod resample;
mod response;
pub mod sets;
mod shape;
pub mod shoebox;
mod sofa;
mod sound_file;
mod stamp;
mod text;
mod wav_writer;

pub use draft::{Draft, DraftFolder};
pub use error::{Error, Result};
pub use format::holds_set;
pub use load::{load, load_files, load_interleaved, load_samples};
pub use options::{Layout, LoadOptions, Normalize, SetKind, SetOptions, Value};
pub use paths::expand_home;
pub use resample::Resampler;
pub use response::{Response, Route};
pub use sound_file::SoundFile;
pub use text::read_text;
pub use wav_writer::{SampleFormat, WavWriter};
