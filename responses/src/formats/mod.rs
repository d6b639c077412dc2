//! Every file format, read or written. docs/architecture.md tells how to add one.

pub(crate) mod ambix;
mod choice;
pub(crate) mod detect;
mod files;
pub(crate) mod folder;
pub(crate) mod harmonics;
pub(crate) mod hesuvi;
pub(crate) mod jconvolver;
mod names;
mod pattern;
pub(crate) mod pybinsim;
pub(crate) mod single;
pub(crate) mod sofa;
pub(crate) mod sound_file;
pub(crate) mod ssr;
pub(crate) mod stored;
mod taps;
pub(crate) mod text;
mod vas;
pub(crate) mod vas_set;
pub(crate) mod wav_writer;
