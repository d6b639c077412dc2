//! Inversion, minimum phase and the diffuse field, against spectra that are summed directly.

use std::f64::consts::TAU;

use vep_responses::{InvertOptions, Loaded, Response, Result, Value, invert, load_samples};

use crate::support::*;
use crate::taps::assert_noted;

fn gain_db(taps: &[f32], hertz: f64) -> f64 {
    let sum = |wave: fn(f64) -> f64| {
        (0..).zip(taps).map(|(n, &tap)| f64::from(tap) * wave(TAU * hertz * f64::from(n) / RATE)).sum::<f64>()
    };
    20.0 * sum(f64::cos).hypot(sum(f64::sin)).log10()
}

/// The response of a peaking filter, which has minimum phase.
fn bell(hertz: f64, db: f64, q: f64) -> Vec<f32> {
    let (gain, (sine, cosine)) = (10f64.powf(db / 40.0), (TAU * hertz / RATE).sin_cos());
    let [b, a] =
        [gain, gain.recip()].map(|gain| [1.0 + sine / q / 2.0 * gain, -2.0 * cosine, 1.0 - sine / q / 2.0 * gain]);
    let mut past = [0.0; 2];
    let tap = |n: usize| {
        past = [(b.get(n).unwrap_or(&0.0) - a[1] * past[0] - a[2] * past[1]) / a[0], past[0]];
        past[0] as f32
    };
    (0..4096).map(tap).collect()
}

fn inverse(takes: &[&[Vec<f32>]], keys: &str) -> Result<Loaded> {
    let (mut options, words) = (InvertOptions::default(), keys.split_whitespace().collect::<Vec<_>>());
    words.chunks(2).try_for_each(|pair| options.set(pair[0], Value::Text(pair[1])))?;
    invert(&takes.iter().map(|take| Response::new(RATE, take.to_vec())).collect::<Vec<_>>(), &options)
}

#[test]
fn a_broad_peak_is_flattened_whatever_the_takes_level_delay_and_polarity() {
    let take = bell(3000.0, 9.0, 1.0);
    let late: Vec<_> = [vec![0.0; 7], take.iter().map(|tap| -100.0 * tap).collect()].concat();
    for keys in ["", "minimumPhase 0"] {
        let filter = inverse(&[std::slice::from_ref(&take), std::slice::from_ref(&late)], keys)
            .unwrap()
            .response
            .channels
            .remove(0);
        let levels = [60.0, 300.0, 1000.0, 3000.0, 6000.0, 15_000.0]
            .map(|hertz| gain_db(&filter, hertz) + gain_db(&take, hertz));
        assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.2 && level.abs() < 3.0), "{levels:?}");
        if keys.is_empty() {
            assert!(energy(&filter[..48]) > 0.999 * energy(&filter), "no delay");
        } else {
            assert_close(&filter, &filter.iter().rev().copied().collect::<Vec<_>>(), 1e-6, "symmetry");
        }
    }
}

#[test]
fn notches_the_limit_and_what_lies_outside_the_band_are_left_alone() {
    let filter = |take: Vec<f32>, keys| inverse(&[&[take]], keys).unwrap();
    let gain_at = |loaded: &Loaded, hertz| gain_db(&loaded.response.channels[0], hertz);
    let notch = || bell(8000.0, -20.0, 200.0);
    assert!(gain_at(&filter(notch(), ""), 8000.0) < 1.5);
    assert!(gain_at(&filter(notch(), "smoothing 0 boost 30"), 8000.0) > 17.0);

    let limited = filter(bell(2000.0, -24.0, 2.0), "boost 6");
    assert!((gain_at(&limited, 2000.0) - 6.0).abs() < 0.1 && limited.response.peak_gain().unwrap() < 2.02);
    assert_noted(&limited, "but gets 6 dB");

    let banded = filter(bell(1000.0, 12.0, 0.1), "low 500 high 2000");
    assert!([100.0, 240.0, 2600.0, 20_000.0].iter().all(|&hertz| gain_at(&banded, hertz).abs() < 0.1));
    assert!((filter(bell(1000.0, 12.0, 1.0), "normalize spectrum").response.peak_gain().unwrap() - 1.0).abs() < 1e-3);
}

