//! The live convolver against the sum of its events, each convolved in double precision.

use crate::support::{assert_exact, convolve, deltas, largest_jump, noise};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::ops::Range;
use vep_engine::FlushToZero;
use vep_engine::cross::{Cross, Normalize, Settings, Side};

const RATE: f64 = 48e3;

fn plain(max_frames: usize) -> Settings {
    Settings { normalize: Normalize::Off, max_events: 128, ..Settings::new(max_frames) }
}

/// `settings` is asked with the first frame of every block.
fn play(inputs: [&[f32]; 2], cuts: [&[usize]; 2], block: usize, settings: impl Fn(usize) -> Settings) -> Vec<f32> {
    let _flush = FlushToZero::new();
    let frames = inputs[0].len();
    let triggers = cuts.map(|cuts| deltas(frames, cuts));
    let (mut cross, mut output) = (Cross::new(RATE), vec![f32::NAN; frames]);
    for (start, output) in (0..).step_by(block).zip(output.chunks_mut(block)) {
        let triggers = [&triggers[0][start..], &triggers[1][start..]];
        cross.process(inputs.map(|input| &input[start..]), triggers, &settings(start), output).unwrap();
    }
    output
}

fn segments(cuts: &[usize], max_frames: usize, frames: usize) -> Vec<Range<usize>> {
    let end_after = |start: usize| {
        let cut = cuts.iter().copied().filter(|&cut| cut > start).min().unwrap_or(frames);
        cut.min(start + max_frames)
    };
    let next = |last: &Range<usize>| (last.end < frames).then(|| last.end..end_after(last.end));
    std::iter::successors(Some(0..end_after(0)), next).collect()
}

fn add_event(sum: &mut [f64], start: usize, a: &[f32], b: &[f32]) {
    let padded = [a, &vec![0.0; b.len() - 1]].concat();
    sum[start..].iter_mut().zip(convolve(&padded, b)).for_each(|(sum, sample)| *sum += sample);
}

/// Every two segments that overlap in time, from the later start on.
fn reference([a, b]: [&[f32]; 2], cuts: [&[usize]; 2], max_frames: usize) -> Vec<f64> {
    let mut sum = vec![0.0; a.len()];
    for of_a in segments(cuts[0], max_frames, a.len()) {
        for of_b in segments(cuts[1], max_frames, a.len()) {
            if of_a.start < of_b.end && of_b.start < of_a.end {
                add_event(&mut sum, of_a.start.max(of_b.start), &a[of_a.clone()], &b[of_b]);
            }
        }
    }
    sum
}

/// Noise with stretches of silence of every order of length.
fn patchy(seed: u64, frames: usize) -> Vec<f32> {
    let (mut samples, mut random) = (noise(seed, frames), fastrand::Rng::with_seed(seed));
    for _ in 0..random.usize(0..6) {
        let (start, longest) = (random.usize(200..frames), 1 << random.usize(4..15));
        samples[start..frames.min(start + random.usize(..longest))].fill(0.0);
    }
    samples
}

/// Triggers need a low frame between them.
fn cuts(frames: usize) -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec((0..frames / 2).prop_map(|half| 2 * half + 1), 0..6)
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_cuts_at_any_block_size_give_the_sum_of_the_events(
        seed in 0..1_000_000_u64,
        cuts in [cuts(50_000), cuts(50_000)],
        max_frames in prop_oneof![700..3_000_usize, 3_000..60_000_usize],
        block in prop_oneof![Just(1_usize), Just(64), 2..1_100_usize],
        independent: bool,
    ) {
        let (a, b, both) = (patchy(seed, 50_000), patchy(seed + 1, 50_000), cuts.concat());
        let cuts = [&cuts[0][..], &cuts[1]];
        let output = play([&a, &b], cuts, block, |_| Settings { independent, ..plain(max_frames) });
        let expected = reference([&a, &b], if independent { cuts } else { [&both, &both] }, max_frames);
        assert_exact(&output, &expected, block);
    }

    #[test]
    fn no_mode_depends_on_the_block_size(
        seed in 0..1_000_000_u64,
        cuts in [cuts(20_000), cuts(20_000)],
        block in 1..1_100_usize,
        max_events in 0..4_usize,
        normalize in prop::sample::select(&[Normalize::Off, Normalize::Amount, Normalize::Automatic]),
        independent: bool,
        hold in prop::sample::select(&[None, None, Some(Side::A), Some(Side::B)]),
    ) {
        let (a, b) = (patchy(seed, 20_000), patchy(seed + 1, 20_000));
        let settings = Settings { max_frames: 6_000, max_events, normalize, independent, hold };
        let [usual, other] = [64, block].map(|block| play([&a, &b], [&cuts[0], &cuts[1]], block, |_| settings));
        let peak = usual.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        prop_assert!(peak > 0.0 && usual.iter().zip(other).all(|(usual, other)| (usual - other).abs() < 1e-5 * peak));
    }
}

#[test]
fn the_largest_partitions_are_exact_with_segments_of_unequal_length() {
    let (a, b) = (noise(1, 500_000), noise(2, 500_000));
    let cuts = [&[100_001, 310_000][..], &[270_003]];
    let output = play([&a, &b], cuts, 64, |_| Settings { independent: true, ..plain(500_000) });
    assert_exact(&output, &reference([&a, &b], cuts, 500_000), "long");
}

