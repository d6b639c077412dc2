//! Sources and heads that move, and sets that change.

use std::f64::consts::TAU;

use super::interpolation::magnitude;
use super::*;
use vep_harness::{Options, assert_close, convolve, in_corpus, noise, peak, sine};

/// The power more than 200 Hz from a 1 kHz sine, relative to the rest, on a source that circles
/// once a second. The output repeats each second but for the fades' grid, so it gets a window.
fn sidebands_db(mut score: Score, set: i32, sample_rate: u32) -> f64 {
    let mut def = SynthDef::new("circling");
    let saw = def.kr("LFSaw", signals![1, 0], 1);
    let azimuth = def.kr("MulAdd", signals![saw, 180, 0], 1);
    let inputs = signals![def.input(1), set, azimuth, 0, 0, 0, 0, 1, 0.005];
    let ears = def.ar("VEPBinaural", inputs, 2);
    def.output(&ears);
    let (settled, frames) = (4096, 2 * sample_rate as usize);
    let render =
        score.input(&[sine(1000.0, sample_rate, settled + frames)]).play(&def, NODE, &[]).render(2, settled + frames);
    render.console.assert_clean();
    let of_ear = |ear: &Vec<f32>| {
        let window = |frame: usize| 0.5 - 0.5 * (TAU * frame as f64 / frames as f64).cos();
        let windowed: Vec<f64> =
            ear[settled..].iter().enumerate().map(|(frame, &sample)| window(frame) * f64::from(sample)).collect();
        let total: f64 = windowed.iter().map(|sample| sample * sample).sum();
        let bins =
            (2 * 800..=2 * 1200).map(|bin| magnitude(windowed.iter().copied(), f64::from(bin) / frames as f64).powi(2));
        // By Parseval's theorem, what is not in these bins is everything else.
        let near = 2.0 * bins.sum::<f64>() / frames as f64;
        10.0 * ((total - near).abs() / near).log10()
    };
    let worst = render.output.iter().map(of_ear).fold(f64::MIN, f64::max);
    println!("sidebands at {worst:.1} dB");
    worst
}

