use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vep_engine::memory::Shared;
use vep_engine::{Grid, Isa, Kernel, Ladder, Player, Route, RoutingError, Setup, Source, fir};

#[test]
fn every_block_size_is_exact_with_no_delay() {
    let (input, response) = (noises(1, 1, 40_000), noises(2, 1, 20_000));
    let expected = convolve(&input[0], &response[0]);
    for block in [1, 2, 3, 8, 16, 32, 48, 64, 100, 128, 256, 512, 735, 1024, 4096, 5000, 16_384] {
        let grid = Grid::new(block);
        for source in [kernel(grid, &response), taps(&response)] {
            assert_exact(&play_one(setup(grid, 1, 1), &input, &source)[0], &expected, block);
        }
    }
}

#[test]
fn every_instruction_set_is_exact_at_every_partition_size() {
    let (input, response) = (noises(3, 1, 200_000), noises(4, 1, 140_000));
    let expected = convolve(&input[0], &response[0]);
    for isa in Isa::available() {
        println!("testing {}", isa.name());
        for block in [16, 48] {
            let grid = Grid::new(block).with_isa(isa);
            let kernel = Kernel::with_ladder(grid, &response, None, Ladder::Doubling { largest: usize::MAX }).unwrap();
            assert_eq!(kernel.plan().spans().last().unwrap().size, 32_768);
            let output = play_one(setup(grid, 1, 1), &input, &Source::Kernel(Shared::on_heap(kernel)));
            assert_exact(&output[0], &expected, (isa, block));
        }
    }
}

#[test]
fn a_tap_on_either_side_of_every_partition_edge_comes_out_once() {
    let frames = 150_001;
    for block in [1, 64, 735] {
        let grid = Grid::new(block);
        let plan = Kernel::new(grid, &[noise(1, frames)], None).unwrap().plan().clone();
        let edges = plan.spans().iter().flat_map(|span| (0..span.partitions).map(|n| span.first_tap + n * span.size));
        let taps: Vec<usize> =
            edges.flat_map(|edge| [edge.saturating_sub(1), edge]).chain([255, 256, frames - 1]).collect();
        let (response, input) = (deltas(frames, &taps), deltas(frames + 5_000, &[77]));
        let output = play_one(setup(grid, 1, 1), std::slice::from_ref(&input), &kernel(grid, &[&response]));
        assert_exact(&output[0], &convolve(&input, &response), block);
    }
}

#[test]
fn every_line_of_the_routing_table_holds() {
    let grid = Grid::new(64);
    type Wiring = fn(usize, usize) -> Option<usize>;
    let lines: [(usize, usize, usize, Wiring); 5] = [
        (3, 2, 6, |input, output| Some(input * 2 + output)),
        (1, 3, 3, |_, output| Some(output)),
        (3, 3, 3, |input, output| (input == output).then_some(input)),
        (3, 3, 1, |input, output| (input == output).then_some(0)),
        (1, 3, 1, |_, _| Some(0)),
    ];
    for (inputs, outputs, channels, wiring) in lines {
        let (input, response) = (noises(5, inputs, 30_000), noises(6, channels, 20_000));
        let actual = play_one(setup(grid, inputs, outputs), &input, &kernel(grid, &response));
        for (output, actual) in actual.iter().enumerate() {
            let cells =
                (0..inputs).filter_map(|index| Some(convolve(&input[index], &response[wiring(index, output)?])));
            assert_exact(actual, &sum(cells), (inputs, outputs, channels, output));
        }
    }
    let refusal =
        Player::new(setup(grid, 2, 3)).unwrap().set_source(Some(&kernel(grid, &noises(1, 2, 9))), crossfade(0));
    assert_eq!(refusal, Err(RoutingError { inputs: 2, outputs: 3, channels: 2, own: None }));
}

