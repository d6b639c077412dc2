//! Each of the detector's rules.

use crate::support::noise;
use std::f32::consts::TAU;
use vep_engine::cross::{Detector, Sensitivity};

const RATE: usize = 48_000;

/// The times of the triggers, to the nearest 10 ms.
fn triggers_in_milliseconds(samples: &[f32], sensitivity: Sensitivity) -> Vec<usize> {
    let mut detector = Detector::new(RATE as f64).unwrap();
    detector.set_sensitivity(sensitivity);
    (0..samples.len()).filter(|&frame| detector.hear(samples[frame])).map(|frame| (frame + 240) / 480 * 10).collect()
}

/// A 1 kHz tone whose level is given for each millisecond.
fn tone(milliseconds: usize, level: impl Fn(usize) -> f32) -> Vec<f32> {
    (0..milliseconds * 48).map(|frame| level(frame / 48) * (TAU * (frame % 48) as f32 / 48.0).sin()).collect()
}

/// Bursts of 20 ms, each at a time in milliseconds and with a level.
fn bursts(bursts: &[(usize, f32)]) -> Vec<f32> {
    let level = |time| bursts.iter().find(|burst| (burst.0..burst.0 + 20).contains(&time)).map_or(0.0, |burst| burst.1);
    tone(bursts[bursts.len() - 1].0 + 100, level)
}

#[test]
fn the_level_must_rise_by_the_threshold() {
    for (threshold_decibels, step_decibels, expected) in
        [(7.0, 6.5, &[0][..]), (7.0, 7.5, &[0, 500]), (3.0, 3.5, &[0, 500]), (12.0, 11.0, &[0])]
    {
        let step = tone(700, |time| if time < 500 { 0.1 } else { 0.1 * 10_f32.powf(step_decibels / 20.0) });
        let sensitivity = Sensitivity { threshold_decibels, ..Sensitivity::default() };
        assert_eq!(triggers_in_milliseconds(&step, sensitivity), expected, "{step_decibels} dB");
    }
}

#[test]
fn a_long_release_hides_the_next_attack() {
    let samples = bursts(&[(0, 1.0), (200, 1.0)]);
    for (release_seconds, expected) in [(0.3, &[0, 200][..]), (3.0, &[0])] {
        let sensitivity = Sensitivity { release_seconds, ..Sensitivity::default() };
        assert_eq!(triggers_in_milliseconds(&samples, sensitivity), expected);
    }
}

#[test]
fn the_floor_is_a_share_of_the_average_attack() {
    // Two attacks of 1 leave an average of 0.3 + 0.7 · 0.3 = 0.51.
    for (third, expected) in [(0.24, &[0, 300][..]), (0.27, &[0, 300, 600])] {
        let samples = bursts(&[(0, 1.0), (300, 1.0), (600, third)]);
        assert_eq!(triggers_in_milliseconds(&samples, Sensitivity::default()), expected);
    }
}

#[test]
fn a_bang_is_forgotten_after_ten_seconds() {
    let samples = bursts(&[(0, 1e6), (9_000, 0.1), (10_500, 0.1)]);
    assert_eq!(triggers_in_milliseconds(&samples, Sensitivity::default()), [0, 10_500]);
}

#[test]
fn an_attack_within_the_least_time_never_fires() {
    let samples = bursts(&[(0, 1.0), (200, 1.0), (400, 1.0), (600, 1.0)]);
    let sensitivity = Sensitivity { min_seconds: 0.21, ..Sensitivity::default() };
    assert_eq!(triggers_in_milliseconds(&samples, sensitivity), [0, 400]);
}

#[test]
fn swells_and_steady_noise_fire_once_even_with_no_least_time() {
    let sensitivity = Sensitivity { min_seconds: 0.0, ..Sensitivity::default() };
    for samples in [tone(2_000, |time| time as f32 / 2_000.0), noise(1, 10 * RATE)] {
        assert_eq!(triggers_in_milliseconds(&samples, sensitivity), [0]);
    }
}

#[test]
fn it_recovers_from_any_sample_and_any_setting() {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0, 0.0];
    for value in wild {
        let mut detector = Detector::new(RATE as f64).unwrap();
        let [threshold_decibels, release_seconds, floor, min_seconds] = [value; 4];
        detector.set_sensitivity(Sensitivity { threshold_decibels, release_seconds, floor, min_seconds });
        wild.iter().cycle().take(1_000).for_each(|&sample| _ = detector.hear(sample));
        detector.set_sensitivity(Sensitivity::default());
        let fired: Vec<bool> = bursts(&[(500, 1.0)]).into_iter().map(|sample| detector.hear(sample)).collect();
        assert!(fired[RATE / 2..][..48].contains(&true), "{value}");
    }
}
