//! Makes a band-limited response causal without delaying it.
//!
//! The ringing before frame 0 is replaced by the change to the first taps that comes closest to it
//! in the audible band; the error goes above that band. An impulse half a frame late is the worst
//! case: no causal filter has both its gain and its phase. There a second step puts the gain first.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use super::sinc::{HALF_WIDTH, sinc};

/// The response is kept up to here, or up to this part of the lower rate.
const BAND_HERTZ: f64 = 18_150.0;
const BAND_OF_RATE: f64 = 0.412;

/// What a change to the taps counts against an error in the band, in the first and second step.
const CHANGE_WEIGHTS: [f64; 2] = [1e-4, 1e-5];
/// What an error of phase counts against one of gain. A plain delay is asked for its timing.
const PHASE_WEIGHT: f64 = 1e-3;
const PHASE_WEIGHT_OF_DELAY: f64 = 1e-2;
/// 0.02 dB: the second step is taken only for a larger error of gain.
const GAIN_TOLERANCE: f64 = 0.0023;
const FREQUENCIES: usize = 128;
const ITERATIONS: usize = 4;

pub(super) struct Fold {
    /// Output frames by which the sinc rings ahead.
    pub lead: usize,
    /// Output frames that are changed.
    pub taps: usize,
    /// As a part of the output's Nyquist frequency.
    band: f64,
    phase_weight: f64,
    /// The autocorrelation of the first step's weight over frequency.
    correlation: Vec<f64>,
}

/// One frequency in the band.
struct Bin {
    /// The delay of one frame.
    turn: Complex64,
    wanted: Complex64,
    /// Before any tap is changed.
    unfolded: Complex64,
    phase_weight: f64,
}

impl Bin {
    fn with(&self, changes: &[f64]) -> Complex64 {
        self.unfolded + spectrum(changes, self.turn)
    }
}

impl Fold {
    pub fn new(source_rate: f64, target_rate: f64) -> Self {
        let widening = (target_rate / source_rate).max(1.0);
        let lead = (HALF_WIDTH * widening).ceil() as usize;
        let taps = lead.min(256);
        let band = 2.0 * BAND_HERTZ.min(BAND_OF_RATE * source_rate.min(target_rate)) / target_rate;
        let mut correlation: Vec<f64> = (0..=lead + taps).map(|lag| band * sinc(band * lag as f64)).collect();
        correlation[0] += CHANGE_WEIGHTS[0];
        let phase_weight = if source_rate == target_rate { PHASE_WEIGHT_OF_DELAY } else { PHASE_WEIGHT };
        // The more room there is above the band, the less the gain needs favouring.
        let phase_weight = (phase_weight * widening.powi(4)).min(1.0);
        Self { lead, taps, band, phase_weight, correlation }
    }

    /// `early[n]` is the sample at frame `-1 - n`.
    pub fn add(&self, early: &[f32], output: &mut [f32]) {
        if energy(early) == 0.0 {
            return;
        }
        let overlap = |tap: usize| early.iter().zip(&self.correlation[tap + 1..]).map(|(&x, c)| f64::from(x) * c).sum();
        let mut changes = solve_toeplitz(&self.correlation, &(0..self.taps).map(overlap).collect::<Vec<f64>>());

        // The gain of the start is that of the response only if little comes after it.
        let (start, rest) = output.split_at(output.len().min(4 * self.taps));
        if energy(early) > 1e-5 * energy(start) && energy(rest) < 0.25 * energy(start) {
            let bins = self.bins(early, start);
            let misses = |bin: &Bin| (bin.with(&changes).norm() / bin.wanted.norm() - 1.0).abs() > GAIN_TOLERANCE;
            if bins.iter().any(misses) {
                (0..ITERATIONS).for_each(|_| self.favour_gain(&bins, &mut changes));
            }
        }
        for (sample, change) in output.iter_mut().zip(changes) {
            *sample += change as f32;
        }
    }

