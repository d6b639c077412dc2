//! VEPMorph's `equalPower` and `ringOut`.

use std::f64::consts::FRAC_PI_2;

use super::*;
use vep_harness::{INPUT_BUS, OscType, Sclang, assert_close, convolve, mix, noise, peak};

const FRAMES: usize = 6000;

pub fn switched_morph(outputs: usize) -> SynthDef {
    let mut def = SynthDef::new("switched-morph");
    let [set, index, fade_time, equal_power, ring_out] =
        [("set", SET as f32), ("index", 0.0), ("fadeTime", 0.02), ("equalPower", 0.0), ("ringOut", 0.0)]
            .map(|(name, default)| def.control(name, default));
    let inputs = signals![set, index, fade_time, def.input(1), equal_power, ring_out];
    let wet = def.ar("VEPMorph", inputs, outputs);
    def.special_index(2);
    def.output(&wet);
    def
}

/// A score whose set holds these mono responses at the indices 0, 1, 2, …
fn score_with(responses: &[Vec<f32>]) -> Score {
    let mut score = Score::default();
    std::fs::create_dir(score.folder().join("row")).unwrap();
    for (index, response) in responses.iter().enumerate() {
        score.wav(&format!("row/{index}.wav"), &[response]);
    }
    score.send(vep!("readSet", SET, "row"));
    score
}

fn rooms(count: u64) -> Vec<Vec<f32>> {
    (0..count).map(|seed| decaying_noise(seed + 10, FRAMES)).collect()
}

#[track_caller]
fn heard(score: &Score, frames: usize) -> Vec<f32> {
    let mut render = score.render(1, frames);
    render.console.assert_clean();
    render.output.remove(0)
}

#[test]
fn equal_power_blends_along_a_sine() {
    let (rooms, input) = (rooms(2), noise(1, 9000));
    let gains = [0.75, 0.25].map(|weight| f64::sin(weight * FRAC_PI_2));
    let weighted = |(room, gain): (&Vec<f32>, f64)| convolve(&input, room).iter().map(|it| it * gain).collect();
    let expected = mix(rooms.iter().zip(gains).map(weighted));
    for ring_out in [0.0, 1.0] {
        let mut score = score_with(&rooms);
        let controls = [("index", 0.25), ("equalPower", 1.0), ("ringOut", ring_out)];
        score.input(&[&input]).play(&switched_morph(1), NODE, &controls);
        assert_close(&heard(&score, input.len()), &expected, -120.0);
    }
}

#[test]
fn equal_power_keeps_the_level_of_unrelated_responses_through_a_jump() {
    // Delays make noise unrelated to itself.
    let delays: Vec<_> = (0..4).map(|delay| vep_harness::impulse(delay, 4)).collect();
    let input = noise(1, 48_000);
    for ring_out in [0.0, 1.0] {
        let mut score = score_with(&delays);
        let controls = [("index", 0.5), ("fadeTime", 0.8), ("equalPower", 1.0), ("ringOut", ring_out)];
        score.input(&[&input]).play(&switched_morph(1), NODE, &controls).at(4800, msg!("/n_set", NODE, "index", 2.5));
        let energy = |samples: &[f32]| samples.iter().map(|it| it * it).sum::<f32>();
        for (output, input) in heard(&score, input.len()).chunks(4800).zip(input.chunks(4800)) {
            let db = 10.0 * (energy(output) / energy(input)).log10();
            assert!(db.abs() < 0.4, "{db} dB with ringOut {ring_out}");
        }
    }
}

#[test]
fn with_ring_out_each_sample_meets_the_blend_of_its_own_time() {
    const STRETCH: usize = 1920;
    const FADE: usize = 960;
    // The blend plays first and last, so the switch is also thrown both ways while tails ring.
    let steps = [(0.0, 0, [1.0, 0.0, 0.0]), (1.25, 1, [0.0, 0.75, 0.25]), (2.0, 1, [0.0, 0.0, 1.0])];
    let steps = [&steps[..], &[(0.5, 1, [0.5, 0.5, 0.0]), (0.0, 0, [1.0, 0.0, 0.0])]].concat();
    let (rooms, input) = (rooms(3), noise(1, steps.len() * STRETCH));
    let mut score = score_with(&rooms);
    score.input(&[&input]).play(&switched_morph(1), NODE, &[]);
    for (number, (index, ring_out, _)) in steps.iter().enumerate() {
        score.at(number * STRETCH, msg!("/n_set", NODE, "index", index, "ringOut", ring_out));
    }
    let share = |room: usize, frame: usize| {
        let [old, new] = [(frame / STRETCH).saturating_sub(1), frame / STRETCH].map(|step| steps[step].2[room]);
        old + (new - old) * ((frame % STRETCH + 1) as f32 / FADE as f32).min(1.0)
    };
    let expected = mix(rooms.iter().enumerate().map(|(number, room)| {
        let own: Vec<_> = input.iter().enumerate().map(|(frame, sample)| sample * share(number, frame)).collect();
        convolve(&own, room)
    }));
    assert_close(&heard(&score, expected.len()), &expected, -120.0);
}

#[test]
fn a_sweep_through_more_responses_than_can_ring_stays_smooth_and_ends_with_the_set() {
    // Each passes a constant unchanged, and stays busy for long.
    let mut response = vec![0.0; 24_000];
    (response[0], response[23_999]) = (1.0, 1e-6);
    let mut score = score_with(&vec![response; 40]);
    score.input(&[[1.0; 24_000]]).play(&switched_morph(1), NODE, &[("ringOut", 1.0)]);
    for block in 0..250 {
        score.at(64 * block, msg!("/n_set", NODE, "index", block as f32 * 0.15));
    }
    score.at(19_200, vep!("free", SET));
    let output = heard(&score, 24_000);
    assert!(output[..19_200].iter().all(|sample| (sample - 1.0).abs() < 1e-4));
    assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 2.1 / 960.0));
    assert_eq!(peak(&output[20_300..]), 0.0);
}

#[test]
fn the_class_passes_each_switch_to_the_unit() {
    let sclang = Sclang::new().without_plugin();
    let script = format!(
        "SynthDef(\\morph, {{ |index = 0.5|
            var in = In.ar({INPUT_BUS});
            Out.ar(0, [VEPMorph.ar(in, {SET}, index, 1, 0, equalPower: true), VEPMorph.ar(in, {SET}, index, 1, 0, ringOut: 1)])
        }}).writeDefFile(\".\")"
    );
    sclang.run(&script).assert_clean();
    let def = std::fs::read(sclang.folder().join("morph.scsyndef")).unwrap();
    let mut score = score_with(&[vec![1.0; FRAMES], vec![0.0; FRAMES]]);
    score.input(&[[1.0]]).send(msg!("/d_recv", OscType::Blob(def))).send(SynthDef::new("morph").synth(NODE, &[]));
    let output = score.at(640, msg!("/n_set", NODE, "index", 1)).render(2, FRAMES).output;
    let samples = [output[0][0], output[0][FRAMES - 1], output[1][0], output[1][FRAMES - 1]];
    assert_close(&samples, &[0.5f64.sqrt(), 0.0, 0.5, 0.5], -100.0);
}