#[test]
fn impulses_on_both_sides_of_every_edge_meet_once() {
    let edges = [128, 1_024, 8_192, 65_536].into_iter().flat_map(|edge| [edge - 1, edge]);
    let impulses = deltas(140_000, &edges.chain([0]).collect::<Vec<_>>());
    let output = play([&impulses, &impulses], [&[], &[]], 64, |_| plain(140_000));
    assert_exact(&output, &convolve(&impulses, &impulses), "edges");
}

#[test]
fn segments_of_a_few_frames_are_exact() {
    let (a, b) = (noise(1, 600), noise(2, 600));
    for max_frames in [1, 2, 3, 63, 64, 65, 127, 128, 129, 193] {
        let output = play([&a, &b], [&[], &[]], 64, |_| plain(max_frames));
        assert_exact(&output, &reference([&a, &b], [&[], &[]], max_frames), max_frames);
    }
}

#[test]
fn a_held_segment_is_a_fixed_kernel_until_it_is_released() {
    let (live, kernel) = (noise(1, 60_000), noise(2, 60_000));
    let mut expected = vec![0.0; 60_000];
    add_event(&mut expected, 0, &live[..1_000], &kernel[..1_000]);
    add_event(&mut expected, 1_000, &live[1_000..40_000], &kernel[1_000..10_001]);
    add_event(&mut expected, 40_000, &live[40_000..52_000], &kernel[40_000..52_000]);
    add_event(&mut expected, 52_000, &live[52_000..], &kernel[52_000..]);
    for (side, inputs) in [(Side::A, [&kernel[..], &live]), (Side::B, [&live, &kernel])] {
        let settings = |frame| Settings { hold: (3_200..40_000).contains(&frame).then_some(side), ..plain(12_000) };
        assert_exact(&play(inputs, [&[1_000, 10_001, 15_000], &[22_222]], 64, settings), &expected, side);
    }
}

#[test]
fn hold_waits_for_a_segment_with_sound() {
    let (a, b) = (noise(1, 9_000), deltas(9_000, &[2_010]));
    let output = play([&a, &b], [&[], &[]], 64, |_| Settings { hold: Some(Side::B), ..plain(1_000) });
    let mut expected = vec![0.0; 9_000];
    add_event(&mut expected, 2_000, &a[2_000..], &b[2_000..3_000]);
    assert_exact(&output, &expected, "held");
}

#[test]
fn past_the_limit_the_oldest_event_fades_out() {
    let (ones, cuts) = (vec![1.0; 16_000], [8_000, 10_000]);
    let output = play([&ones, &ones], [&cuts, &[]], 64, |_| Settings { max_events: 1, ..plain(16_000) });
    let mut expected = vec![0.0; 16_000];
    add_event(&mut expected, 0, &ones[..8_000], &ones[..8_000]);
    for (frame, sample) in expected[10_000..].iter_mut().enumerate() {
        *sample *= (1.0 - frame as f64 / 480.0).max(0.0);
    }
    add_event(&mut expected, 8_000, &ones[..2_000], &ones[..2_000]);
    add_event(&mut expected, 10_000, &ones[..6_000], &ones[..6_000]);
    assert_exact(&output, &expected, "faded");
}

#[test]
fn lowering_the_limit_fades_any_number_of_events_alike() {
    let (a, b) = (noise(1, 12_000), noise(2, 12_000));
    let cuts: Vec<usize> = (1..=100).map(|cut| 50 * cut).collect();
    let [all, newest, lowered] = [usize::MAX, 0, 6_400].map(|from_frame| {
        let max_events = |frame| if frame < from_frame { 128 } else { 0 };
        let settings = |frame| Settings { independent: true, max_events: max_events(frame), ..plain(12_000) };
        play([&a, &b], [&cuts, &[]], 64, settings)
    });
    let blend = |frame: usize| {
        let gain = (1.0 - (frame - 6_400) as f32 / 480.0).max(0.0);
        f64::from(newest[frame] + gain * (all[frame] - newest[frame]))
    };
    assert_exact(&lowered[6_400..], &(6_400..12_000).map(blend).collect::<Vec<_>>(), "lowered");
}

#[test]
fn silent_events_push_out_no_others() {
    let (a, mut b) = (noise(1, 16_000), noise(2, 16_000));
    b[8_000..].fill(0.0);
    let cuts = [8_000, 9_000, 10_000];
    let output = play([&a, &b], [&cuts, &[]], 64, |_| Settings { max_events: 1, ..plain(16_000) });
    assert_exact(&output, &reference([&a, &b], [&cuts, &cuts], 16_000), "kept");
}

#[test]
fn a_change_of_normalisation_does_not_click() {
    let steady = vec![0.03125; 60_000];
    let modes = [Normalize::Amount, Normalize::Automatic];
    let settings = |frame: usize| Settings { normalize: modes[frame / 6_400 % 2], ..Settings::new(4_800) };
    let output = play([&steady, &steady], [&[], &[]], 64, settings);
    assert!((output[6_000] - 0.5).abs() < 1e-5 && (0.01..0.05).contains(&output[12_000]));
    assert!(largest_jump(&output[1_000..]) < 1e-3);
}
