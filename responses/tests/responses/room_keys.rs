//! The keys of a reverb, on responses that are hardly rooms.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use vep_harness::decaying_noise;
use vep_responses::{GenerateOptions, Response, Result, Value, generate, load_samples, loudness_db};

use crate::support::*;

const KEYS: &[&str] = &[
    "stereo 1",
    "layout fuma",
    "reverbTime 0.3",
    "reverbTime 0.01",
    "damping 0.016",
    "damping 8",
    "attack 5",
    "lowCut 40",
    "highCut 20",
    "width 10",
    "reverse 1",
    "trim -20",
];
const RATES: &[f64] = &[100.0, 1000.0, 8000.0, 48_000.0, 192_000.0];

fn channel(kind: u64, seed: u64, frames: usize) -> Vec<f32> {
    let scaled = |gain: f32| decaying_noise(seed, frames).iter().map(|sample| gain * sample).collect();
    match kind {
        0 => vec![0.0; frames],
        1 => vec![1.0; frames],
        2 => vep_harness::impulse(frames - 1, frames),
        3 => noise(seed, frames),
        4 => scaled(1e-18),
        5 => scaled(1e11),
        _ => scaled(1.0),
    }
}

/// Silence stays silent, and all else comes out at the loudness that went in.
#[track_caller]
fn assert_levelled_or_refused(result: Result<Response>) {
    let Ok(response) = result else { return assert_refused(result, &[]) };
    assert!(response.frames() > 0 && response.channels.iter().all(|channel| channel.len() == response.frames()));
    assert!(response.peak().is_finite());
    assert!(loudness_db(&response, &Default::default()).unwrap().map_or(response.peak() == 0.0, |db| db.abs() < 0.01));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, cases: 200, max_shrink_iters: 50, ..ProptestConfig::default() })]

    #[test]
    fn any_response_is_levelled_or_refused(
        kinds in prop::collection::vec(0..10u64, 1..6),
        frames in select(&[1, 2, 300, 2500, 9000][..]),
        rate in select(RATES),
        keys in subsequence(KEYS, 0..5),
    ) {
        let channels = (0..).zip(kinds).map(|(seed, kind)| channel(kind, seed, frames)).collect();
        let options = options(&format!("{} normalize loudness", keys.join(" "))).unwrap();
        assert_levelled_or_refused(load_samples(Response::new(rate, channels), &options, rate));
    }

    #[test]
    fn any_generated_room_is_levelled(
        seconds in select(&[0.01, 0.04, 0.15][..]),
        rate in select(RATES),
        keys in subsequence(KEYS, 0..4),
    ) {
        let mut options = GenerateOptions::default();
        for (key, value) in keys.iter().chain(&["normalize loudness"]).filter_map(|pair| pair.split_once(' ')) {
            options.set(key, Value::Text(value)).unwrap();
        }
        assert_levelled_or_refused(Ok(generate(seconds, &options, rate).unwrap().response));
    }
}
