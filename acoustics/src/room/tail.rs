//! One channel of a room, played again with other rates of decay and for as long as those need.

use std::f32::consts::{LOG2_10, SQRT_2, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex32;
use vep_samples::{Result, edit, limits};

use super::bands::Bands;
use crate::short_time::ShortTime;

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

/// How a tail is to decay.
pub(super) struct Course {
    /// In dB a second, for each band.
    pub rates: Vec<f64>,
    /// The result is no longer than this rate needs.
    pub slowest_rate: f64,
}

/// Some bins of each slice, moved to the bottom of a smaller spectrum.
pub(super) struct Excerpt {
    /// Even, so that the slices' phases still meet where they overlap.
    pub first_bin: usize,
    /// For each bin from there on.
    pub gains: Vec<f32>,
    pub transform: ShortTime,
}

pub(super) struct Tail<'a> {
    pub bands: &'a Bands,
    slopes: &'a [Slope],
    /// The slice after which the decay begins.
    onset: usize,
    /// The bins of each slice, as far as any band uses them.
    spectra: Vec<Complex32>,
    /// For each band, what undoes the decay of each late slice.
    lifts: Vec<Vec<f32>>,
    phases: [Complex32; PHASES],
}

impl<'a> Tail<'a> {
    pub fn new(samples: &[f32], bands: &'a Bands, slopes: &'a [Slope], onset: usize) -> Result<Self> {
        let transform = &bands.transform;
        let slices = slopes.iter().map(|slope| slope.late.end).max().unwrap_or(0);
        let used = &samples[..samples.len().min(slices * transform.hop_frames())];
        let mut spectra = limits::with_capacity((slices + 1) * transform.bins())?;
        transform.analyze(used, |spectrum| spectra.extend_from_slice(spectrum))?;
        spectra.resize(slices * transform.bins(), Complex32::ZERO);
        let phases = std::array::from_fn(|step| Complex32::cis(TAU * step as f32 / PHASES as f32));
        let mut tail = Self { bands, slopes, onset, spectra, lifts: Vec::new(), phases };
        let lifts_of =
            |it: &Slope| it.late.clone().map(|slice| factor(it.db_per_second * tail.seconds(slice))).collect();
        tail.lifts = slopes.iter().map(lifts_of).collect();
        Ok(tail)
    }

    pub fn play(&self, course: &Course) -> Result<Vec<f32>> {
        let (frames, decay_frames) = self.length(course)?;
        let fill = |slice, spectrum: &mut [Complex32]| self.fill(slice, spectrum, 0..usize::MAX, course);
        let mut samples = self.bands.transform.synthesize(frames, fill)?;
        edit::crossfade(&mut samples, (FADE_SHARE * decay_frames as f64) as i64);
        Ok(samples)
    }

    /// A part of the spectrum of `play`, at the excerpt's own rate.
    pub fn play_excerpt(&self, course: &Course, excerpt: &Excerpt) -> Result<Vec<f32>> {
        let (whole, bins) = (&self.bands.transform, excerpt.first_bin..excerpt.first_bin + excerpt.gains.len());
        let frames = self.length(course)?.0.div_ceil(whole.hop_frames()) * excerpt.transform.hop_frames();
        let mut wide = limits::zeroed(whole.bins())?;
        excerpt.transform.synthesize(frames, |slice, spectrum| {
            self.fill(slice, &mut wide, bins.clone(), course);
            spectrum[bins.len()..].fill(Complex32::ZERO);
            let filtered = wide[bins.clone()].iter().zip(&excerpt.gains).map(|(bin, gain)| bin * gain);
            spectrum.iter_mut().zip(filtered).for_each(|(slot, bin)| *slot = bin);
        })
    }

    /// In frames: all of it, and its decay.
    fn length(&self, course: &Course) -> Result<(usize, usize)> {
        let slowest_rate = course.rates.iter().copied().fold(f64::INFINITY, f64::min).max(course.slowest_rate);
        let decay_frames = (LENGTH_DB / slowest_rate * self.bands.sample_rate) as usize;
        let frames = decay_frames.saturating_add(self.onset * self.bands.transform.hop_frames() + 1);
        limits::check_size(1, frames as u64)?;
        Ok((frames, decay_frames))
    }

    /// Since the decay began.
    fn seconds(&self, slice: usize) -> f64 {
        slice.saturating_sub(self.onset) as f64 * self.bands.transform.hop_seconds()
    }

    /// Writes at least the `wanted` bins.
    fn fill(&self, slice: usize, spectrum: &mut [Complex32], wanted: Range<usize>, course: &Course) {
        let (seconds, slice_bins) = (self.seconds(slice), self.bands.transform.bins());
        for (number, (band, slope)) in self.bands.all.iter().zip(self.slopes).enumerate() {
            let (bins, fall_db) = (band.bins.clone(), course.rates[number] * seconds);
            if bins.end <= wanted.start || bins.start >= wanted.end {
                continue;
            }
            let output = &mut spectrum[bins.clone()];
            if -fall_db <= SILENT_DB {
                output.fill(Complex32::ZERO);
            } else if slice < slope.late.end {
                let gain = factor(slope.db_per_second * seconds - fall_db);
                let own = &self.spectra[slice * slice_bins..][bins];
                output.iter_mut().zip(own).for_each(|(output, own)| *output = own * gain);
            } else {
                // Each bin comes from some late slice, with a new phase. All channels draw the same lots, so the
                // tail keeps the room's colour and the likeness of its channels.
                let mut lots = fastrand::Rng::with_seed(((slice as u64) << 32 | number as u64).reverse_bits());
                // Slices with unrelated phases add up to half their power.
                let (gain, lifts) = (SQRT_2 * factor(-fall_db), &self.lifts[number]);
                for (output, bin) in output.iter_mut().zip(bins) {
                    let lot = lots.u64(..);
                    let pick = (((lot >> 32) * lifts.len() as u64) >> 32) as usize;
                    let borrowed = self.spectra[(slope.late.start + pick) * slice_bins + bin];
                    *output = borrowed * self.phases[lot as usize % PHASES] * (gain * lifts[pick]);
                }
            }
        }
    }
}

fn factor(db: f64) -> f32 {
    if db > SILENT_DB { (db as f32 * (LOG2_10 / 20.0)).exp2() } else { 0.0 }
}