#[test]
fn own_routes_win_and_those_past_the_counts_are_unused() {
    let (input, response) = (noises(7, 2, 30_000), noises(8, 2, 9_000));
    let routes = [(1, 0, 0), (0, 1, 1), (0, 0, 1), (5, 0, 0), (0, 5, 0)].map(|(input, output, channel)| Route {
        input,
        output,
        channel,
    });
    for grid in [Grid::new(64), Grid::new(48)] {
        let source = Source::Kernel(Shared::on_heap(Kernel::new(grid, &response, Some(&routes)).unwrap()));
        let actual = play_one(setup(grid, 2, 3), &input, &source);
        assert_exact(&actual[0], &sum([convolve(&input[1], &response[0]), convolve(&input[0], &response[1])]), 0);
        assert_exact(&actual[1], &convolve(&input[0], &response[1]), 1);
        assert!(actual[2].iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn input_that_is_not_finite_counts_as_silence() {
    let (grid, response) = (Grid::new(64), noises(1, 1, 5_000));
    let (mut dirty, mut clean) = (noises(2, 1, 10_000), noises(2, 1, 10_000));
    for (frame, value) in [(100, f32::NAN), (700, f32::INFINITY), (701, f32::NEG_INFINITY), (3000, f32::MAX)] {
        (dirty[0][frame], clean[0][frame]) = (value, 0.0);
    }
    let source = kernel(grid, &response);
    let output = play(setup(grid, 1, 1), &dirty, |frame, player| {
        player.set_source(Some(&source), crossfade(0)).unwrap();
        assert_eq!(player.had_bad_input(), frame > 100);
    });
    assert_exact(&output[0], &convolve(&clean[0], &response[0]), "mended");
}

#[test]
fn a_player_is_idle_from_the_end_of_its_tail_even_under_denormals() {
    let grid = Grid::new(64);
    let mut input = noise(1, 640);
    input.resize(20_000, 1e-40);
    let source = kernel(grid, &[noise(2, 6_400)]);
    play(setup(grid, 1, 1), &[input], |frame, player| {
        player.set_source(Some(&source), crossfade(0)).unwrap();
        assert_eq!(player.is_idle(), frame == 0 || frame >= 640 + 6_400, "at {frame}");
    });
}

/// Noise with random stretches of silence.
fn patchy(seed: u64, frames: usize) -> Vec<f32> {
    let (mut samples, mut random) = (noise(seed, frames), fastrand::Rng::with_seed(seed));
    for _ in 0..random.usize(..5) {
        let start = random.usize(1..=frames);
        samples[start..random.usize(start..=frames)].fill(0.0);
    }
    samples
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_shape_with_any_silences_is_exact(
        block in prop_oneof![1..200_usize, (4..11_u32).prop_map(|bits| 1 << bits)],
        frames in prop_oneof![1..100_usize, 1..3_000_usize, 1..40_000_usize],
        inputs in 1..3_usize, outputs in 1..3_usize, phase in 0..1000_usize, seed in 0..1000_u64, lazy: bool,
    ) {
        let grid = Grid::new(block);
        let input: Vec<_> = (0..inputs as u64).map(|n| patchy(seed + n, 3 * frames + 9_000)).collect();
        let response: Vec<_> = (0..(inputs * outputs) as u64).map(|n| patchy(seed + 9 + n, frames)).collect();
        let source = if lazy { taps(&response) } else { kernel(grid, &response) };
        let actual = play_one(Setup { phase, ..setup(grid, inputs, outputs) }, &input, &source);
        for (output, actual) in actual.iter().enumerate() {
            assert_exact(actual, &sum((0..inputs).map(|n| convolve(&input[n], &response[n * outputs + output]))), output);
        }
    }

    #[test]
    fn fir_follows_its_formula(frames in 1..200_usize, count in 1..40_usize) {
        let (input, taps) = (noise(1, frames + count - 1), noise(2, count));
        let mut output = vec![8.0; frames];
        fir(&mut output, &input, &taps);
        let product = |frame: usize| (0..count).map(|k| f64::from(taps[k]) * f64::from(input[frame + k])).sum::<f64>();
        assert_exact(&output, &(0..frames).map(|frame| 8.0 + product(frame)).collect::<Vec<_>>(), "fir");
    }
}
