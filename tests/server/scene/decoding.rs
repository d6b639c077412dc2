//! VEPAmbiBinaural.

use super::*;
use crate::rig::{EXACT_DB, load};
use vep_harness::{Score, assert_close, convolve, decaying_noise, mix, msg, noise, peak, vep};

const DIRECTION: [f64; 2] = [-75.0, 20.0];
const HEAD: [f64; 3] = [40.0, -25.0, 70.0];

fn filters(count: usize, frames: usize) -> Vec<Vec<f32>> {
    (0..count).map(|seed| decaying_noise((count + seed) as u64, frames)).collect()
}

/// The same decoder, with the right ear spelt out.
fn in_pairs(left: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let signs = (0..8).flat_map(|n| (-n..=n).map(|m| if m < 0 { -1.0 } else { 1.0 }));
    left.iter()
        .zip(signs)
        .flat_map(|(left, sign)| [left.clone(), left.iter().map(|tap| sign * tap).collect()])
        .collect()
}

fn synth(order: usize, format: usize) -> SynthDef {
    let mut def = SynthDef::new(&format!("scene-{order}-{format}"));
    let (input, bus) = (def.input(1), def.control("out", 0.0));
    let scene = pan(&mut def, order, input, signals![DIRECTION[0], DIRECTION[1]], format);
    let ears = decode(&mut def, &scene, signals![HEAD[0], HEAD[1], HEAD[2]], format);
    def.output_at(bus, ears);
    def
}

/// What `synth` is to give.
fn heard(source: &[f32], order: usize, pairs: &[Vec<f32>]) -> [Vec<f64>; 2] {
    [0, 1].map(|ear| {
        let harmonics = gains(order, AMBIX, seen(DIRECTION, HEAD)).into_iter().zip(pairs.chunks(2));
        mix(harmonics.map(|(gain, pair)| convolve(source, &pair[ear]).iter().map(|sample| gain * sample).collect()))
    })
}

#[test]
fn it_decodes_the_turned_scene_in_every_format_and_arrangement() {
    // The order and format of the scene, and the channels of the decoder.
    let cases =
        [(1, FUMA, 8), (3, FUMA, 32), (2, N3D, 18), (7, AMBIX, 128), (3, N3D, 16), (1, AMBIX, 32), (5, N3D, 18)];
    let (mut score, source) = (Score::default(), noise(1, 1500));
    for (id, (order, format, channels)) in cases.into_iter().enumerate() {
        load(&mut score, 0, id, &filters(channels, 300));
        score.play(&synth(order, format), -1, &[("decoder", id as f32), ("out", 2.0 * id as f32)]);
    }
    let render = score.input(&[&source]).render(2 * cases.len(), 2000);
    for ((order, _, channels), ears) in cases.into_iter().zip(render.output.chunks(2)) {
        let pairs = if channels == 16 { in_pairs(&filters(16, 300)) } else { filters(channels, 300) };
        ears.iter().zip(heard(&source, order, &pairs)).for_each(|(ear, wanted)| assert_close(ear, &wanted, EXACT_DB));
    }
    let [line] = render.console.vep_lines()[..] else { panic!("{}", render.console) };
    assert!(line.contains("the scene has order 5, but decoder 6 only order 2"), "{line}");
    assert!(render.console.contains("vep note: VEPAmbiBinaural: decoder 5 has order 3, but the scene only order 1"));
}