#[test]
fn channels_come_to_one_level() {
    let filter = inverse(&[&[vec![1.0], vec![0.25]]], "").unwrap().response;
    let gains = [0, 1].map(|channel| gain_db(&filter.channels[channel], 1000.0));
    assert!((gains[0] + 6.02).abs() < 0.05 && (gains[1] - 6.02).abs() < 0.05, "{gains:?}");
}

#[test]
fn what_has_no_inverse_is_refused() {
    let (one, two) = ([vec![1.0]], [vec![1.0], vec![0.0]]);
    assert_refused(inverse(&[], ""), &["no take"]);
    assert_refused(inverse(&[&one, &two], ""), &["take 2 has 2 channels"]);
    assert_refused(inverse(&[&two], ""), &["channel 1 is silent"]);
    assert_refused(inverse(&[&one], "low 30000 high 40000"), &["band", "empty"]);
    assert_refused(inverse(&[&one], "boost 41"), &["0 to 40 dB"]);
    assert_refused(inverse(&[&one], "reverse 1"), &["unknown key", "smoothing"]);
}

#[test]
fn minimum_phase_keeps_the_magnitude_and_mirrors_the_zeros() {
    let shaped = |channels: Vec<Vec<f32>>, keys| {
        load_samples(Response::new(RATE, channels), &options(keys).unwrap(), RATE).unwrap().channels
    };
    let mirrored = shaped(vec![vec![0.0, 0.0, 0.5, 1.0], vec![0.0; 4]], "minimumPhase 1");
    assert_close(&mirrored[0], &[1.0, 0.5], 1e-6, "the zero outside the circle");
    assert_eq!(mirrored[1], [0.0; 4]);
    assert_close(&shaped(vec![vec![0.0, 0.5, 1.0]], "minimumPhase 1 reverse 1")[0], &[0.0, 0.5, 1.0], 1e-6, "reversed");
    for seed in 0..5 {
        let taps = vep_harness::decaying_noise(seed, 100 << seed);
        let early = shaped(vec![taps.clone()], "minimumPhase 1").remove(0);
        assert!(
            [100.0, 1234.0, 9876.0, 20_000.0]
                .iter()
                .all(|&hertz| (gain_db(&early, hertz) - gain_db(&taps, hertz)).abs() < 0.1)
        );
        assert!((1..taps.len()).all(|end| energy(&early[..end]) > energy(&taps[..end]) - 1e-3 * energy(&taps)));
    }
}

#[test]
fn the_diffuse_field_weighs_directions_by_area_and_keeps_the_ears_differences() {
    let folder = tempfile::tempdir().unwrap();
    let usual = bell(3000.0, 12.0, 1.0)[..256].to_vec();
    let write = |azimuth: i32, elevation: i32, taps: &[f32]| {
        let ears = [taps.to_vec(), [vec![0.0; 9], taps[..247].iter().map(|tap| tap / 2.0).collect()].concat()];
        write_wav(&folder.path().join(format!("az{azimuth}_el{elevation}.wav")), 48_000, &ears);
    };
    for azimuth in (0..360).step_by(30) {
        [-60, -30, 0, 30, 60, 80].into_iter().for_each(|elevation| write(azimuth, elevation, &usual));
    }
    // Half of the files, on a thousandth of the sphere.
    (0..360).step_by(5).for_each(|azimuth| write(azimuth, 89, &bell(800.0, 6.0, 1.0)[..256]));
    let set = open(folder.path(), "equalize diffuse").unwrap();
    let ears = entry_at(&set, [0.0, 0.0]);
    assert_eq!(ears[0].len(), set.0.frames);
    let levels = [300.0, 800.0, 3000.0, 10_000.0].map(|hertz| gain_db(&ears[0], hertz));
    assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.4), "{levels:?}");
    assert_close(&ears[1][9..], &ears[0].iter().map(|tap| tap / 2.0).collect::<Vec<_>>(), 1e-5, "the right ear");
    assert_refused(open(folder.path(), "equalize free"), &["one of diffuse, none"]);
}
