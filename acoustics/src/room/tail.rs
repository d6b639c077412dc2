//! One channel of a room, played again with other rates of decay and for as long as those need.

use std::f32::consts::{SQRT_2, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex32;
use vep_samples::{Result, edit, limits};

use super::bands::Bands;

/// The result ends when its slowest band has fallen this far,
const LENGTH_DB: f64 = 66.0;
/// and fades out over this share of its length.
const FADE_SHARE: f64 = 0.1;
/// Below this a band is silent: denormal numbers would slow the convolver down.
const SILENT_DB: f64 = -200.0;
const PHASES: usize = 256;

/// How one band of a room decays as it is.
#[derive(Clone)]
pub(super) struct Slope {
    pub db_per_second: f64,
    /// The slices of its late decay, which end well above the noise. What follows them is replaced.
    pub late: Range<usize>,
}

pub(super) struct Tail<'a> {
    pub bands: &'a Bands,
    slopes: &'a [Slope],
    /// The slice after which the decay begins.
    onset: usize,
    /// The bins of each slice, as far as any band uses them.
    spectra: Vec<Complex32>,
}

impl<'a> Tail<'a> {
    pub fn new(samples: &[f32], bands: &'a Bands, slopes: &'a [Slope], onset: usize) -> Result<Self> {
        let transform = &bands.transform;
        let slices = slopes.iter().map(|slope| slope.late.end).max().unwrap_or(0);
        let used = &samples[..samples.len().min(slices * transform.hop_frames())];
        let mut spectra = limits::with_capacity((slices + 1) * transform.bins())?;
        transform.analyze(used, |spectrum| spectra.extend_from_slice(spectrum))?;
        spectra.resize(slices * transform.bins(), Complex32::ZERO);
        Ok(Self { bands, slopes, onset, spectra })
    }

    /// `rates` are in dB a second, one for each band. The result is no longer than `slowest_rate` needs.
    pub fn play(&self, rates: &[f64], slowest_rate: f64) -> Result<Vec<f32>> {
        let transform = &self.bands.transform;
        let slowest_rate = rates.iter().copied().fold(f64::INFINITY, f64::min).max(slowest_rate);
        let decay_frames = LENGTH_DB / slowest_rate * self.bands.sample_rate;
        let frames = self.onset * transform.hop_frames() + decay_frames as usize + 1;
        limits::check_size(1, frames as u64)?;

        let seconds = |slice: usize| slice.saturating_sub(self.onset) as f64 * transform.hop_seconds();
        let factor = |db: f64| if db > SILENT_DB { 10f64.powf(db / 20.0) as f32 } else { 0.0 };
        // What undoes the decay of each late slice. Slices with unrelated phases add up to half the power.
        let lifts_of = |slope: &Slope| -> Vec<f32> {
            slope.late.clone().map(|slice| SQRT_2 * factor(slope.db_per_second * seconds(slice))).collect()
        };
        let lifts: Vec<_> = self.slopes.iter().map(lifts_of).collect();
        let phases: [_; PHASES] = std::array::from_fn(|step| Complex32::cis(TAU * step as f32 / PHASES as f32));

        let mut samples = transform.synthesize(frames, |slice, spectrum| {
            for (number, (band, slope)) in self.bands.all.iter().zip(self.slopes).enumerate() {
                let (bins, fall_db) = (band.bins.clone(), rates[number] * seconds(slice));
                let output = &mut spectrum[bins.clone()];
                if -fall_db <= SILENT_DB {
                    output.fill(Complex32::ZERO);
                } else if slice < slope.late.end {
                    let gain = factor(slope.db_per_second * seconds(slice) - fall_db);
                    let own = &self.spectra[slice * transform.bins()..][bins];
                    output.iter_mut().zip(own).for_each(|(output, own)| *output = own * gain);
                } else {
                    // Each bin comes from some late slice, with a new phase. All channels draw the same lots, so the
                    // tail keeps the room's colour and the likeness of its channels.
                    let mut lots = fastrand::Rng::with_seed(((slice as u64) << 32 | number as u64).reverse_bits());
                    let (gain, lifts) = (factor(-fall_db), &lifts[number]);
                    for (output, bin) in output.iter_mut().zip(bins) {
                        let lot = lots.u64(..);
                        let pick = (((lot >> 32) * lifts.len() as u64) >> 32) as usize;
                        let borrowed = self.spectra[(slope.late.start + pick) * transform.bins() + bin];
                        *output = borrowed * phases[lot as usize % PHASES] * (gain * lifts[pick]);
                    }
                }
            }
        })?;
        edit::crossfade(&mut samples, (FADE_SHARE * decay_frames) as i64);
        Ok(samples)
    }
}