#[test]
fn decoders_of_any_shape_follow_each_other_without_a_click_and_a_misfit_changes_nothing() {
    const TURN: usize = 6400;
    let decoders = [filters(32, 100), filters(32, 200), filters(16, 100), filters(50, 100), filters(3, 100)];
    let (mut score, source) = (Score::default(), vec![1.0; 6 * TURN]);
    score.input(&[&source]).play(&synth(3, AMBIX), NODE, &[("decoder", 0.0)]);
    for (id, decoder) in decoders.iter().enumerate() {
        load(&mut score, 0, id, decoder);
        score.at(id * TURN, msg!("/n_set", NODE, "decoder", id));
    }
    let render = score.at(5 * TURN, vep!("free", 4)).render(2, 6 * TURN);
    let sounding = [&decoders[0], &decoders[1], &in_pairs(&decoders[2]), &decoders[3], &decoders[3]];
    for (turn, pairs) in sounding.into_iter().enumerate() {
        let settled = turn * TURN + TURN / 2..(turn + 1) * TURN;
        for (ear, wanted) in render.output.iter().zip(heard(&source, 3, pairs)) {
            assert_close(&ear[settled.clone()], &wanted[settled.clone()], -110.0);
        }
    }
    let steps: Vec<_> = render.output[0][200..].windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(peak(&steps) < 0.002 * peak(&render.output[0]), "{}", peak(&steps));
    assert_eq!(peak(&render.output[0][5 * TURN + TURN / 2..]), 0.0, "freeing the id fades out");
    let [line] = render.console.vep_lines()[..] else { panic!("{}", render.console) };
    assert!(line.contains("kernel 4 is no Ambisonic decoder") && line.contains("it has 3"), "{line}");
}

#[test]
fn a_room_in_b_format_becomes_a_tracked_reverb_that_ends() {
    let (room, decoder, source) = (filters(4, 3000), filters(8, 100), noise(1, 500));
    let mut def = SynthDef::new("reverb");
    let input = def.input(1);
    let scene = def.ar("VEPConvolution", signals![2, 0, 0, 0, 0, input], 4);
    let ears = decode(&mut def, &scene, signals![90, 0, 0], FUMA);
    let done = def.kr("Done", ears[0], 1);
    let done = def.ar("K2A", done, 1);
    def.output(signals![ears, done]);
    let mut score = Score::default();
    load(&mut score, 0, 1, &decoder);
    load(&mut score, 0, 2, &room);
    let render = score.input(&[&source]).play(&def, NODE, &[]).render(3, 6400);
    render.console.assert_clean();
    // Looking left, the room's X is on the right and its Y ahead. The harmonics are W, Y, Z and X.
    let paths = [(0, 2f64.sqrt()), (1, -1.0), (3, 1.0), (2, 1.0)];
    let wanted = mix(paths.into_iter().zip(decoder.chunks(2)).map(|((channel, gain), pair)| {
        let wet: Vec<_> = convolve(&source, &room[channel]).iter().map(|sample| (gain * sample) as f32).collect();
        convolve(&wet, &pair[0])
    }));
    assert_close(&render.output[0], &wanted, EXACT_DB);
    assert_eq!([render.output[2][3400], render.output[2][6399]], [0.0, 1.0]);
}

#[test]
fn a_levelled_decoder_keeps_the_power_of_a_source_in_the_mean_over_directions() {
    // A single tap of its own for each filter makes an ear's power the sum of its taps' squares.
    let taps = Vec::from_iter((0..32).map(|channel| vep_harness::impulse(channel, 32)));
    let (mut score, order) = (Score::default(), 3);
    score.send(vep!("read", 1, score.wav("decoder.wav", &taps), "decoder", "ambix", "normalize", "loudness"));
    let render = score.send(vep!("write", 1, "levelled.wav")).send(vep!("query", 1)).render(1, 64);
    assert!(crate::rig::printed_field(&render.console, "loudness").abs() < 0.05, "{}", render.console);
    let levelled = vep_harness::read_wav(score.folder().join("levelled.wav")).0;
    let left = gains(order, AMBIX, DIRECTION).into_iter().zip(levelled.chunks(2));
    let power: f64 = left.map(|(gain, ears)| (gain * f64::from(peak(&ears[0]))).powi(2)).sum();
    assert!((10.0 * power.log10()).abs() < 0.1, "{power}");
}
