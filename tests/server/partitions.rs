//! Kernels of different ladders, and the key `maxPartition`.

use crate::rig::{EXACT_DB, convolution, load, printed_field};
use vep_harness::{Score, SynthDef, assert_close, convolve, impulse, msg, noise, signals, vep};

const CHANGE: usize = 153_600;
const FADE_FRAMES: usize = 2400;

fn decibels(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).log10()
}

/// A unit that goes from the first response to the second, beside one that goes the other way.
fn exchanged(input: &[f32], responses: [Vec<f32>; 2], controls: &[(&str, f32)]) -> Vec<Vec<f32>> {
    let mut score = Score::default();
    for (id, response) in responses.iter().enumerate() {
        load(&mut score, 0, id, &[response]);
    }
    for id in 0..2 {
        let controls = [controls, &[("kernel", id as f32), ("out", id as f32)]].concat();
        score.play(&convolution(1, 1), 1000 + id, &controls).at(CHANGE, msg!("/n_set", 1000 + id, "kernel", 1 - id));
    }
    let render = score.input(&[input]).render(2, input.len());
    render.console.assert_clean();
    render.output
}

#[test]
fn an_echo_that_two_kernels_share_plays_through_their_exchange() {
    let input = noise(1, CHANGE + 80_000);
    for output in exchanged(&input, [20_000, 400_000].map(|frames| impulse(12_000, frames)), &[]) {
        assert_close(&output, &convolve(&input, &impulse(12_000, 12_001)), EXACT_DB);
    }
}

#[test]
fn an_equal_power_fade_keeps_the_level_between_noises_of_equal_energy() {
    let input = noise(1, CHANGE + 80_000);
    let of_unit_energy = |frames: usize| {
        let taps = noise(frames as u64, frames);
        let norm = taps.iter().map(|tap| tap * tap).sum::<f32>().sqrt();
        taps.iter().map(|tap| tap / norm).collect()
    };
    let controls = [("equalPower", 1.0), ("maxLength", 3.0), ("fadeTime", 0.2)];
    for output in exchanged(&input, [20_000, 144_000].map(of_unit_energy), &controls) {
        let levels = output[CHANGE..].windows(4800).step_by(1200).map(|window| decibels(window) - decibels(&input));
        let furthest = levels.map(f32::abs).fold(0.0, f32::max);
        println!("the level moves by {furthest:.2} dB");
        assert!(furthest < 0.5);
    }
}

#[test]
fn a_small_largest_partition_makes_a_whole_exchange_quick() {
    let (input, responses) = (noise(1, CHANGE + 8000), [2, 3].map(|seed| noise(seed, 140_000)));
    let expected = responses.each_ref().map(|response| convolve(&input, response));
    let mut morph = SynthDef::new("morph");
    let inputs = signals![9, morph.control("index", 0.0), 0.05, morph.input(1)];
    let wet = morph.ar("VEPMorph", inputs, 1);
    morph.output_at(1, wet);
    for (asked, largest) in [(1, 64), (1000, 512)] {
        let mut score = Score::default();
        std::fs::create_dir(score.folder().join("rooms")).unwrap();
        for (id, response) in responses.iter().enumerate() {
            let path = score.wav(&format!("rooms/{id}.wav"), &[response]);
            score.send(vep!("read", id, path, "maxPartition", asked));
        }
        score.send(vep!("readSet", 9, "rooms", "maxPartition", asked)).send(vep!("query", 1));
        score.input(&[&input]).play(&convolution(1, 1), 1000, &[("kernel", 0.0)]).play(&morph, 1001, &[]);
        score.at(CHANGE, msg!("/n_set", 1000, "kernel", 1)).at(CHANGE, msg!("/n_set", 1001, "index", 1));
        let render = score.render(2, input.len());
        assert_eq!(printed_field(&render.console, "maxPartition"), largest as f64);
        let settled = CHANGE + 2 * largest + FADE_FRAMES;
        for output in &render.output {
            assert_close(&output[..CHANGE], &expected[0], EXACT_DB);
            assert_close(&output[settled..], &expected[1][settled..], EXACT_DB);
        }
    }
}

#[test]
fn a_largest_partition_that_is_too_small_is_raised_and_one_that_is_no_count_is_refused() {
    let mut score = Score::default();
    score.send(vep!("read", 1, score.wav("long.wav", &[impulse(0, 1_100_000)]), "maxPartition", 64));
    score.send(vep!("generate", 2, 1, "maxPartition", -64)).send(vep!("query", 1));
    let console = score.render(1, 64).console;
    assert!(console.contains("maxPartition is taken as 256"), "{console}");
    assert_eq!(printed_field(&console, "maxPartition"), 256.0);
    assert!(console.lines().any(|line| line.contains("maxPartition") && line.contains("whole number")), "{console}");
}

#[test]
fn a_morph_that_has_moved_is_exact_at_rest() {
    let (input, responses) = (noise(1, 90_000), [2, 3, 4].map(|seed| noise(seed, 9000)));
    let mut morph = SynthDef::new("morph");
    let index = morph.kr("Line", signals![0, 1.75, 0.4, 0], 1);
    let inputs = signals![9, index, 0.02, morph.input(1)];
    let wet = morph.ar("VEPMorph", inputs, 1);
    morph.output(wet);
    let mut score = Score::default();
    responses.iter().enumerate().for_each(|(id, response)| load(&mut score, 0, id, &[response]));
    score.send(vep!("makeSet", 9, 0, 0, 1, 1, 2, 2)).input(&[&input]).play(&morph, 1000, &[]);
    let blend: Vec<f32> = responses[1].iter().zip(&responses[2]).map(|(low, high)| 0.25 * low + 0.75 * high).collect();
    // The two entries play apart at first, and as one blend from half a second after the move.
    assert_close(&score.render(1, 90_000).output[0][30_000..], &convolve(&input, &blend)[30_000..], EXACT_DB);
}
