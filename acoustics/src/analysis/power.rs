//! Powers and their levels.

/// Single precision holds no more.
pub(crate) const MAX_RANGE_DB: f64 = 150.0;

pub(crate) fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}

/// The mean of each block.
pub(crate) fn block_powers(powers: &[f64], block_frames: usize) -> Vec<f64> {
    powers.chunks(block_frames).map(|block| block.iter().sum::<f64>() / block.len() as f64).collect()
}
