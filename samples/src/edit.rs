//! Cuts, fades, scales and adds channels.

use std::f64::consts::PI;

use crate::error::Result;
use crate::limits;

/// Keeps `frames` frames from `start`, or as many as there are.
pub fn cut(channel: &mut Vec<f32>, start: u64, frames: Option<u64>) {
    let length = channel.len() as u64;
    let end = frames.map_or(length, |frames| start.saturating_add(frames).min(length));
    channel.truncate(end as usize);
    channel.drain(..start.min(end) as usize);
}

/// Fades the last `frames` out if that is positive, else the first in. The two curves add up to 1.
pub fn crossfade(channel: &mut [f32], frames: i64) {
    let length = frames.unsigned_abs() as usize;
    let (first, sign) = if frames > 0 { (channel.len().saturating_sub(length), 1.0) } else { (0, -1.0) };
    for (n, sample) in channel[first..].iter_mut().take(length).enumerate() {
        let cosine = (PI * (n as f64 + 0.5) / length as f64).cos();
        *sample *= (0.5 + 0.5 * sign * cosine) as f32;
    }
}

/// Multiplies in double precision.
pub fn scale(channel: &mut [f32], factor: f64) {
    for sample in channel {
        *sample = (f64::from(*sample) * factor) as f32;
    }
}

/// What true stereo does to a signal that is at both its inputs: LL + RL, and LR + RR.
pub fn join_inputs(channels: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
    let (from_left, from_right) = channels.split_at(channels.len() / 2);
    let join = |(left, right): (&Vec<f32>, &Vec<f32>)| {
        let mut sum = limits::copied(left)?;
        sum.iter_mut().zip(right).for_each(|(sum, sample)| *sum += sample);
        Ok(sum)
    };
    from_left.iter().zip(from_right).map(join).collect()
}
