//! Schroeder's backward integral, freed from the noise floor.
//!
//! The iteration that finds where the decay meets the noise follows A. Lundeby, T. E. Vigran, H. Bietz and
//! M. Vorländer, "Uncertainties of measurements in room acoustics" (1995).

use std::f64::consts::LN_10;

use super::power::{MAX_RANGE_DB, block_powers, decibels};

const ITERATIONS: usize = 5;
/// The late decay is fitted between these heights above the noise.
const LATE_DECAY_DB: [f64; 2] = [28.0, 8.0];
/// The noise is taken from where the decay has sunk this far into it.
const BURIED_DB: f64 = 10.0;
/// Each block of the envelope spans this much of the decay.
const BLOCK_DB: f64 = 2.0;
/// Two tenths of a response in a row that differ by less than this are its noise floor,
const LEVEL_DB: f64 = 1.0;
/// if something earlier is this much louder and nothing later.
const ABOVE_FLOOR_DB: f64 = 10.0;

/// Decibels over frames.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    start_db: f64,
    pub db_per_frame: f64,
}

impl Line {
    /// The least-squares line, if it falls.
    pub fn fit(points: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Self> {
        let count = points.clone().count() as f64;
        let (mean_x, mean_y) = points.clone().fold((0.0, 0.0), |(a, b), (x, y)| (a + x / count, b + y / count));
        let (xy, xx) =
            points.fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + (x - mean_x) * (y - mean_y), xx + (x - mean_x).powi(2)));
        let db_per_frame = xy / xx;
        (db_per_frame < 0.0).then_some(Self { start_db: mean_y - db_per_frame * mean_x, db_per_frame })
    }

    /// The share of the points' variance that the line leaves unexplained, in thousandths: ξ of ISO 3382-2, annex B.
    pub fn non_linearity(self, points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
        let mean = points.clone().map(|(_, db)| db).sum::<f64>() / points.clone().count() as f64;
        let residue: f64 =
            points.clone().map(|(frame, db)| (db - self.start_db - self.db_per_frame * frame).powi(2)).sum();
        1000.0 * residue / points.map(|(_, db)| (db - mean).powi(2)).sum::<f64>()
    }

    fn frame_at(self, db: f64) -> usize {
        ((db - self.start_db) / self.db_per_frame) as usize
    }

    /// The energy from `frame` on, if the decay went on for ever.
    fn energy_after(self, frame: usize) -> f64 {
        10f64.powf((self.start_db + self.db_per_frame * frame as f64) / 10.0) / (-self.db_per_frame * LN_10 / 10.0)
    }
}

pub(crate) struct Decay {
    /// The energy that is still to come at each frame, up to where the decay meets the noise.
    pub remaining: Vec<f64>,
    /// From the loudest part down to the noise.
    pub range_db: f64,
}

impl Decay {
    /// `powers` start at the onset. Gives `None` if they do not decay.
    pub fn new(mut powers: Vec<f64>, block_frames: usize) -> Option<Self> {
        let block_frames = block_frames.min(powers.len() / 20).max(1);
        let loudest = block_powers(&powers, block_frames).into_iter().fold(0.0, f64::max);
        let last_tenth = powers.len() * 9 / 10;
        let noise_from = |frame: usize| {
            let rest = &powers[frame.min(last_tenth)..];
            (rest.iter().sum::<f64>() / rest.len() as f64).max(loudest * 10f64.powf(-MAX_RANGE_DB / 10.0))
        };
        let mut noise = noise_from(last_tenth);
        let fit = |block_frames, noise, heights| fit_envelope(&powers, block_frames, decibels(noise), heights);
        // A decay that is over within a block or two needs shorter ones.
        let mut sizes = std::iter::successors(Some(block_frames), |&frames| (frames >= 4).then_some(frames / 4));
        let mut line = sizes.find_map(|frames| fit(frames, noise, [f64::INFINITY, LATE_DECAY_DB[1]]))?;
        for _ in 0..ITERATIONS {
            noise = noise_from(line.frame_at(decibels(noise) - BURIED_DB));
            let frames = ((-BLOCK_DB / line.db_per_frame) as usize).clamp(1, powers.len().div_ceil(10));
            line = fit(frames.max(block_frames / 2), noise, LATE_DECAY_DB).unwrap_or(line);
        }

        // In a response that is cut short, what passed for noise is the decay itself.
        let (start, end) = (line.frame_at(decibels(noise) - BURIED_DB).min(last_tenth), powers.len());
        let true_noise = (noise - (line.energy_after(start) - line.energy_after(end)) / (end - start) as f64).max(0.0);
        powers.truncate(line.frame_at(decibels(noise)).max(1));
        let mut energy = line.energy_after(powers.len());
        let mut highest = energy;
        for power in powers.iter_mut().rev() {
            energy += *power - true_noise;
            // Where the noise happens to be weak, taking its mean away would make the curve rise.
            highest = highest.max(energy);
            *power = highest;
        }
        Some(Self { remaining: powers, range_db: decibels(loudest / noise) })
    }
}

/// Ends `powers` where their noise floor stops being level. The floor is taken from the end, where a fade would hide it.
pub(crate) fn cut_after_floor(powers: &mut Vec<f64>, min_span_frames: usize) {
    const STEPS: usize = 4;
    let step_frames = (powers.len() / 10).max(min_span_frames).div_ceil(STEPS).max(1);
    let steps = block_powers(powers, step_frames);
    let spans: Vec<_> = steps.windows(STEPS).map(|span| decibels(span.iter().sum::<f64>() / STEPS as f64)).collect();
    let is_level = |a: usize, b: usize| (spans[a] - spans[b]).abs() < LEVEL_DB;
    let is_floor = |&span: &usize| {
        let stands_out = |db: &f64| *db > spans[span] + ABOVE_FLOOR_DB;
        is_level(span - STEPS, span) && spans[..span].iter().any(stands_out) && !spans[span..].iter().any(stands_out)
    };
    if let Some(floor) = (STEPS..spans.len()).find(is_floor)
        && let Some(change) = (floor..spans.len()).find(|&span| !is_level(floor, span))
    {
        // The last step of a span can fall silent and hardly change its level.
        powers.truncate((change + STEPS - 2).max(floor + STEPS) * step_frames);
    }
}

/// Fits the stretch of the envelope that lies between two heights above the noise.
fn fit_envelope(powers: &[f64], block_frames: usize, noise_db: f64, [top_db, bottom_db]: [f64; 2]) -> Option<Line> {
    let levels: Vec<_> = block_powers(powers, block_frames).into_iter().map(decibels).collect();
    let peak = (0..levels.len()).max_by(|&a, &b| levels[a].total_cmp(&levels[b]))?;
    // The silence between the direct sound and the reverberation is not the end, and a late click is not the decay.
    let is_loud = |block: &usize| levels[*block] > noise_db + bottom_db;
    let mut balance = 0;
    let balances = (peak..levels.len()).map(|block| {
        balance += if is_loud(&block) { 3 } else { -1 };
        (balance, block + 1)
    });
    let end = balances.max()?.1;
    let start = (peak..end).rfind(|&block| levels[block] > noise_db + top_db).unwrap_or(peak);
    let points = (start..end).filter(is_loud).map(|block| ((block as f64 + 0.5) * block_frames as f64, levels[block]));
    (points.clone().count() >= 3).then(|| Line::fit(points))?
}
