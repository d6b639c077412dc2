//! Reading, shaping and caching impulse responses.

mod error;
mod format;
mod hesuvi;
mod jconvolver;
pub mod layouts;
pub mod limits;
mod load;
mod options;
mod paths;
mod resample;
mod response;
pub mod sets;
mod shape;
mod sofa;
mod sound_file;
mod stamp;
mod text;

pub use error::{Error, Result};
pub use load::{load, load_files, load_interleaved, load_samples};
pub use options::{Layout, LoadOptions, Normalize, SetKind, SetOptions, Value};
pub use paths::expand_home;
pub use resample::Resampler;
pub use response::{Response, Route};
pub use sound_file::SoundFile;
pub use text::read_text;
