//! `lowCut`, `highCut`, `attack` and `width`.

use std::f64::consts::PI;

use super::meters::RATE;
use super::*;
use vep_harness::{assert_close, widen};

fn shaped(channels: &[Vec<f32>], keys: &[&str]) -> Vec<Channels> {
    let score = Score::default();
    let read = vep!("read", 1, score.wav("response.wav", channels));
    kernels(score, keys.iter().map(|keys| with(read.clone(), keys)))
}

fn gain_db(samples: &[f32], hertz: f64) -> f64 {
    let part = |wave: fn(f64) -> f64| -> f64 {
        widen(samples).iter().enumerate().map(|(frame, it)| it * wave(2.0 * PI * hertz * frame as f64 / RATE)).sum()
    };
    20.0 * part(f64::sin).hypot(part(f64::cos)).log10()
}

#[test]
fn the_cuts_are_butterworth_filters_of_the_second_order() {
    let filters = shaped(&[vec![1.0]], &["lowCut 200", "highCut 4000"]);
    let warped = |hertz: f64| (PI * hertz / RATE).tan();
    for hertz in [50.0, 200.0, 1000.0, 4000.0, 16_000.0] {
        for (filter, ratio) in filters.iter().zip([warped(200.0) / warped(hertz), warped(hertz) / warped(4000.0)]) {
            let (found, wanted) = (gain_db(&filter[0], hertz), -10.0 * (1.0 + ratio.powi(4)).log10());
            assert!((found - wanted).abs() < 0.01, "{found} dB at {hertz} Hz, not {wanted}");
        }
    }
}

#[test]
fn attack_fades_in_from_the_onset() {
    let faded = shaped(&[[vec![0.0; 100], vec![1.0; 900]].concat()], &["attack 0.01"]);
    let gain = |frame: i32| 0.5 - 0.5 * (PI * ((f64::from(frame) - 99.5) / 480.0).clamp(0.0, 1.0)).cos();
    assert_close(&faded[0][0], &Vec::from_iter((0..1000).map(gain)), -120.0);
}

#[test]
fn width_scales_the_difference_of_each_pair() {
    let widths = shaped(&[vec![1.0], vec![0.5], vec![0.0], vec![1.0]], &["width 0", "width 2"]);
    assert_close(&widths[0].concat(), &[0.75, 0.75, 0.5, 0.5], -120.0);
    assert_close(&widths[1].concat(), &[1.25, 0.25, -0.5, 1.5], -120.0);
}

#[test]
fn neutral_values_change_nothing() {
    let neutral = "reverbTime 3 reverbTime 0 damping 1 lowCut 0 highCut 30000 attack 0 width 1 stereo 1";
    let rooms = shaped(&[1, 2].map(|seed| room(seed, 1.0, 1.0, 2000)), &["", neutral]);
    assert!(rooms[0] == rooms[1]);
}
