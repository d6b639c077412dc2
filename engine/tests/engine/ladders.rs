//! Exchanges between sources that hold the same taps in partitions of different sizes.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vep_engine::memory::Shared;
use vep_engine::{Convolver, Curve, Exchange, Fade, Grid, Kernel, Ladder, Setup, Source};

fn on_ladder(grid: Grid, channels: &[Vec<f32>], ladder: Ladder) -> Source {
    Source::Kernel(Shared::on_heap(Kernel::with_ladder(grid, channels, None, ladder).unwrap()))
}

fn decibels(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).log10()
}

#[test]
fn an_echo_that_two_kernels_share_plays_through_their_exchange() {
    let (grid, input) = (Grid::new(64), noises(1, 1, 200_000));
    let [short, long] = [20_000, 400_000].map(|frames| kernel(grid, &[deltas(frames, &[12_000])]));
    let expected = convolve(&input[0], &deltas(12_001, &[12_000]));
    for (fade, phase) in [(0, 0), (2400, 1), (30_000, 2)] {
        let changes = [(0, &short), (40_000, &long), (120_000, &short)];
        let output = play_changes(Setup { phase, ..setup(grid, 1, 1) }, &input, &changes, crossfade(fade));
        assert_exact(&output[0], &expected, fade);
    }
}

#[test]
fn an_equal_power_fade_keeps_the_level_between_noises_of_equal_energy() {
    const CHANGE: usize = 150_016;
    let input = noises(1, 1, CHANGE + 80_000);
    for (block, lengths) in [(64, [20_000, 144_000]), (64, [144_000, 300]), (32, [48_000, 9_000]), (8, [5_000, 70_000])]
    {
        let grid = Grid::new(block);
        let [old, new] = lengths.map(|frames| level_noise(grid, frames as u64, frames));
        let output = play(setup(grid, 1, 1), &input, |frame, player| {
            player.set_reach(144_000);
            player.set_source(Some(if frame < CHANGE { &old } else { &new }), EQUAL_POWER).unwrap();
        });
        for start in (CHANGE..input[0].len() - 4800).step_by(1200) {
            let level = decibels(&output[0][start..][..4800]) - decibels(&input[0]);
            assert!(level.abs() < 0.5, "{lengths:?}: {level:.2} dB at {start}");
        }
        let alone = play_one(setup(grid, 1, 1), &input, &new).remove(0);
        let settled = CHANGE + 65_536 + 9600;
        assert_exact(&output[0][settled..], &alone[settled..].iter().map(|&x| x.into()).collect::<Vec<_>>(), lengths);
    }
}

fn level_noise(grid: Grid, seed: u64, frames: usize) -> Source {
    let gain = (3.0 / frames as f32).sqrt();
    kernel(grid, &[noise(seed, frames).iter().map(|tap| tap * gain).collect::<Vec<_>>()])
}

const EQUAL_POWER: Exchange = Exchange { fade: Fade { frames: 9600, curve: Curve::EqualPower }, ring_out: false };

#[test]
fn the_level_holds_when_a_second_equal_power_change_follows_at_once() {
    let (grid, input) = (Grid::new(64), noises(1, 1, 230_000));
    let kernels = [(2, 20_000), (3, 144_000), (4, 144_000)].map(|(seed, frames)| level_noise(grid, seed, frames));
    let output = play(setup(grid, 1, 1), &input, |frame, player| {
        player.set_reach(144_000);
        let turn = [150_016, 150_080].partition_point(|&change| change <= frame);
        player.set_source(Some(&kernels[turn]), EQUAL_POWER).unwrap();
    });
    for start in (150_000..225_000).step_by(1200) {
        let level = decibels(&output[0][start..][..4800]) - decibels(&input[0]);
        assert!(level.abs() < 0.5, "{level:.2} dB at {start}");
    }
}

