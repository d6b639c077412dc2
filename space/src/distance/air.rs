//! The treble that the air absorbs, after ISO 9613-1, at 20 °C, 50% humidity and sea level.

use std::f64::consts::PI;

/// Equal low-passes of one pole, in a row. Their loss grows with the square of the frequency, much as the air's does.
pub(super) const POLES: usize = 4;
/// The filter is exact at this frequency, or where the loss reaches `MATCHED_DB` if that is lower.
const MATCHED_HZ: f64 = 10_000.0;
const MATCHED_DB: f64 = 8.0;
/// Where the molecules of oxygen and of nitrogen relax, and how much each absorbs.
const RELAXATIONS: [(f64, f64); 2] = [(35_414.0, 5.335e-5), (331.85, 1.003e-5)];
const VISCOSITY: f64 = 1.598e-10;

fn db_per_metre(hz: f64) -> f64 {
    let relaxation = RELAXATIONS.map(|(at_hz, strength)| strength / (at_hz + hz * hz / at_hz));
    hz * hz * (VISCOSITY + relaxation[0] + relaxation[1])
}

/// The pole of each low-pass for this much air. It is 0, which changes nothing, for none.
pub(super) fn pole(metres: f64, sample_rate: f64) -> f64 {
    if metres <= 0.0 {
        return 0.0;
    }
    let top_hz = MATCHED_HZ.min(sample_rate / 4.0);
    // In the range that matters the loss grows about with this power of the frequency.
    let hz = top_hz * (MATCHED_DB / (metres * db_per_metre(top_hz))).min(1.0).powf(1.0 / 1.5);
    let excess = (metres * db_per_metre(hz) / POLES as f64 * 0.1 * 10f64.ln()).exp_m1();
    // A pole p divides the power by 1 + sin²(πf / rate) · 4p / (1 − p)².
    let root = (1.0 + excess / (PI * hz / sample_rate).sin().powi(2)).sqrt();
    (root - 1.0) / (root + 1.0)
}
