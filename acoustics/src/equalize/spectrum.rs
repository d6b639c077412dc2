//! Spectra in double precision, and the mean power of several responses.

use realfft::num_complex::Complex64;
use vep_samples::fourier::{self, RealPlans};
use vep_samples::{Error, Result, limits, refuse};

/// The longest response that can be inverted or given minimum phase: 87 s at 48 kHz.
pub const MAX_FRAMES: usize = 1 << 22;

pub(super) fn check_frames(frames: usize, action: &str) -> Result<()> {
    if frames > MAX_FRAMES {
        refuse!("{frames} frames are more than the limit of {MAX_FRAMES} for {action}");
    }
    Ok(())
}

/// Both directions of a transform whose size is a power of two.
pub(super) struct Transform(RealPlans<f64>);

impl Transform {
    pub fn new(least_size: usize) -> Result<Self> {
        let size = least_size.next_power_of_two();
        // The planner cannot fail gracefully, so first see that its tables will fit.
        drop(limits::with_capacity::<Complex64>(4 * size)?);
        Ok(Self(fourier::real_f64(size)))
    }

    pub fn size(&self) -> usize {
        self.0.forward.len()
    }

    /// From 0 Hz to half the sample rate.
    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    pub fn spectrum(&self, mut samples: Vec<f64>) -> Result<Vec<Complex64>> {
        limits::resize(&mut samples, self.size())?;
        let mut spectrum = limits::zeroed(self.bins())?;
        self.0.forward.process(&mut samples, &mut spectrum).map_err(Error::invalid)?;
        Ok(spectrum)
    }

    pub fn samples(&self, mut spectrum: Vec<Complex64>) -> Result<Vec<f64>> {
        let mut samples = limits::zeroed(self.size())?;
        (spectrum[0].im, spectrum[self.size() / 2].im) = (0.0, 0.0);
        self.0.inverse.process(&mut spectrum, &mut samples).map_err(Error::invalid)?;
        let scale = (self.size() as f64).recip();
        samples.iter_mut().for_each(|sample| *sample *= scale);
        Ok(samples)
    }

    /// Adds the power of `taps` in each bin to `sums`.
    pub fn add_power(&self, taps: &[f32], weight: f64, sums: &mut [f64]) -> Result<()> {
        let mut samples = limits::with_capacity(self.size())?;
        samples.extend(taps.iter().map(|&tap| f64::from(tap)));
        sums.iter_mut().zip(self.spectrum(samples)?).for_each(|(sum, bin)| *sum += weight * bin.norm_sqr());
        Ok(())
    }
}

/// The mean over a band of `octaves` around each bin.
pub(super) fn smoothed(powers: &[f64], octaves: f64) -> Vec<f64> {
    let running = powers.iter().scan(0.0, |sum, power| Some(std::mem::replace(sum, *sum + power)));
    let below: Vec<f64> = running.collect();
    // Bin k reaches from k to k + 1 here.
    let up_to = |place: f64| {
        let bin = (place as usize).min(powers.len() - 1);
        below[bin] + (place - bin as f64) * powers[bin]
    };
    let ratio = (octaves / 2.0).exp2();
    let mean = |(bin, &power): (usize, &f64)| {
        let centre = bin as f64;
        let (low, high) = (centre.min(centre / ratio + 0.5), (centre + 1.0).max(centre * ratio + 0.5));
        let high = high.min(powers.len() as f64);
        // Far below the peak, the difference of two sums is only rounding. The bin's own share is a sure floor.
        (up_to(high) - up_to(low)).max(power) / (high - low)
    };
    powers.iter().enumerate().map(mean).collect()
}
