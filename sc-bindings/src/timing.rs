//! Units whose blocks are not the server's, which the versions after 3.14 are to allow.

use std::ffi::CStr;
use std::fmt;
use std::sync::OnceLock;

/// Hears the name of each refused unit, and its timing.
pub(crate) static ON_REFUSAL: OnceLock<fn(&'static CStr, Timing)> = OnceLock::new();

/// The length and rate of a unit's blocks. At control rate, a block has one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// In each block.
    pub frames: usize,
    /// In hertz.
    pub sample_rate: f64,
}

impl fmt::Display for Timing {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a block size of {} at {} Hz", self.frames, self.sample_rate)
    }
}
