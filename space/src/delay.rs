//! Delays by a fraction of a frame.

/// The error stays below -33 dB up to 0.73 of the Nyquist frequency, which is 16 kHz at 44.1 kHz.
pub(crate) const TAPS: usize = 12;
/// Taps before the one that a whole delay would use.
pub(crate) const LEAD: usize = TAPS / 2 - 1;
/// The window ends a little past the taps; this width gives the least error at low frequencies.
const WINDOW_FRAMES: f32 = (TAPS / 2) as f32 + 0.4;
const NEGLIGIBLE_FRAMES: f32 = 1e-4;

/// Splits a number of frames into a whole part and, unless it is negligible, a fraction from 0 to 1.
pub(crate) fn split(frames: f32) -> (isize, Option<f32>) {
    let whole = (frames + NEGLIGIBLE_FRAMES).floor();
    (whole as isize, Some(frames - whole).filter(|&fraction| fraction > NEGLIGIBLE_FRAMES))
}

/// A band-limited impulse of area `gain`, `fraction` of a frame after tap `LEAD`.
pub(crate) fn impulse(fraction: f32, gain: f32) -> [f32; TAPS] {
    let offsets: [f32; TAPS] = std::array::from_fn(|tap| tap as f32 - LEAD as f32 - fraction);
    // The sine of a sinc differs from tap to tap only in its sign, so scaling takes it out.
    let mut taps: [f32; TAPS] = std::array::from_fn(|tap| {
        let window = 1.0 - (offsets[tap] * WINDOW_FRAMES.recip()).powi(2);
        let sign = if tap % 2 == 0 { 1.0 } else { -1.0 };
        sign * window * window / offsets[tap]
    });
    let scale = gain / taps.iter().sum::<f32>();
    taps.iter_mut().for_each(|tap| *tap *= scale);
    // An error in the delay of low frequencies would be heard as roughness on a moving source.
    let late: f32 = taps.iter().zip(offsets).map(|(tap, offset)| tap * offset).sum();
    taps[LEAD] += late;
    taps[LEAD + 1] -= late;
    taps
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use rustfft::num_complex::Complex32;

    use super::*;

    #[test]
    fn the_impulse_has_the_stated_accuracy() {
        for fraction in [0.001, 0.1, 0.25, 0.5, 0.8, 0.999] {
            for step in 0..=73 {
                let omega = PI * step as f32 / 100.0;
                let turned = |(tap, value): (usize, f32)| {
                    Complex32::from_polar(value, omega * (tap as f32 - LEAD as f32 - fraction))
                };
                let response: Complex32 = impulse(fraction, 1.0).into_iter().enumerate().map(turned).sum();
                assert!((response - 1.0).norm() < 0.0225, "{fraction} at {step}% of Nyquist: {response}");
            }
        }
    }
}
