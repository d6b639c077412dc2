use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vep_engine::{Curve, Exchange, Fade, Grid, Setup};

fn ones(frames: usize) -> [Vec<f32>; 1] {
    [vec![1.0; frames]]
}

#[test]
fn the_first_partition_follows_the_curve_from_the_next_block() {
    for (block, curve) in [(64, Curve::Linear), (1, Curve::Linear), (48, Curve::EqualPower), (64, Curve::EqualPower)] {
        let (grid, at) = (Grid::new(block), 960);
        let changes = [(0, &kernel(grid, &[[1.0]])), (at, &kernel(grid, &[[-0.5]]))];
        let exchange = Exchange { fade: Fade { frames: 1000, curve }, ring_out: false };
        let gain = |position: f64| {
            if curve == Curve::Linear { position } else { (position * std::f64::consts::FRAC_PI_2).sin() }
        };
        let positions = (1..=3000_usize).map(|frame| (frame.saturating_sub(at) as f64 / 1000.0).min(1.0));
        let expected: Vec<f64> = positions.map(|position| gain(1.0 - position) - 0.5 * gain(position)).collect();
        assert_exact(&play_changes(setup(grid, 1, 1), &ones(3000), &changes, exchange)[0], &expected, (block, curve));
    }
}

#[test]
fn an_identical_kernel_changes_no_bit() {
    let (grid, input, response) = (Grid::new(64), noises(1, 1, 60_000), noises(2, 1, 30_000));
    let (first, twin) = (kernel(grid, &response), kernel(grid, &response));
    let undisturbed = play_one(setup(grid, 1, 1), &input, &first);
    for (curve, ring_out) in [(Curve::Linear, false), (Curve::EqualPower, false), (Curve::Linear, true)] {
        let exchange = Exchange { fade: Fade { frames: 2400, curve }, ring_out };
        assert!(play_changes(setup(grid, 1, 1), &input, &[(0, &first), (32_000, &twin)], exchange) == undisturbed);
    }
}

#[test]
fn fades_between_equal_responses_cancel_in_every_stage() {
    let (grid, input, response) = (Grid::new(64), noises(1, 1, 90_000), noises(2, 1, 40_000));
    let sources = [kernel(grid, &response), taps(&response), taps(&response)];
    let output = play(setup(grid, 1, 1), &input, |frame, player| {
        player.set_source(Some(&sources[frame / 64 % 3]), crossfade(9_000)).unwrap();
    });
    assert_exact(&output[0], &convolve(&input[0], &response[0]), "three layers");
}

#[test]
fn a_new_source_in_every_block_gives_no_click_and_ends_on_the_last() {
    let grid = Grid::new(64);
    // On a constant input the output is the sum of the taps, so every jump is the fades'.
    let response =
        |n: usize| deltas(20_000, &[0, 3_000, 19_999]).iter().map(|tap| tap * (n % 7) as f32 / 6.0).collect::<Vec<_>>();
    let sources: Vec<_> = (0..7).map(|n| kernel(grid, &[response(n)])).collect();
    let output = play(setup(grid, 1, 1), &ones(80_000), |frame, player| {
        let index =
            if (25_000..50_000).contains(&frame) { frame / 64 * 3 % 7 } else { 2 + usize::from(frame > 25_000) };
        player.set_source(Some(&sources[index]), crossfade(2400)).unwrap();
    });
    assert!(largest_jump(&output[0][21_000..]) < 3.0 * 2.0 / 2400.0);
    assert_exact(&output[0][79_000..], &[1.5; 1000], "the last");
}

#[test]
fn a_quick_change_does_not_wait_for_slow_fades() {
    let grid = Grid::new(64);
    let sources = [1.0, 2.0, 3.0, 4.0].map(|gain| kernel(grid, &[[gain]]));
    let output = play(setup(grid, 1, 1), &ones(12_800), |frame, player| {
        let index = (frame / 3200).min(3);
        player.set_source(Some(&sources[index]), crossfade(if index < 3 { 480_000 } else { 640 })).unwrap();
    });
    assert_exact(&output[0][9_600 + 2 * 640..], &[4.0; 1920], "after the quick change");
}

