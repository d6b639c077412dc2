//! What each of these readers gives.

use vep_samples::{Findings, Response, Result, limits};

use crate::file_keys::FileKeys;

pub(crate) struct Taps {
    pub channels: Vec<Vec<f32>>,
    pub sample_rate: Option<f64>,
}

impl Taps {
    pub fn into_response(self, keys: &FileKeys, target_rate: f64, findings: &mut Findings) -> Response {
        Response::new(keys.rate(self.sample_rate, target_rate, findings), self.channels)
    }
}

/// Appends a value, or fails where `push` would abort.
pub(crate) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    values.try_reserve(1).map_err(|_| limits::out_of_memory::<T>(values.len()))?;
    values.push(value);
    Ok(())
}
