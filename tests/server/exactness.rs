//! VEPConvolution against the double-precision reference, sample for sample and with no delay.

use crate::rig::{EXACT_DB, convolution, load, render, render_each};
use vep_harness::{
    Options, Score, Server, assert_close, convolve, decaying_noise, impulse, mix, msg, noise, peak, vep, widen,
};

#[test]
fn every_tap_is_heard_at_any_length() {
    let responses = [1, 2, 63, 64, 65, 513, 4096, 32_769, 131_072].map(|frames| noise(frames as u64, frames));
    let input = noise(0, 20_000);
    for (output, response) in render_each(Options::default(), &input, &responses, 152_000).iter().zip(&responses) {
        assert_close(output, &convolve(&input, response), EXACT_DB);
    }
}

#[test]
fn a_minute_long_kernel_is_exact() {
    let (input, response) = (noise(1, 70_000), noise(2, 60 * 48_000));
    let expected = convolve(&input, &response);
    assert_close(&render_each(Options::default(), &input, &[response], expected.len() + 1000)[0], &expected, EXACT_DB);
}

#[test]
fn every_block_size_is_exact() {
    let mut sizes: Vec<_> = (0..=10).map(|power| 1 << power).collect();
    if Server::from_environment() == Server::Supernova {
        sizes.extend([48, 735]);
    }
    let (input, responses) = (noise(1, 15_000), [noise(2, 20_000), impulse(255, 256), impulse(256, 257), vec![1.0]]);
    let expected = responses.each_ref().map(|response| convolve(&input, response));
    for block_frames in sizes {
        println!("block {block_frames}");
        let outputs = render_each(Options::default().block_frames(block_frames), &input, &responses, 36_000);
        outputs.iter().zip(&expected).for_each(|(output, expected)| assert_close(output, expected, EXACT_DB));
    }
}

#[test]
fn taps_beside_every_partition_edge_come_out_once_and_in_place() {
    // Every edge of every plan is a multiple of the block.
    let mut response = noise(1, 200_001);
    for (frame, tap) in response.iter_mut().enumerate() {
        *tap = if (frame + 1) % 64 < 2 { 1.0 + *tap / 2.0 } else { 0.0 };
    }
    let last_tap_alone = impulse(200_000, 200_001);
    let responses = [response, last_tap_alone];
    for (output, response) in render_each(Options::default(), &[1.0], &responses, 270_000).iter().zip(&responses) {
        let differences: Vec<_> = output.iter().enumerate().map(|(n, x)| x - response.get(n).unwrap_or(&0.0)).collect();
        assert!(peak(&differences) < 1e-6, "{}", peak(&differences));
    }
}

#[test]
fn a_kernel_of_one_half_gives_half_within_rounding() {
    let input = noise(1, 5000);
    let half: Vec<_> = input.iter().map(|sample| sample / 2.0).collect();
    assert_close(&render_each(Options::default(), &input, &[vec![0.5]], 5000)[0], &widen(&half), EXACT_DB);
}

/// `route` gives the kernel's channel that leads from an input to an output.
fn assert_routing(inputs: usize, outputs: usize, channels: usize, route: impl Fn(usize, usize) -> Option<usize>) {
    println!("{inputs} inputs, {outputs} outputs, {channels} channels");
    let input: Vec<_> = (0..inputs).map(|seed| noise(seed as u64, 3000)).collect();
    let response: Vec<_> = (0..channels).map(|seed| decaying_noise(100 + seed as u64, 5000)).collect();
    for (o, output) in render(Options::default(), &input, &response, outputs, 8200).iter().enumerate() {
        let expected = mix((0..inputs).filter_map(|i| Some(convolve(&input[i], &response[route(i, o)?]))));
        assert_close(output, &expected, EXACT_DB);
    }
}

#[test]
fn a_channel_for_each_pair_is_a_full_matrix() {
    for (inputs, outputs) in [(1, 1), (1, 2), (2, 1), (2, 2), (3, 5), (1, 16), (16, 2), (16, 16)] {
        assert_routing(inputs, outputs, inputs * outputs, |i, o| Some(i * outputs + o));
    }
}

#[test]
fn equal_counts_lead_each_input_to_its_own_output() {
    for count in [2, 3, 16] {
        assert_routing(count, count, count, |i, o| (i == o).then_some(i));
        assert_routing(count, count, 1, |i, o| (i == o).then_some(0));
    }
}

#[test]
fn one_input_and_one_channel_sound_on_every_output() {
    for outputs in [2, 16] {
        assert_routing(1, outputs, 1, |_, _| Some(0));
    }
}

#[test]
fn true_stereo_is_ll_lr_rl_rr() {
    let (input, response) = ([impulse(0, 101), impulse(100, 101)], [1, 2, 3, 4].map(|frame| impulse(frame, 5)));
    let output = render(Options::default(), &input, &response, 2, 200);
    let heard = |channel: usize| (0..200).filter(|&frame| output[channel][frame].abs() > 1e-6).collect::<Vec<_>>();
    assert_eq!([heard(0), heard(1)], [[1, 103], [2, 104]]);
}

#[test]
fn a_hesuvi_file_brings_its_own_routing() {
    // The channels for the left and right ear of FL, FR, FC, LFE (as the centre), RL, RR, SL and SR.
    const EARS: [[usize; 2]; 8] = [[0, 1], [8, 7], [6, 13], [6, 13], [4, 5], [12, 11], [2, 3], [10, 9]];
    let input: Vec<_> = (0..8).map(|seed| noise(seed, 2000)).collect();
    let response: Vec<_> = (0..14).map(|seed| decaying_noise(100 + seed, 1000)).collect();
    let mut score = Score::default();
    let path = score.wav("headphones.wav", &response);
    score.input(&input).send(vep!("read", 1, path, "layout", "hesuvi")).play(&convolution(8, 2), 1000, &[]);
    for (ear, output) in score.render(2, 3000).output.iter().enumerate() {
        let expected = mix(input.iter().zip(EARS).map(|(input, ears)| convolve(input, &response[ears[ear]])));
        assert_close(output, &expected, EXACT_DB);
    }
}

#[test]
fn units_in_a_parallel_group_sound_as_in_series() {
    let (input, def) = (noise(1, 30_000), convolution(1, 1));
    let responses: Vec<_> = (0..4).map(|seed| noise(10 + seed, 40_000)).collect();
    let [series, parallel] = ["/g_new", "/p_new"].map(|new_group| {
        let mut score = Score::default();
        score.input(&[&input]).send(def.receive()).send(msg!(new_group, 2, 1, 0));
        responses.iter().enumerate().for_each(|(id, response)| load(&mut score, 0, id, &[response]));
        for unit in 0..8 {
            score.send(def.synth_in(2, 1000 + unit, &[("kernel", (unit % 4) as f32), ("out", unit as f32)]));
        }
        score.render(8, 70_000).output
    });
    assert!(series == parallel);
    assert_close(&parallel[7], &convolve(&input, &responses[3]), EXACT_DB);
}
