//! Which response a pose picks.

use super::*;
use vep_harness::{Options, impulse, noise, peak};

const FRAMES: usize = 100;

/// Holds each pose against the direction that it should pick, with and without interpolation.
fn assert_picks(pattern: &str, cases: &[([f32; 5], [f32; 2])]) {
    let directions = [grid(30, -60), vec![[0.0, 90.0], [120.0, 90.0]]].concat();
    for interpolate in [0.0, 1.0] {
        let mut score = Score::default();
        let folder = write_set(score.folder().join("set"), 48_000, &directions, |at| noise_ears(at, FRAMES));
        score.send(vep!("readSet", SET, folder, "pattern", pattern));
        let poses: Vec<_> = cases.iter().map(|case| case.0).collect();
        for (heard, (pose, picked)) in
            responses_at(&mut score, &[("interpolate", interpolate)], &poses, FRAMES).iter().zip(cases)
        {
            println!("{pose:?} should pick {picked:?}");
            assert_ears(heard, &noise_ears(*picked, FRAMES), -120.0);
        }
    }
}

#[test]
fn a_source_is_rotated_into_the_frame_of_the_head() {
    assert_picks(
        SOURCE_PATTERN,
        &[
            ([90.0, 30.0, 0.0, 0.0, 0.0], [90.0, 30.0]),
            // The head turns left, so what is in front comes to its right ear.
            ([0.0, 0.0, 90.0, 0.0, 0.0], [270.0, 0.0]),
            ([0.0, 0.0, 0.0, 30.0, 0.0], [0.0, -30.0]),
            ([180.0, 0.0, 0.0, 30.0, 0.0], [180.0, 30.0]),
            // The right ear sinks, so what is on the right rises above it.
            ([270.0, 0.0, 0.0, 0.0, 30.0], [270.0, 30.0]),
            ([90.0, 0.0, 0.0, 0.0, 30.0], [90.0, -30.0]),
            ([60.0, 0.0, 60.0, 30.0, 90.0], [330.0, 0.0]),
            ([120.0, 0.0, 30.0, 60.0, 30.0], [90.0, -30.0]),
            ([0.0, 90.0, 150.0, 30.0, -90.0], [300.0, 0.0]),
            ([-690.0, 390.0, 3600.0, -360.0, 720.0], [30.0, 30.0]),
            ([30.0, 120.0, 0.0, 0.0, 0.0], [210.0, 60.0]),
        ],
    );
}

#[test]
fn in_a_set_of_head_orientations_the_head_picks_and_azimuth_turns_the_room() {
    assert_picks(
        HEAD_PATTERN,
        &[
            ([0.0, 0.0, 60.0, 0.0, 0.0], [60.0, 0.0]),
            ([0.0, 0.0, -30.0, 30.0, 45.0], [330.0, 30.0]),
            ([90.0, 0.0, 0.0, 0.0, 0.0], [270.0, 0.0]),
            ([90.0, 0.0, 120.0, -30.0, 0.0], [30.0, -30.0]),
            ([60.0, 30.0, 60.0, 0.0, 0.0], [0.0, -30.0]),
            ([0.0, 0.0, 120.0, 90.0, 0.0], [120.0, 90.0]),
            ([0.0, 0.0, 0.0, 90.0, 0.0], [0.0, 90.0]),
        ],
    );
}

#[test]
fn without_interpolation_the_nearest_measurement_plays_unchanged() {
    let mut score = Score::default();
    score.send(source_set(score.folder(), SET, &grid(30, -30), |at| noise_ears(at, FRAMES)));
    let heard = responses_at(&mut score, &[("interpolate", 0.0)], &[[14.0, 3.0], [16.0, 20.0], [100.0, -80.0]], FRAMES);
    for (heard, nearest) in heard.iter().zip([[0.0, 0.0], [30.0, 30.0], [90.0, -30.0]]) {
        assert_ears(heard, &noise_ears(nearest, FRAMES), -120.0);
    }
}

/// The gain and the group delay in frames at 0 Hz, and the energy.
fn moments(taps: &[f32]) -> [f64; 3] {
    let sum = |weigh: fn(usize, f64) -> f64| taps.iter().enumerate().map(|(n, &tap)| weigh(n, tap.into())).sum::<f64>();
    [sum(|_, tap| tap), sum(|n, tap| n as f64 * tap), sum(|_, tap| tap * tap)]
}

#[test]
fn the_built_in_head_has_the_delays_and_the_shadow_of_a_sphere() {
    for sample_rate in [44_100, 96_000] {
        let mut score = Score::new(Options::default().sample_rate(sample_rate));
        let poses = [[0.0, 0.0, 0.0], [90.0, 0.0, 0.0], [30.0, 0.0, 0.0], [0.0, 0.0, 90.0]];
        let heard = responses_at(&mut score, &[("set", -1.0)], &poses, 320);
        assert_ears(&heard[0][..1], &heard[0][1..], -100.0);
        assert_ears(&heard[3], &[heard[1][1].clone(), heard[1][0].clone()], -100.0);
        for (ears, azimuth) in [(&heard[1], 90f64.to_radians()), (&heard[2], 30f64.to_radians())] {
            let [left, right] = [moments(&ears[0]), moments(&ears[1])];
            assert!(
                (left[0] - 1.0).abs() < 1e-3 && (right[0] - 1.0).abs() < 1e-3,
                "bass passes unchanged: {left:?} {right:?}"
            );
            assert!(left[2] > 4.0 * right[2], "the right ear is shadowed: {left:?} {right:?}");
            // A rigid sphere delays bass by 3 a/c sin θ (Kuhn, 1977).
            let expected_frames = 3.0 * 0.0875 / 343.0 * azimuth.sin() * f64::from(sample_rate);
            assert!(((right[1] - left[1]) / expected_frames - 1.0).abs() < 0.2, "{left:?} {right:?} {expected_frames}");
        }
    }
}

#[test]
fn a_set_at_another_rate_keeps_its_gain_and_timing() {
    let mut score = Score::default();
    let folder =
        write_set(score.folder().join("set"), 44_100, &ring(90), |_| vec![impulse(441, 900), impulse(294, 900)]);
    score.send(vep!("readSet", SET, folder, "pattern", SOURCE_PATTERN));
    for (ear, frame) in responses_at(&mut score, &[], &[[90.0]], 1000)[0].iter().zip([480.0, 320.0]) {
        let [gain, delay, _] = moments(ear);
        assert!((gain - 1.0).abs() < 1e-3 && (delay / gain - frame).abs() < 0.05, "gain {gain}, delay {delay}");
    }
}

#[test]
fn an_angle_that_is_not_a_number_keeps_its_last_value() {
    let (mut score, input) = (Score::default(), noise(1, 4000));
    score.send(source_set(score.folder(), SET, &ring(90), |at| noise_ears(at, FRAMES)));
    score.input(&[&input]).play(&binaural(), NODE, &[("azimuth", 90.0), ("roll", f32::NAN), ("fadeTime", f32::NAN)]);
    score.at(1000, msg!("/n_set", NODE, "azimuth", f32::NAN, "pitch", f32::INFINITY));
    score.at(3000, msg!("/n_set", NODE, "azimuth", 1e38, "fadeTime", f32::INFINITY));
    let output = score.render(2, 4000).output;
    assert_plays(&output, &input, &noise_ears([90.0, 0.0], FRAMES), 0..2900);
    assert!(output.iter().all(|ear| peak(ear) < 10.0));
}
