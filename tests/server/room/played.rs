//! Signals as other programs play them. Each is a formula of time, so that any clock can sample it.

use std::f64::consts::TAU;

pub const RATE: f64 = 48_000.0;

#[derive(Clone, Copy)]
pub enum Part {
    /// 4 s from 20 Hz to 20 kHz, and then the top frequency for so many seconds.
    Sweep(f64),
    /// Room EQ Wizard's timing reference.
    Chirp,
    Pilot,
    Pause(f64),
}

impl Part {
    fn seconds(self) -> f64 {
        match self {
            Self::Sweep(held) => 4.0 + held,
            Self::Chirp => 0.33,
            Self::Pilot => 0.5,
            Self::Pause(seconds) => seconds,
        }
    }

    fn cycles(self, time: f64) -> f64 {
        let growth = 4.0 / 1000f64.ln();
        match self {
            Self::Sweep(_) => 20.0 * growth * (time.min(4.0) / growth).exp_m1() + 20_000.0 * (time - 4.0).max(0.0),
            Self::Chirp => (5000.0 + 7500.0 * time / 0.33) * time,
            Self::Pilot => 1000.0 * time,
            Self::Pause(_) => 0.0,
        }
    }
}

/// The parts in turn, `delay_frames` late, as a recorder samples them whose clock is `ppm` fast.
pub fn sampled(parts: &[Part], delay_frames: usize, ppm: f64) -> Vec<f32> {
    let (mut samples, mut start) = (vec![0.0; delay_frames], 0.0);
    let rate = RATE * (1.0 + 1e-6 * ppm);
    for part in parts {
        let end = start + (part.seconds() * RATE).round() / RATE;
        let frames = samples.len() - delay_frames..(end * rate - 1e-6).ceil() as usize;
        samples.extend(frames.map(|frame| (0.5 * (TAU * part.cycles(frame as f64 / rate - start)).sin()) as f32));
        start = end;
    }
    samples
}

/// The largest distance of any of 200 frequencies from 50 Hz to 18 kHz from `gain`, in dB.
pub fn ripple_db(response: &[f32], gain: f64) -> f64 {
    let error_db = |step: i32| {
        let (sin, cos) = (TAU * 50.0 * 360f64.powf(f64::from(step) / 199.0) / RATE).sin_cos();
        let turn = |(re, im): (f64, f64), &tap: &f32| (re * cos - im * sin + f64::from(tap), re * sin + im * cos);
        let (re, im) = response.iter().fold((0.0, 0.0), turn);
        (20.0 * (re.hypot(im) / gain).log10()).abs()
    };
    (0..200).map(error_db).fold(0.0, f64::max)
}
