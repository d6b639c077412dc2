//! A resampled response keeps its gain and its timing.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;
use vep_responses::Resampler;

use crate::support::*;

const RATES: [f64; 3] = [44_100.0, 48_000.0, 96_000.0];

fn spectrum(taps: &[f32], rate: f64, hertz: f64) -> Complex64 {
    let term = |(n, &tap): (usize, &f32)| Complex64::from_polar(tap.into(), -TAU * hertz * n as f64 / rate);
    taps.iter().enumerate().map(term).sum()
}

/// Up to 18 kHz: the worst error of gain in dB, and of timing in output frames.
fn errors(input: &[f32], output: &[f32], [from, to]: [f64; 2], delay_frames: f64) -> (f64, f64) {
    let error = |hertz: f64| {
        let delay = Complex64::from_polar(1.0, -TAU * hertz * delay_frames / from);
        let ratio = spectrum(output, to, hertz) / (spectrum(input, from, hertz) * delay);
        ((20.0 * ratio.norm().log10()).abs(), (ratio.arg() / (TAU * hertz) * to).abs())
    };
    (1..=180).map(|n| error(100.0 * f64::from(n))).fold((0.0, 0.0), |a, b| (b.0.max(a.0), b.1.max(a.1)))
}

#[test]
fn gain_and_onset_hold_for_an_impulse_on_any_tap() {
    for rates in RATES.iter().flat_map(|&from| RATES.map(|to| [from, to])) {
        let resampler = Resampler::new(rates[0], rates[1]).unwrap();
        for tap in (0..12).chain([20, 33, 100]) {
            // As the last tap too, where the ringing after it must not be lost.
            let impulse = [vec![0.0; tap], vec![1.0]].concat();
            let output = resampler.process(&impulse, 0.0).unwrap();
            let (gain_db, frames) = errors(&impulse, &output, rates, 0.0);
            let loudest = (0..200).map(|n| spectrum(&output, 400.0, n.into()).norm()).fold(0.0, f64::max);
            println!("{rates:?}, tap {tap}: {gain_db:.4} dB, {frames:.4} frames, largest gain {loudest:.2}");
            assert!(gain_db < 0.05 && frames < 0.1, "{rates:?}, tap {tap}: {gain_db} dB, {frames} frames");
            assert!(loudest < 4.0, "{rates:?}, tap {tap}: gain {loudest} above the audible band");
        }
    }
}

#[test]
fn a_response_that_starts_on_its_first_tap_keeps_its_gain() {
    let taps: Vec<f32> = (0..200).map(|n| 0.6f32.powi(n) * (0.7 * n as f32).cos()).collect();
    for rates in RATES.iter().flat_map(|&from| RATES.map(|to| [from, to])) {
        let output = Resampler::new(rates[0], rates[1]).unwrap().process(&taps, 0.0).unwrap();
        let (gain_db, frames) = errors(&taps, &output, rates, 0.0);
        assert!(gain_db < 0.05 && frames < 0.1, "{rates:?}: {gain_db} dB, {frames} frames");
    }
}

#[test]
fn away_from_the_first_tap_any_ratio_is_nearly_exact() {
    let impulse = [vec![0.0; 300], vec![1.0]].concat();
    for rates in [[44_100.0, 48_000.0], [44_056.5, 48_000.0], [384_000.0, 44_100.0], [48_000.0, 192_000.0]] {
        let output = Resampler::new(rates[0], rates[1]).unwrap().process(&impulse, 0.0).unwrap();
        let (gain_db, frames) = errors(&impulse, &output, rates, 0.0);
        assert!(gain_db < 0.001 && frames < 0.001, "{rates:?}: {gain_db} dB, {frames} frames");
    }
}

#[test]
fn what_the_new_rate_cannot_hold_does_not_alias() {
    let window = |n: f64| (TAU * n / 8000.0).sin().powi(2);
    let tone: Vec<f32> = (0..4000).map(|n| (window(n.into()) * (TAU * 0.3 * f64::from(n)).sin()) as f32).collect();
    let output = Resampler::new(96_000.0, 48_000.0).unwrap().process(&tone, 0.0).unwrap();
    assert!(energy(&output) < 1e-9 * energy(&tone));
}

#[test]
fn a_fractional_delay_is_met_even_within_the_first_frame() {
    let shifter = Resampler::new(RATE, RATE).unwrap();
    for delay in [0.1, 0.25, 0.5, 0.75, 0.9, 1.5, 2.3, 40.37] {
        let output = shifter.process(&[1.0], delay).unwrap();
        let (gain_db, frames) = errors(&[1.0], &output, [RATE; 2], delay);
        println!("delay {delay}: {gain_db:.4} dB, {frames:.4} frames");
        assert!(gain_db < 0.05 && frames < 0.05, "{delay}: {gain_db} dB, {frames} frames");
    }
    assert_eq!(shifter.process(&[1.0, 2.0], 2.0).unwrap(), [0.0, 0.0, 1.0, 2.0]);
}
