//! `generate`, `reverbTime` and `damping`.

use super::meters::{correlation, levels_db, octave, t30};
use super::*;
use vep_harness::{msg, noise, widen};

#[track_caller]
fn assert_reverb_time(channels: &Channels, seconds: f64, what: impl std::fmt::Debug) {
    for (channel, hertz) in channels.iter().flat_map(|channel| [(channel, 500.0), (channel, 1000.0)]) {
        let found = t30(channel, hertz);
        assert!((found / seconds - 1.0).abs() < 0.05, "{what:?}: {found} s at {hertz} Hz, not {seconds}");
    }
}

/// Each eighth is quieter than the one before: in the lows, the middle, the highs, and in all.
#[track_caller]
fn assert_keeps_falling(samples: &[f32], what: impl std::fmt::Debug) {
    let onset = samples.iter().position(|sample| sample.abs() > 0.1 * vep_harness::peak(samples)).unwrap();
    let bands = [125.0, 1000.0, 8000.0].map(|hertz| octave(samples, hertz));
    for band in bands.iter().chain([&widen(samples)]) {
        let levels = levels_db(&band[onset..], 8);
        let is_falling = levels.windows(2).all(|pair| pair[1] < pair[0] || pair[1] < levels[0] - 100.0);
        assert!(is_falling && levels[7] < levels[0] - 40.0, "{what:?}: {levels:.0?}");
    }
}

fn brightness(channel: &[f32]) -> f64 {
    t30(channel, 4000.0) / t30(channel, 500.0)
}

/// Abel and Huang's measure: the share of samples beyond the standard deviation, over that share in Gaussian noise.
fn echo_density(samples: &[f32]) -> f64 {
    let deviation = (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt();
    samples.iter().filter(|sample| sample.abs() > deviation).count() as f64 / samples.len() as f64 / 0.3173
}

#[test]
fn generated_rooms_have_their_time_early_reflections_and_a_dense_wide_tail() {
    let times = [0.3, 0.45, 0.8, 1.25, 2.5, 7.0, 30.0];
    let commands = times.iter().enumerate().map(|(seed, seconds)| vep!("generate", 1, *seconds as f32, "seed", seed));
    for (room, seconds) in kernels(Score::default(), commands).iter().zip(times) {
        assert_reverb_time(room, seconds, "generated");
        let [left, right] = &room[..] else { panic!("{} channels", room.len()) };
        assert!(brightness(left) < 0.8 && t30(left, 8000.0) < 0.6 * seconds, "the highs of {seconds} s");
        assert!(correlation(&left[4800..], &right[4800..]).abs() < 0.15, "the sides of {seconds} s");
        let [early, late] = [0..1200, 9600..10_560].map(|frames| echo_density(&left[frames]));
        assert!(early < 0.5 && late > 0.85, "echo densities of {early} and {late} in {seconds} s");
    }
}

#[test]
fn a_seed_picks_the_room() {
    let rooms = |seeds: [i32; 2]| kernels(Score::default(), seeds.map(|seed| vep!("generate", 1, 1.5, "seed", seed)));
    let (first, second) = (rooms([7, -8]), rooms([-8, 7]));
    assert!(first[0] == second[1] && first[1] == second[0]);
    assert!(correlation(&first[0][0], &first[1][0]).abs() < 0.15);
}

#[test]
fn a_noisy_room_gets_any_time_and_loses_its_noise() {
    // 1 s of reverberation in a file of 2 s, with noise 45 dB below the start of its tail.
    let channel = |seed: u64| {
        let mut samples = room(seed, 1.0, 1.0, 48_000);
        samples.resize(96_000, 0.0);
        samples.iter().zip(noise(seed + 10, 96_000)).map(|(sample, noise)| sample + 1.6e-4 * noise).collect::<Vec<_>>()
    };
    let mut score = Score::default();
    let path = score.wav("noisy.wav", &[channel(1), channel(2)]);
    score.send(msg!("/b_allocRead", 3, path));
    let times = [0.3, 1.0, 2.0, 30.0];
    let commands = times.map(|seconds| vep!("read", 1, path, "reverbTime", seconds as f32));
    let others = [vep!("fromBuffer", 1, 3), vep!("generate", 1, 9), vep!("generate", 1, 1, "stretch", 2)];
    let rooms = kernels(score, commands.into_iter().chain(others.map(|command| with(command, "reverbTime 1.5"))));
    for (number, (room, seconds)) in rooms.iter().zip(times.into_iter().chain([1.5; 3])).enumerate() {
        assert_reverb_time(room, seconds, number);
        assert_keeps_falling(&room[0], number);
    }
    assert!(rooms[..4].iter().all(|room| (room[0][100] - 1.0).abs() < 0.05), "the direct sound has changed");
}

#[test]
fn a_reversed_room_is_the_retimed_one_backwards() {
    let score = Score::default();
    let read = vep!("read", 1, score.wav("room.wav", &[room(1, 1.0, 1.0, 24_000)]), "reverbTime", 1);
    let mut rooms = kernels(score, [read.clone(), with(read, "reverse 1")]);
    rooms[1][0].reverse();
    vep_harness::assert_close(&rooms[1][0], &widen(&rooms[0][0]), -120.0);
}

#[test]
fn damping_multiplies_the_time_of_the_highs_alone() {
    const FACTORS: [f64; 4] = [1.0, 0.25, 0.6, 1.5];
    let folder = Score::default();
    let read = vep!("read", 1, folder.wav("room.wav", &[room(1, 1.0, 1.0, 72_000)]));
    for source in [vep!("generate", 1, 2), vep!("generate", 1, 0.7), read] {
        let commands = FACTORS.map(|factor| with(source.clone(), &format!("damping {factor}")));
        let rooms = kernels(Score::default(), commands);
        for (room, factor) in rooms.iter().zip(FACTORS) {
            let found = brightness(&room[0]) / brightness(&rooms[0][0]);
            assert!((found / factor - 1.0).abs() < 0.1, "{source:?}: {found}, not {factor}");
            assert!((t30(&room[0], 500.0) / t30(&rooms[0][0], 500.0) - 1.0).abs() < 0.05);
        }
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_rooms_get_their_time_and_do_not_swell() {
    for path in real_rooms() {
        // Twice the time that it has, roughly: the noise of some files lengthens T30.
        let read = vep!("read", 1, path, "stereo", 1);
        let doubled = 2.0 * t30(&kernels(Score::default(), [read.clone()])[0][0], 1000.0);
        let keys = [0.3, doubled].map(|seconds| format!("reverbTime {seconds}"));
        let damped = format!("{} damping 0.5", keys[1]);
        let rooms = kernels(Score::default(), [&keys[0], &keys[1], &damped].map(|keys| with(read.clone(), keys)));
        assert_reverb_time(&rooms[0], 0.3, &path);
        assert_reverb_time(&rooms[1], doubled, &path);
        assert_keeps_falling(&rooms[1][0], &path);
        let damping = brightness(&rooms[2][0]) / brightness(&rooms[1][0]);
        assert!((damping / 0.5 - 1.0).abs() < 0.1, "{path:?}: {damping}");
    }
}
