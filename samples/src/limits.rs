//! Sizes past which input is refused at once, and allocation that fails with an error.

use crate::refuse;
use crate::{Error, Result};

/// Enough for a 64 × 64 matrix.
pub const MAX_CHANNELS: usize = 4096;
/// 23 minutes at 48 kHz.
pub const MAX_FRAMES: usize = 1 << 26;
/// Channels times frames of one response: 4 GiB as floats.
pub const MAX_SAMPLES: u64 = 1 << 30;
/// Responses in one set.
pub const MAX_ENTRIES: usize = 1 << 22;
/// Configuration files and lists.
pub const MAX_TEXT_BYTES: u64 = 256 << 20;
/// The lowest rate of a file or a server, in hertz.
pub const MIN_SAMPLE_RATE: f64 = 100.0;
/// The highest rate of a file or a server, in hertz.
pub const MAX_SAMPLE_RATE: f64 = 6_144_000.0;

/// Refuses a response of this size if it is past a limit.
pub fn check_size(channels: usize, frames: u64) -> Result<()> {
    if channels > MAX_CHANNELS {
        refuse!("{channels} channels are more than the limit of {MAX_CHANNELS}");
    }
    if frames > MAX_FRAMES as u64 {
        refuse!("{frames} frames are more than the limit of {MAX_FRAMES}");
    }
    if channels as u64 * frames > MAX_SAMPLES {
        refuse!("{channels} channels of {frames} frames are more than the limit of {MAX_SAMPLES} samples");
    }
    Ok(())
}

/// Refuses a rate outside the limits.
pub fn check_sample_rate(rate: f64) -> Result<()> {
    if !(MIN_SAMPLE_RATE..=MAX_SAMPLE_RATE).contains(&rate) {
        refuse!("a sample rate of {rate} Hz is outside {MIN_SAMPLE_RATE} to {MAX_SAMPLE_RATE} Hz");
    }
    Ok(())
}

/// The error for `count` values that the system has no room for.
pub fn out_of_memory<T>(count: usize) -> Error {
    let mebibytes = count.saturating_mul(size_of::<T>()).div_ceil(1 << 20);
    Error::invalid(format_args!("not enough memory for {mebibytes} MiB more"))
}

/// An empty vector with room for `count` values.
pub fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| out_of_memory::<T>(count))?;
    Ok(values)
}

/// `count` zeros.
pub fn zeroed<T: Clone + Default>(count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    resize(&mut values, count)?;
    Ok(values)
}

/// Cuts `values` to `count`, or pads them with zeros.
pub fn resize<T: Clone + Default>(values: &mut Vec<T>, count: usize) -> Result<()> {
    values.try_reserve_exact(count.saturating_sub(values.len())).map_err(|_| out_of_memory::<T>(count))?;
    values.resize(count, T::default());
    Ok(())
}

/// A copy, or an error where `to_vec` would abort.
pub fn copied<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = with_capacity(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}