    fn bins(&self, early: &[f32], start: &[f32]) -> Vec<Bin> {
        let bin = |n: usize| {
            let place = (n as f64 + 0.5) / FREQUENCIES as f64;
            let turn = Complex64::cis(-PI * self.band * place);
            let unfolded = spectrum(start, turn);
            Bin {
                turn,
                wanted: unfolded + turn.conj() * spectrum(early, turn.conj()),
                unfolded,
                // At a lower frequency the same angle is a longer time.
                phase_weight: self.phase_weight / place.max(0.3).powi(2),
            }
        };
        (0..FREQUENCIES).map(bin).collect()
    }

    /// One Gauss-Newton step on the errors along and across each bin's phase. Its normal matrix is a
    /// function of the difference of two taps plus one of their sum.
    fn favour_gain(&self, bins: &[Bin], changes: &mut [f64]) {
        let taps = self.taps;
        let regulariser = CHANGE_WEIGHTS[1] * FREQUENCIES as f64 / self.band;
        let (mut by_difference, mut by_sum) = (vec![0.0; taps], vec![0.0; 2 * taps]);
        let mut gradient: Vec<f64> = changes.iter().map(|change| -regulariser * change).collect();
        by_difference[0] = regulariser;
        for bin in bins {
            let (gain, phase) = bin.with(changes).to_polar();
            let back = Complex64::cis(-phase);
            let error = Complex64::new(bin.wanted.norm() - gain, -bin.phase_weight * (bin.wanted * back).im);
            let add_rotations = |sums: &mut [f64], mut value: Complex64| {
                for sum in sums {
                    *sum += value.re;
                    value *= bin.turn;
                }
            };
            add_rotations(&mut by_difference, (0.5 * (1.0 + bin.phase_weight)).into());
            add_rotations(&mut by_sum, 0.5 * (1.0 - bin.phase_weight) * back * back);
            add_rotations(&mut gradient, error * back);
        }
        solve_positive_definite(|row, column| by_difference[row - column] + by_sum[row + column], &mut gradient);
        changes.iter_mut().zip(gradient).for_each(|(change, step)| *change += step);
    }
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

fn spectrum<T: Copy + Into<f64>>(taps: &[T], turn: Complex64) -> Complex64 {
    taps.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * turn + tap.into())
}

/// Cholesky's method. `element` is asked for the lower triangle; `values` become the solution.
fn solve_positive_definite(element: impl Fn(usize, usize) -> f64, values: &mut [f64]) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut lower: Vec<Vec<f64>> = Vec::new();
    for row in 0..values.len() {
        let mut factors = Vec::with_capacity(row + 1);
        for (column, above) in lower.iter().enumerate() {
            factors.push((element(row, column) - dot(&factors, above)) / above[column]);
        }
        let diagonal = (element(row, row) - dot(&factors, &factors)).sqrt();
        values[row] = (values[row] - dot(&factors, values)) / diagonal;
        factors.push(diagonal);
        lower.push(factors);
    }
    for (row, factors) in lower.iter().enumerate().rev() {
        let solved = values[row] / factors[row];
        values.iter_mut().zip(factors).for_each(|(value, factor)| *value -= factor * solved);
        values[row] = solved;
    }
}

/// Levinson's recursion, for the symmetric matrix whose first row starts `row`.
fn solve_toeplitz(row: &[f64], wanted: &[f64]) -> Vec<f64> {
    let mut predictor = vec![1.0];
    let mut error = row[0];
    let mut solution = vec![wanted[0] / error];
    for order in 1..wanted.len() {
        let against_row = |values: &[f64]| -> f64 {
            let terms = values.iter().zip(row[1..=order].iter().rev());
            terms.map(|(value, r)| value * r).sum()
        };
        let reflection = -against_row(&predictor) / error;
        predictor.push(0.0);
        for low in 0..=order / 2 {
            let (a, b) = (predictor[low], predictor[order - low]);
            predictor[low] = a + reflection * b;
            predictor[order - low] = b + reflection * a;
        }
        error *= 1.0 - reflection * reflection;
        let step = (wanted[order] - against_row(&solution)) / error;
        solution.push(0.0);
        for (value, backward) in solution.iter_mut().zip(predictor.iter().rev()) {
            *value += step * backward;
        }
    }
    solution
}
