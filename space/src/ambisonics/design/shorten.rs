//! Cuts a fitted filter to its length without disturbing the bass.
//!
//! The change of method at the cutoff rings for longer than a set lasts. A plain cut would spread that over the bass,
//! and move the ears' time difference by tens of microseconds. So the cut is a weighted least-squares fit too.

use super::fit::add_scaled;
use super::spectrum::Transform;

/// Of an error in the bass, against one above the cutoff.
const BASS_WEIGHT: f64 = 300.0;
/// The weight falls from this part of the cutoff on.
const BASS_SHARE: f64 = 0.7;
const STEPS: usize = 24;

/// The first `frames` taps of a filter that comes close to `cyclic`. `cutoff_bin` is one of the transform.
pub(super) fn shorten(cyclic: &[f64], frames: usize, cutoff_bin: usize, transform: &Transform) -> Vec<f64> {
    let weight = |bin: usize| {
        let depth = (1.0 - bin as f64 / cutoff_bin.max(1) as f64) / (1.0 - BASS_SHARE);
        BASS_WEIGHT.powf(depth.clamp(0.0, 1.0))
    };
    let weights: Vec<_> = (0..transform.bins()).map(weight).collect();
    let weighted = |taps: &[f64]| {
        let mut taps = transform.inverse(transform.forward(taps).into_iter().zip(&weights).map(|(bin, by)| bin * by));
        taps.truncate(frames);
        taps
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Conjugate gradients, from the plain cut.
    let (mut taps, mut cut_off) = (cyclic[..frames].to_vec(), cyclic.to_vec());
    cut_off[..frames].fill(0.0);
    let mut residual = weighted(&cut_off);
    let mut direction = residual.clone();
    for _ in 0..STEPS {
        let (energy, change) = (dot(&residual, &residual), weighted(&direction));
        let step = energy / dot(&direction, &change);
        if !step.is_normal() {
            break;
        }
        add_scaled(&mut taps, &direction, step);
        add_scaled(&mut residual, &change, -step);
        let kept = dot(&residual, &residual) / energy;
        direction.iter_mut().zip(&residual).for_each(|(value, residual)| *value = residual + kept * *value);
    }
    taps
}
