//! The filters for the direct sound, by magnitude least squares.
//!
//! At a few kilohertz the ears' phase changes faster with direction than a low order can follow, and a plain fit loses
//! the treble. The ear does not use that phase, so above a cutoff only magnitudes are fitted (Schörkhuber, Zaunschirm
//! and Höldrich, 2018). Each bin takes its phases from the fit of the bin below, moved on by the set's mean delay
//! (Hold, Meyer-Kahlen and Pulkki, 2023).

use rustfft::num_complex::{Complex32, Complex64};

use super::fit::{Cell, Fit};
use super::spectrum::Transform;

/// Fits of each bin, each with the phases of the one before. The second lowers the error by up to 5%; more add little.
const ROUNDS: usize = 2;

/// One ear's spectra, as a row of cells for each bin. Single precision halves the memory of a dense set.
pub(super) struct Spectra {
    values: Vec<Complex32>,
    cells: usize,
}

impl Spectra {
    pub fn new(cells: usize, transform: &Transform) -> vep_samples::Result<Self> {
        Ok(Self { values: vep_samples::limits::zeroed(cells * transform.bins())?, cells })
    }

    pub fn set(&mut self, cell: usize, bins: Vec<Complex64>) {
        for (value, bin) in self.values[cell..].iter_mut().step_by(self.cells).zip(bins) {
            *value = Complex32::new(bin.re as f32, bin.im as f32);
        }
    }

    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Complex64> + Clone> {
        let widen = |value: &Complex32| Complex64::new(value.re.into(), value.im.into());
        self.values.chunks_exact(self.cells).map(move |row| row.iter().map(widen))
    }

    /// The mean turn of the phase from one bin to the next, from `first_bin` up.
    fn phase_step(&self, cells: &[Cell], first_bin: usize) -> Complex64 {
        let pairs = self.rows().zip(self.rows().skip(1)).skip(first_bin);
        let steps = pairs.flat_map(|(lower, upper)| lower.zip(upper).zip(cells));
        phase_of(steps.map(|((lower, upper), cell)| upper * lower.conj() * cell.share).sum())
    }

    /// A filter for each harmonic, as long as the transform. What rings before frame 0 lies at its end.
    pub fn filters(&self, cells: &[Cell], fit: &Fit, cutoff_bin: usize, transform: &Transform) -> Vec<Vec<f64>> {
        let step = self.phase_step(cells, cutoff_bin);
        let mut fitted: Vec<Vec<Complex64>> = Vec::new();
        for (bin, row) in self.rows().enumerate() {
            let Some(below) = fitted.last().filter(|_| bin >= cutoff_bin) else {
                fitted.push(fit.analyse(row));
                continue;
            };
            let mut harmonics: Vec<_> = below.iter().map(|value| value * step).collect();
            for _ in 0..ROUNDS {
                let phases = fit.synthesise(&harmonics).map(phase_of);
                harmonics = fit.analyse(phases.zip(row.clone()).map(|(phase, value)| phase * value.norm_sqr().sqrt()));
            }
            fitted.push(harmonics);
        }
        (0..fit.width).map(|harmonic| transform.inverse(fitted.iter().map(|bin| bin[harmonic]))).collect()
    }
}

fn phase_of(value: Complex64) -> Complex64 {
    let power = value.norm_sqr();
    if power.is_normal() { value * power.sqrt().recip() } else { Complex64::ONE }
}