#[test]
fn no_source_fades_every_partition_to_silence_at_once() {
    let (grid, input) = (Grid::new(64), noises(1, 1, 150_000));
    let source = kernel(grid, &noises(2, 1, 100_000));
    let output = play(setup(grid, 1, 1), &input, |frame, player| {
        player.set_source((frame < 128_000).then_some(&source), crossfade(640)).unwrap();
    });
    assert!(output[0][128_000..128_600].iter().all(|&sample| sample != 0.0));
    assert!(output[0][128_640..].iter().all(|&sample| sample == 0.0));
}

#[test]
fn a_source_that_comes_late_fades_in() {
    let grid = Grid::new(64);
    let output = play_changes(setup(grid, 1, 1), &ones(3000), &[(640, &kernel(grid, &[[1.0]]))], crossfade(1000));
    let expected: Vec<f64> =
        (1..=3000_usize).map(|frame| (frame.saturating_sub(640) as f64 / 1000.0).min(1.0)).collect();
    assert_exact(&output[0], &expected, "late");
}

#[test]
fn history_outlasts_idleness_and_reaches_as_far_as_the_longest_source() {
    let (grid, long) = (Grid::new(64), noises(1, 1, 100_000));
    let mut input = noise(2, 5_000);
    input.resize(110_000, 0.0);
    let (first, short, last) = (kernel(grid, &noises(3, 1, 100_000)), kernel(grid, &[[1.0]]), kernel(grid, &long));
    let changes = [(0, &first), (64, &short), (51_200, &last)];
    let output = play_changes(setup(grid, 1, 1), std::slice::from_ref(&input), &changes, crossfade(100));
    assert_exact(&output[0][85_000..], &convolve(&input, &long[0])[85_000..], "woken");
}

#[test]
fn a_longer_source_than_the_history_reaches_gives_no_click() {
    let grid = Grid::new(64);
    let input: Vec<f32> = (0..220_000).map(|frame| (frame as f32 * 0.01).sin()).collect();
    let (short, echo) = (kernel(grid, &[[1.0]]), kernel(grid, &[deltas(96_001, &[96_000])]));
    let output = play_changes(setup(grid, 1, 1), &[input], &[(0, &short), (100_032, &echo)], crossfade(2400));
    assert!(largest_jump(&output[0]) < 0.011, "{}", largest_jump(&output[0]));
    assert!(largest_jump(&output[0][200_000..]) > 0.009, "the echo never comes");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn after_any_exchanges_the_whole_input_meets_the_last_source(
        block in prop::sample::select(vec![7, 16, 48, 64, 512]),
        shapes in prop::collection::vec((prop_oneof![1..2_000_usize, 1..50_000_usize], 0..3_usize, any::<bool>(), 1..20_000_usize), 2..5),
        fade in 0..5_000_usize, phase in 0..1000_usize,
    ) {
        let grid = Grid::new(block);
        let (mut at, mut changes, mut last) = (0, Vec::new(), Vec::new());
        for (seed, &(frames, routing, lazy, gap)) in shapes.iter().enumerate() {
            last = noises(seed as u64, 1 << routing, frames);
            changes.push((at, if lazy { taps(&last) } else { kernel(grid, &last) }));
            at += gap.next_multiple_of(block);
        }
        let longest = shapes.iter().map(|shape| shape.0).max().unwrap();
        let settled = at + 2 * fade + longest + 2 * block + 200;
        let input = noises(9, 2, settled + 5_000);
        let output = play(Setup { phase, ..setup(grid, 2, 2) }, &input, |frame, player| {
            player.set_reach(longest);
            if let Some((_, source)) = changes.iter().find(|(at, _)| *at == frame) {
                player.set_source(Some(source), crossfade(fade)).unwrap();
            }
        });
        let expected = match last.len() {
            4 => sum([convolve(&input[0], &last[1]), convolve(&input[1], &last[3])]),
            channels => convolve(&input[1], &last[channels - 1]),
        };
        assert_exact(&output[1][settled..], &expected[settled..], "settled");
    }
}
