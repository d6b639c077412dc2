//! A response in the time domain, and the edits, limits and errors that all who handle one share.

pub mod edit;
mod error;
mod findings;
pub mod fourier;
pub mod limits;
mod resample;
mod response;
mod spectrum;
mod value;

pub use error::{Error, Result};
pub use findings::{Findings, Note};
pub use resample::Resampler;
pub use response::{ONSET_DB, Response, Route, check_finite, deinterleave, pad_to_longest};
pub use spectrum::frequency_response;
pub use value::{Pair, Value};
