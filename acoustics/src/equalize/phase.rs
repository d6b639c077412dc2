//! Gives a magnitude its phase.

use realfft::num_complex::Complex64;
use vep_samples::{Result, limits};

use super::spectrum::{Transform, check_frames};

/// Zeros of a spectrum are raised to this share of its largest power, as they have no logarithm.
const LEAST_POWER: f64 = 1e-16;
/// Deep notches make the cepstrum long, and what wraps around spoils the magnitude. Long responses get less room.
const PADDING: usize = 64;
const LEAST_PADDING: usize = 4;
const PADDED_FRAMES: (usize, usize) = (1 << 16, 1 << 21);

/// Gives each channel the phase that brings its energy as early as its magnitude allows. Lengths stay as they are.
pub fn minimum_phase(channels: &mut [Vec<f32>]) -> Result<()> {
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    check_frames(frames, "minimum phase")?;
    let size = (PADDING * frames).clamp(PADDED_FRAMES.0, PADDED_FRAMES.1).max(LEAST_PADDING * frames);
    let transform = Transform::new(size)?;
    for channel in channels.iter_mut().filter(|channel| channel.iter().any(|&tap| tap != 0.0)) {
        let mut powers = limits::zeroed(transform.bins())?;
        transform.add_power(channel, 1.0, &mut powers)?;
        let floor = LEAST_POWER * powers.iter().copied().fold(0.0, f64::max);
        powers.iter_mut().for_each(|power| *power = 0.5 * power.max(floor).ln());
        channel.iter_mut().zip(with_minimum_phase(&transform, &powers)?).for_each(|(tap, new)| *tap = new as f32);
    }
    Ok(())
}

/// The taps whose gain in each bin has this natural logarithm, found by folding the cepstrum.
pub(super) fn with_minimum_phase(transform: &Transform, log_gains: &[f64]) -> Result<Vec<f64>> {
    let mut cepstrum = transform.samples(real_spectrum(log_gains.iter().copied())?)?;
    let half = transform.size() / 2;
    cepstrum[1..half].iter_mut().for_each(|value| *value *= 2.0);
    cepstrum[half + 1..].fill(0.0);
    let mut spectrum = transform.spectrum(cepstrum)?;
    spectrum.iter_mut().for_each(|bin| *bin = bin.exp());
    transform.samples(spectrum)
}

/// As `with_minimum_phase`, but symmetric around the tap `delay_frames`.
pub(super) fn with_linear_phase(transform: &Transform, log_gains: &[f64], delay_frames: usize) -> Result<Vec<f64>> {
    let mut taps = transform.samples(real_spectrum(log_gains.iter().map(|gain| gain.exp()))?)?;
    taps.rotate_right(delay_frames);
    Ok(taps)
}

fn real_spectrum(values: impl ExactSizeIterator<Item = f64>) -> Result<Vec<Complex64>> {
    let mut spectrum = limits::with_capacity(values.len())?;
    spectrum.extend(values.map(Complex64::from));
    Ok(spectrum)
}