#[test]
fn a_circling_sine_stays_clean_on_the_built_in_head() {
    assert!(sidebands_db(Score::default(), -1, 48_000) <= -60.0);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_circling_sine_stays_clean_on_measured_sets() {
    for (name, sample_rate) in [
        ("sofa/supdeq/HRIR_L2702.sofa", 48_000),
        ("sofa/libmysofa/MIT_KEMAR_normal_pinna.old.sofa", 44_100),
        ("sofa/libmysofa/LISTEN_1002_IRC_1002_C_HRIR.sofa", 48_000),
        ("sets/ssr/hrirs_kemar.wav", 48_000),
    ] {
        let path = in_corpus(name);
        let mut score = Score::new(Options::default().sample_rate(sample_rate));
        score.send(vep!("readSet", SET, path));
        assert!(sidebands_db(score, SET, sample_rate) <= -60.0, "{name}");
    }
}

/// The output is `from`'s until `start`, and then fades linearly to `to`'s.
#[track_caller]
fn assert_fades(output: &[Vec<f32>], input: &[f32], [from, to]: [Ears; 2], start: usize, fade_frames: usize) {
    for ear in 0..2 {
        let (old, new) = (convolve(input, &from[ear]), convolve(input, &to[ear]));
        let gain = |frame: usize| ((frame + 1).saturating_sub(start) as f64 / fade_frames as f64).min(1.0);
        let expected: Vec<f64> =
            (0..input.len()).map(|frame| old[frame] + gain(frame) * (new[frame] - old[frame])).collect();
        assert_close(&output[ear], &expected, -110.0);
    }
}

#[test]
fn the_sound_follows_the_head_from_the_block_of_the_turn() {
    let (mut score, input) = (Score::default(), noise(1, 3000));
    score.send(source_set(score.folder(), SET, &ring(10), |at| noise_ears(at, 200)));
    score.input(&[&input]).play(&binaural(), NODE, &[]).at(1024, msg!("/n_set", NODE, "yaw", -10));
    assert_fades(
        &score.render(2, 3000).output,
        &input,
        [[0.0, 0.0], [10.0, 0.0]].map(|at| noise_ears(at, 200)),
        1024,
        240,
    );
}

#[test]
fn a_long_response_turns_its_direct_sound_at_once_and_the_rest_soon() {
    let (mut score, input) = (Score::default(), noise(1, 20_000));
    score.send(source_set(score.folder(), SET, &ring(90), |at| noise_ears(at, 6240)));
    score.input(&[&input]).play(&binaural(), NODE, &[]).at(8192, msg!("/n_set", NODE, "yaw", 90));
    let (output, before) = (score.render(2, 20_000).output, noise_ears([0.0, 0.0], 6240));
    assert_plays(&output, &input, &before, 0..8192);
    assert!(vep_harness::error_db(&output[0][8192..8256], &convolve(&input, &before[0])[8192..]) > -30.0);
    assert_plays(&output, &input, &noise_ears([270.0, 0.0], 6240), 15_000..20_000);
}

#[test]
fn a_new_angle_in_every_block_never_clicks_and_the_last_is_reached() {
    let mut random = fastrand::Rng::with_seed(1);
    for reach_degrees in [10.0, 360.0] {
        let (mut score, steady) = (Score::default(), vec![1.0; 8000]);
        // With one tap and a steady input, the output is the gain of the moment.
        let gains = |[azimuth, _]: [f32; 2]| vec![vec![1.0 + azimuth % 2.0 + azimuth / 1000.0]; 2];
        score.send(source_set(score.folder(), SET, &ring(5), gains)).input(&[&steady]).play(&binaural(), NODE, &[]);
        for block in 1..100 {
            score.at(64 * block, msg!("/n_set", NODE, "azimuth", reach_degrees * random.f32()));
        }
        let output = score.at(6400, msg!("/n_set", NODE, "azimuth", 5)).render(2, 8000).output;
        let steps: Vec<f32> = output[0].windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!((0.0005..2.0 * 1.4 / 240.0).contains(&peak(&steps)), "the steepest step is {}", peak(&steps));
        assert_plays(&output, &steady, &gains([5.0, 0.0]), 7500..8000);
    }
}

#[test]
fn a_change_of_set_is_faded_even_if_the_old_one_is_freed_at_once() {
    let ears = [1, 2].map(|seed| noise_ears([seed as f32, 0.0], 200));
    for is_same_id in [false, true] {
        let (mut score, input) = (Score::default(), noise(1, 6000));
        score.send(with_memory(source_set(score.folder(), SET, &ring(90), |_| ears[0].clone()), 0.0));
        score.input(&[&input]).play(&binaural(), NODE, &[("fadeTime", 0.05)]);
        let folder = write_set(score.folder().join("next"), 48_000, &ring(120), |_| ears[1].clone());
        score.at(1024, vep!("readSet", if is_same_id { SET } else { 8 }, folder, "pattern", SOURCE_PATTERN));
        if !is_same_id {
            score.at(1024, msg!("/n_set", NODE, "set", 8)).at(1024, vep!("free", SET));
        }
        assert_fades(&score.render(2, 6000).output, &input, ears.clone(), 1024, 2400);
    }
}

#[test]
fn a_unit_is_silent_before_its_set_is_there_and_after_it_is_freed() {
    let (mut score, input) = (Score::default(), noise(1, 5000));
    score.input(&[&input]).play(&binaural(), NODE, &[]);
    score.at(1024, source_set(score.folder(), SET, &ring(90), |at| noise_ears(at, 200))).at(3072, vep!("free", SET));
    let output = score.render(2, 5000).output;
    assert_eq!(peak(&output[0][..1024]) + peak(&output[0][3072 + 240..]), 0.0);
    assert!(peak(&output[0][3072..3200]) > 0.1, "it fades out");
    assert_plays(&output, &input, &noise_ears([0.0, 0.0], 200), 1536..3072);
}