#[test]
fn a_fade_that_was_held_back_does_not_delay_the_next() {
    let grid = Grid::new(64);
    let (short, long) = (level_noise(grid, 2, 20_000), level_noise(grid, 3, 144_000));
    let echo = kernel(grid, &[deltas(101, &[100])]);
    // Faint input keeps the convolver awake, and 65,536 is a tick of every clock.
    let mut input = [vec![1e-20; 66_560]];
    input[0][66_048] = 1.0;
    let output = play(setup(grid, 1, 1), &input, |frame, player| {
        let (source, exchange) = match frame {
            ..65_536 => (&short, EQUAL_POWER),
            65_536 => (&long, EQUAL_POWER),
            _ => (&echo, crossfade(64)),
        };
        player.set_source(Some(source), exchange).unwrap();
    });
    assert!((output[0][66_148] - deltas(101, &[100])[100]).abs() < 1e-5, "{}", output[0][66_148]);
}

#[test]
fn an_exchange_is_whole_within_two_of_the_largest_partitions() {
    let (grid, input, responses) = (Grid::new(64), noises(1, 1, 60_000), [2, 3].map(|seed| noises(seed, 1, 40_000)));
    let expected = convolve(&input[0], &responses[1][0]);
    for largest in [64, 256, 1024] {
        let [old, new] = responses.each_ref().map(|response| on_ladder(grid, response, Ladder::UpTo { largest }));
        let output = play_changes(setup(grid, 1, 1), &input, &[(0, &old), (45_120, &new)], crossfade(100));
        let settled = 45_120 + 2 * largest + 100;
        assert_exact(&output[0][settled..], &expected[settled..], largest);
    }
}

#[test]
fn a_blend_is_the_weighted_sum_and_its_weights_glide() {
    let (grid, input, responses) = (Grid::new(64), noise(1, 64_000), [2, 3, 4].map(|seed| noises(seed, 1, 20_000)));
    let sources = responses.each_ref().map(|response| taps(response));
    let mut convolver = Convolver::new(setup(grid, 1, 1)).unwrap();
    let mut output = Vec::new();
    for (block, samples) in input.chunks(64).enumerate() {
        let (first, weight) = if block < 500 { (0, block as f32 / 500.0) } else { (1, 0.25) };
        let blend = [(&sources[first], 1.0 - weight), (&sources[first + 1], weight)];
        convolver.set_blend(&blend, Fade::linear(640)).unwrap();
        convolver.write(0, samples);
        convolver.process().unwrap();
        output.extend(convolver.output(0));
    }
    assert!(!convolver.is_fading());
    let weighted =
        |index: usize, weight: f64| convolve(&input, &responses[index][0]).iter().map(|x| x * weight).collect();
    assert_exact(&output[54_000..], &sum([weighted(1, 0.75), weighted(2, 0.25)])[54_000..], "at rest");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    /// The sources differ only in their ladders, so any tap that is missing or doubled for one frame shows.
    #[test]
    fn linear_fades_between_any_ladders_keep_every_tap(
        block in prop::sample::select(vec![7, 16, 48, 64, 512]),
        frames in prop_oneof![1..3_000_usize, 1..40_000_usize],
        changes in prop::collection::vec((any::<u16>(), 0..60_000_usize, prop_oneof![1..300_usize, 1..20_000_usize], 0..6_000_usize), 2..8),
        phase in 0..1000_usize,
    ) {
        let (grid, response) = (Grid::new(block), noises(1, 2, frames));
        let (mut at, mut sources) = (0, Vec::new());
        for &(bits, silence, gap, fade) in &changes {
            let sizes: Vec<usize> = (5..16).filter(|bit| bits >> bit & 1 == 1).map(|bit| 1 << bit).chain([2048]).collect();
            let padded: Vec<_> = response.iter().map(|taps| [taps, &vec![0.0; silence][..]].concat()).collect();
            let source = if bits % 4 == 0 { taps(&padded) } else { on_ladder(grid, &padded, Ladder::Sizes(&sizes)) };
            sources.push((at, source, fade / 1000 * 999));
            at += (gap + if at == 0 { frames } else { 0 }).next_multiple_of(block);
        }
        let input = noises(2, 1, at + frames + 8_000);
        let output = play(Setup { phase, ..setup(grid, 1, 2) }, &input, |frame, player| {
            if let Some((_, source, fade)) = sources.iter().find(|(at, ..)| *at == frame) {
                player.set_source(Some(source), crossfade(*fade)).unwrap();
            }
        });
        assert_exact(&output[1], &convolve(&input[0], &response[1]), "throughout");
    }
}
