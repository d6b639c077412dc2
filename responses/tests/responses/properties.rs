//! The parsers, on generated input.

use std::fs;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use vep_responses::layouts::Direction;
use vep_responses::{LoadOptions, Resampler, Response, Value, load_samples, read_text};

use crate::support::*;

/// Lines that start well and go on with anything.
fn lines(starts: &'static [&'static str]) -> impl Strategy<Value = String> {
    const WORDS: &[&str] =
        &["1", "1", "1", "1", "0", "2", "64", "-1", "1e38", "a.wav", "a.wav", "\"", "#", "\\", "é", "~"];
    let line = (select(starts), prop::collection::vec(select(WORDS), 0..10));
    let line = line.prop_map(|(start, words)| format!("{start} {}\n", words.join(" ")));
    prop::collection::vec(line, 1..4).prop_map(|lines| lines.concat())
}

fn is_playable(channels: &[Vec<f32>], frames: usize) -> bool {
    frames > 0 && channels.iter().all(|taps| taps.len() == frames && taps.iter().all(|tap| tap.is_finite()))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn any_configuration_or_list_is_playable_or_refused(
        commands in lines(&["/impulse/read 1 1 1 0 0 0", "/impulse/dirac 1", "/impulse/hilbert 1 2", "/impulse/copy 2", "/cd"]),
        list in lines(&["0 0 0 0 0", "9 1 0 0 0 0", "ER 0 0 0 0 0 0", "filterList"]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("text");
        write_wav(&folder.path().join("a.wav"), 48_000, &[[1.0, 8.0]; 2]);
        fs::write(&path, format!("/convolver/new 2 2 64 500\n{commands}")).unwrap();
        match load(&path, "") {
            Ok(response) => {
                prop_assert!(is_playable(&response.channels, response.frames()));
                prop_assert!(response.routes.unwrap().iter().all(|route| route.channel < response.channels.len()));
            }
            refused => assert_refused(refused, &["text"]),
        }
        fs::write(&path, list).unwrap();
        match open(&path, "").and_then(|(description, reader)| Ok((description.frames, reader.read(0)?))) {
            Ok((frames, entry)) => prop_assert!(is_playable(&entry, frames)),
            refused => assert_refused(refused, &[": "]),
        }
    }

    #[test]
    fn text_survives_every_encoding(text in "#![a-zé/ \n]{0,40}x") {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (saving, bytes) in savings(&text).into_iter().take(8) {
            fs::write(file.path(), bytes).unwrap();
            prop_assert_eq!(&read_text(file.path()).unwrap(), &text, "{}", saving);
        }
    }

    #[test]
    fn any_two_angles_in_a_name_are_read_back(yaw in -3600..3600, pitch in -900..900, prefix in "[a-z%é0-9]{0,8}", gap in "[_ x-]") {
        let (yaw, pitch) = (f64::from(yaw) / 10.0, f64::from(pitch) / 10.0);
        let folder = tempfile::tempdir().unwrap();
        write_wav(&folder.path().join(format!("{prefix}{yaw}{gap}{pitch}.wav")), 48_000, &[[1.0]]);
        let mut options = vep_responses::SetOptions::default();
        options.set("pattern", Value::Text(&format!("{prefix}{{yaw}}{gap}{{pitch}}"))).unwrap();
        let (description, _) = vep_responses::layouts::open(folder.path(), &options, RATE).unwrap();
        prop_assert_eq!(degrees(&description), [[yaw.rem_euclid(360.0), pitch]]);
    }

    #[test]
    fn any_angles_wrap_to_the_same_point(azimuth in -1e4..1e4f64, elevation in -1e4..1e4f64) {
        let point = |a: f64, e: f64| [a.to_radians().cos() * e.to_radians().cos(), a.to_radians().sin() * e.to_radians().cos(), e.to_radians().sin()];
        let Direction { azimuth_degrees, elevation_degrees } = Direction::new(azimuth, elevation);
        prop_assert!((0.0..360.0).contains(&azimuth_degrees) && elevation_degrees.abs() <= 90.0);
        let (wanted, found) = (point(azimuth, elevation), point(azimuth_degrees, elevation_degrees));
        prop_assert!((0..3).all(|axis| (wanted[axis] - found[axis]).abs() < 1e-9));
    }

    #[test]
    fn any_keys_give_a_playable_response_or_are_refused(
        pairs in prop::collection::vec((select(LoadOptions::KEYS), select(&[0.0, 1.0, -1.0, 0.5, 3.0, 1e-300, 1e12, f64::INFINITY, f64::NAN][..])), 0..5),
    ) {
        let mut options = LoadOptions::default();
        for (key, number) in pairs {
            if let refused @ Err(_) = options.set(key, Value::Number(number)) {
                assert_refused(refused, &[key]);
            }
        }
        if let Ok(response) = load_samples(Response::new(RATE, vec![noise(1, 9), noise(2, 5)]), &options, RATE) {
            prop_assert!(is_playable(&response.channels, response.frames()));
        }
    }

    #[test]
    fn resampling_keeps_the_sum_of_the_taps(from in 8e3..2e5f64, to in 8e3..2e5f64, delay in 0.0..900.0f64, frames in 1..60usize) {
        let resampler = Resampler::new(from, to).unwrap();
        let output = resampler.process(&vec![1.0; frames], delay).unwrap();
        prop_assert_eq!(output.len(), resampler.output_frames(frames, delay));
        prop_assert!((output.iter().sum::<f32>() / frames as f32 - 1.0).abs() < 0.005);
    }
}
