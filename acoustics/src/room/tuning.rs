//! Finds the rates of decay that give the reverberation times asked for.
//!
//! A rate alone does not fix T30: a strong direct sound, a bent decay or plain chance move it by 10% and more. So each
//! attempt is measured, and the next corrects it.

use std::ops::RangeInclusive;

use vep_samples::Result;

use super::bands::Bands;
use super::meter::{Meter, TUNED_HERTZ};
use super::tail::{Course, Tail};

/// The reverberation times that can be asked for. OSC brings 0.01 as a single float, which is a little less.
pub const REVERB_SECONDS: RangeInclusive<f64> = 0.01f32 as f64..=300.0;
/// For each tuned octave, as a share of its time.
const TOLERANCES: [f64; 3] = [0.01, 0.01, 0.02];
const MAX_ATTEMPTS: usize = 8;
/// A correction larger than this factor would chase something other than the decay.
const MAX_CORRECTION: f64 = 4.0;
/// In shorter decays the octave filter's own ringing would be measured.
const MIN_TUNED_SECONDS: f64 = 0.1;
/// No band makes the kernel longer than this many times what the tuned octaves need.
const MAX_OVERHANG: f64 = 1.4;

/// What a room's decay is to be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Retiming {
    /// T30 at 500 Hz and 1 kHz. The other octaves keep their proportions.
    pub reverb_seconds: Option<f64>,
    /// A factor on T30 at 4 kHz.
    pub damping: Option<f64>,
}

impl Retiming {
    /// The times of a room that had these.
    fn times(self, [low, middle, high]: [f64; 3]) -> [f64; 3] {
        let new_low = self.reverb_seconds.unwrap_or(low);
        [new_low, self.reverb_seconds.unwrap_or(middle), high / low * new_low * self.damping.unwrap_or(1.0)]
    }
}

/// Plays a tail with the times that `retiming` asks for. It has `own_times` when its bands decay at `own_rates`.
pub(super) fn tune(
    tail: &Tail,
    meter: &Meter,
    own_rates: &[f64],
    own_times: [f64; 3],
    retiming: Retiming,
) -> Result<Vec<f32>> {
    let wanted = retiming.times(own_times);
    let first: [f64; 3] = std::array::from_fn(|octave| own_times[octave] / wanted[octave]);
    let course_at = |speeds| course(tail.bands, own_rates, speeds, retiming.damping.unwrap_or(1.0));
    let (mut speeds, mut best) = (first, (f64::INFINITY, first));
    // Of each octave's last attempt, the logarithms of its speed and of its time over the wanted one.
    let mut last = [None; 3];
    for _ in 0..MAX_ATTEMPTS {
        let (tried, times) = (speeds, meter.reverb_times(tail, &course_at(speeds))?);
        let mut worst = 0f64;
        for octave in (0..3).filter(|&octave| wanted[octave] >= MIN_TUNED_SECONDS) {
            let Some(seconds) = times[octave] else { continue };
            let (speed, error) = (speeds[octave].ln(), (seconds / wanted[octave]).ln());
            // In a straight decay the time falls as the speed rises. Two attempts show how far this one differs.
            let effect = match last[octave].replace((speed, error)) {
                Some((last_speed, last_error)) if f64::abs(speed - last_speed) > TOLERANCES[octave] => {
                    f64::clamp((last_error - error) / (speed - last_speed), 0.4, 4.0)
                }
                _ => 1.0,
            };
            let corrected = (speed + error / effect).exp();
            speeds[octave] = corrected.clamp(first[octave] / MAX_CORRECTION, first[octave] * MAX_CORRECTION);
            worst = worst.max(error.abs() / TOLERANCES[octave]);
        }
        if worst < best.0 {
            best = (worst, tried);
        }
        if worst <= 1.0 {
            break;
        }
    }
    tail.play(&course_at(best.1))
}

/// Makes the decay of each tuned octave so many times faster.
pub(super) fn course(bands: &Bands, own_rates: &[f64], speeds: [f64; 3], damping: f64) -> Course {
    // Octaves above 1 kHz, between which one speed gives way to the other. A slow band is heard, and measured, far into
    // its fast neighbour, so strong damping moves the change away from the faster side.
    let shift = 0.4 * damping.log2();
    let (from, to) = (0.5 + shift.clamp(-0.15, 0.5), 1.5 + shift.clamp(-0.7, 0.0));
    let speed_at = |hertz: f64| match (hertz / TUNED_HERTZ[1]).log2() {
        ..-0.5 => speeds[0],
        octaves @ ..1.5 => speeds[1] * (speeds[2] / speeds[1]).powf(((octaves - from) / (to - from)).clamp(0.0, 1.0)),
        // What damps 4 kHz damps the octaves above it more.
        octaves => speeds[2] / damping.min(1.0).powf((octaves - 2.5).max(0.0) / 2.0),
    };
    let rates: Vec<f64> =
        bands.all.iter().zip(own_rates).map(|(band, rate)| rate * speed_at(band.centre_hertz)).collect();
    let slowest_tuned = TUNED_HERTZ.map(|hertz| rates[bands.at(hertz)]).into_iter().fold(f64::INFINITY, f64::min);
    Course { rates, slowest_rate: slowest_tuned / MAX_OVERHANG }
}
