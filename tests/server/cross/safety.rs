//! Whatever comes in, the output is finite, and right again afterwards.

use super::*;
use vep_harness::{assert_close, msg, peak};

#[test]
fn a_trigger_in_every_block_or_every_other_frame_is_exact() {
    let (a, b) = (noise(1, 9_600), noise(2, 9_600));
    for step in [64, 2] {
        let edges: Vec<usize> = (0..=9_600).step_by(step).collect();
        let output = render(&a, &b, Cuts::At(&edges[..edges.len() - 1], &[]), &[("normalize", 0.0)]);
        assert_close(&output, &events(&a, &b, &edges), -120.0);
    }
}

#[test]
fn a_storm_of_triggers_against_a_long_segment_stays_within_full_scale() {
    let (a, b) = (noise(1, RATE), noise(2, RATE));
    let cuts: Vec<usize> = (RATE / 2..RATE).step_by(2).collect();
    for normalize in [1.0, 2.0] {
        let controls = [("normalize", normalize), ("independent", 1.0), ("maxEvents", 1e9)];
        let loudest = peak(&render(&a, &b, Cuts::At(&cuts, &[]), &controls)[RATE / 2..]);
        assert!(loudest > 0.0 && loudest <= 1.0, "{loudest}");
    }
}

#[test]
fn silence_on_either_input_gives_exact_silence() {
    let (silence, sound) = (vec![0.0; RATE], noise(1, RATE));
    for (normalize, a, b) in [(0.0, &silence, &sound), (1.0, &sound, &silence), (2.0, &silence, &sound)] {
        assert_eq!(peak(&render(a, b, Cuts::Attacks, &[("normalize", normalize)])), 0.0);
    }
    assert_eq!(peak(&render(&silence, &silence, Cuts::Attacks, &[("normalize", 2.0)])), 0.0);
}

#[test]
fn samples_that_are_not_finite_count_as_silence_and_are_reported_once() {
    let (mut clean, b) = (noise(1, RATE), noise(2, RATE));
    let mut spoiled = clean.clone();
    for (frame, sample) in [0, 100, 9_000, 30_000].into_iter().zip(WILD) {
        (clean[frame], spoiled[frame]) = (0.0, sample);
    }
    for normalize in [0.0, 1.0, 2.0] {
        let controls = [("normalize", normalize)];
        let spoiled = score(Options::default(), &spoiled, &b, Cuts::Attacks, &controls).render(1, RATE);
        assert!(spoiled.output[0] == render(&clean, &b, Cuts::Attacks, &controls));
        assert!(
            matches!(spoiled.console.vep_lines()[..], [line] if line.contains("VEPCross")),
            "{}",
            &*spoiled.console
        );
    }
}

#[test]
fn arguments_out_of_range_are_safe() {
    let (a, b) = (noise(1, 3 * RATE), noise(2, 3 * RATE));
    let usual = [("maxLength", 1.5), ("maxEvents", 10.0), ("normalize", 0.0), ("independent", 0.0), ("hold", 0.0)];
    let mut score = score(Options::default(), &a, &b, Cuts::At(&[RATE, 2 * RATE], &[]), &[]);
    let mut random = fastrand::Rng::with_seed(6);
    for frame in (0..RATE / 2).step_by(64) {
        score.at(frame, msg!("/n_set", 1000, usual[random.usize(..usual.len())].0, WILD[random.usize(..WILD.len())]));
    }
    usual.iter().for_each(|&(name, value)| _ = score.at(RATE / 2, msg!("/n_set", 1000, name, value)));
    let output = score.render(1, 3 * RATE).output.remove(0);
    assert!(peak(&output).is_finite());
    assert_close(&output[2 * RATE..], &events(&a, &b, &[RATE, 2 * RATE, 3 * RATE])[2 * RATE..], -120.0);
}

#[test]
fn inputs_that_are_missing_wild_or_not_at_audio_rate_are_safe() {
    let mut def = SynthDef::new("odd");
    let (sound, number) = (def.input(1), def.control("number", 0.5));
    let mut outputs = def.ar("VEPCross", signals![number, 0.001953125, 0, 1.5, 10, 1], 1);
    for wild in WILD {
        let trigger = def.ar("VEPTransient", signals![sound, wild, wild, wild, wild], 1);
        outputs.extend(def.ar("VEPCross", signals![sound, sound, trigger, wild, wild, wild, wild, wild, wild], 1));
    }
    for class in ["VEPCross", "VEPTransient"] {
        outputs.extend(def.ar(class, signals![], 1));
        outputs.extend(def.ar(class, number, 1));
    }
    def.output(&outputs);
    let render = Score::new(Options::default()).input(&[noise(1, 4_800)]).play(&def, 1000, &[]).render(12, 4_800);
    assert!(render.output.iter().all(|channel| peak(channel).is_finite()));
    assert_close(&render.output[0][512..], &[0.5; 4_800], -110.0);
}
