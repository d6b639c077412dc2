//! A set as its format stores it.

use std::path::PathBuf;

use vep_samples::{Response, Result, refuse};
use vep_space::{Positions, Survey};

use crate::options::SetOptions;

/// What each layout implements.
pub(crate) trait Entries: Send + Sync {
    /// Up to `frames` frames from `start`, at the entry's own rate.
    fn read(&self, entry: usize, start: u64, frames: u64) -> Result<Response>;

    /// The file that holds `entry`, if the set has more than one.
    fn file(&self, _entry: usize) -> Option<PathBuf> {
        None
    }
}

/// A set as its layout found it.
pub(crate) struct Stored {
    pub positions: Positions,
    pub channels: usize,
    /// The longest entry's frames at each sample rate, the set's main rate first.
    pub lengths: Vec<(f64, u64)>,
    pub entries: Box<dyn Entries>,
    pub survey: Survey,
}

/// Refuses an `emitter` or `measurement` past the `count` that there are.
pub(crate) fn check_pick(key: &str, number: usize, count: usize) -> Result<()> {
    if number >= count {
        refuse!("there is no {key} {number}: it has {count}, counted from 0");
    }
    Ok(())
}

/// The factor that turns a stored angle into an azimuth or a yaw. The key `clockwise` overrules the layout.
pub(super) fn azimuth_sign(options: &SetOptions, usually_clockwise: bool, survey: &mut Survey) -> f64 {
    survey.is_clockwise = options.clockwise.unwrap_or(usually_clockwise);
    if survey.is_clockwise { -1.0 } else { 1.0 }
}
