//! Changing the kernel of a unit that plays.

use crate::rig::{EXACT_DB, add_convolution, convolution, load};
use vep_harness::{Score, SynthDef, assert_close, convolve, error_db, impulse, mix, msg, noise, peak, signals, vep};

const FADE_FRAMES: usize = 2400;
const CHANGE: usize = 64_000;

/// A mono unit on kernel 1, with the responses under the ids 1, 2, …
fn playing(input: &[f32], responses: &[&Vec<f32>], controls: &[(&str, f32)]) -> Score {
    let mut score = Score::default();
    responses.iter().zip(1..).for_each(|(response, id)| load(&mut score, 0, id, &[response]));
    score.input(&[input]).play(&convolution(1, 1), 1000, controls);
    score
}

#[track_caller]
fn output(score: &Score, frames: usize) -> Vec<f32> {
    let mut render = score.render(1, frames);
    render.console.assert_clean();
    render.output.remove(0)
}

/// The frame from which an exchange at `CHANGE` is complete: the last partition begins within a kernel's length.
fn settled(longest_frames: usize) -> usize {
    CHANGE + longest_frames.min(65_536) + FADE_FRAMES + 64
}

#[test]
fn afterwards_the_whole_input_meets_the_new_kernel() {
    for (old_frames, new_frames, reload) in
        [(100_000, 100_000, false), (100_000, 100_000, true), (100_000, 1, false), (1, 100_000, true), (700, 30, true)]
    {
        println!("from {old_frames} to {new_frames} frames");
        let (input, old, new) = (noise(1, 160_000), noise(2, old_frames), noise(3, new_frames));
        let max_length = if new_frames > old_frames { 2.1 } else { 0.0 };
        let mut score = playing(&input, &[&old, &new], &[("maxLength", max_length)]);
        if reload {
            load(&mut score, CHANGE, 1, &[&new]);
        } else {
            score.at(CHANGE, msg!("/n_set", 1000, "kernel", 2));
        }
        let (output, settled) = (output(&score, 160_000), settled(old_frames.max(new_frames)));
        assert_close(&output[..CHANGE], &convolve(&input, &old), EXACT_DB);
        assert_close(&output[settled..], &convolve(&input, &new)[settled..], EXACT_DB);
    }
}

#[test]
fn the_first_partition_follows_the_curve_from_the_next_block() {
    let curves: [fn(f64) -> f64; 2] = [|position| position, |position| (position * std::f64::consts::FRAC_PI_2).sin()];
    for (curve, gain) in curves.into_iter().enumerate() {
        // The far tap makes the kernels long, and is not reached.
        let [old, new] = [1.0, -0.5].map(|first| [vec![first], impulse(99_999, 100_000)].concat());
        let mut score = playing(&[1.0; 70_000], &[&old, &new], &[("equalPower", curve as f32)]);
        score.at(CHANGE, msg!("/n_set", 1000, "kernel", 2));
        let positions = (1..=70_000_usize).map(|n| (n.saturating_sub(CHANGE) as f64 / FADE_FRAMES as f64).min(1.0));
        let expected: Vec<_> = positions.map(|position| gain(1.0 - position) - 0.5 * gain(position)).collect();
        assert_close(&output(&score, 70_000)[CHANGE - 64..], &expected[CHANGE - 64..], EXACT_DB);
    }
}

#[test]
fn an_identical_kernel_changes_no_bit() {
    let (input, response) = (noise(1, 100_000), noise(2, 30_000));
    let undisturbed = output(&playing(&input, &[&response], &[]), 100_000);
    for control in [("equalPower", 0.0), ("equalPower", 1.0), ("ringOut", 1.0)] {
        let mut score = playing(&input, &[&response, &response], &[control]);
        score.at(32_000, msg!("/n_set", 1000, "kernel", 2));
        load(&mut score, CHANGE, 2, &[&response]);
        assert!(output(&score, 100_000) == undisturbed, "{control:?}");
    }
}

#[test]
fn a_new_id_in_every_block_gives_no_click_and_ends_on_the_last() {
    // On a constant input the output is the sum of the taps, so every jump is due to a fade.
    let responses: Vec<_> = (1..=7).map(|id| vec![id as f32 / 7.0 / 10_000.0; 10_000]).collect();
    for ring_out in [0.0, 1.0] {
        let mut score = playing(&[1.0; 90_000], &Vec::from_iter(&responses), &[("ringOut", ring_out)]);
        for block in 200..CHANGE / 64 {
            score.at(block * 64, msg!("/n_set", 1000, "kernel", 1 + block * 3 % 7));
        }
        score.at(CHANGE, msg!("/n_set", 1000, "kernel", 5));
        let output = output(&score, 90_000);
        let jumps: Vec<_> = output.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!(peak(&jumps) < 2.0 / FADE_FRAMES as f32, "a jump of {} with ringOut {ring_out}", peak(&jumps));
        assert!(output[20_000..CHANGE].iter().any(|&sample| sample > 0.3), "the changes were ignored");
        assert_close(&output[85_000..], &[5.0 / 7.0; 5000], EXACT_DB);
    }
}

#[test]
fn with_ring_out_each_kernel_keeps_its_own_stretch_of_the_input() {
    let (input, responses) = (noise(1, 40_000), [noise(2, 50_000), noise(3, 300), noise(4, 20_000)]);
    let starts = [0, 12_800, 25_600];
    for fade_frames in [0, 750] {
        let controls = [("ringOut", 1.0), ("fadeTime", fade_frames as f32 / 48_000.0)];
        let mut score = playing(&input, &responses.each_ref(), &controls);
        score.at(starts[1], msg!("/n_set", 1000, "kernel", 2));
        load(&mut score, starts[2], 2, &[&responses[2]]);
        let arrived = |index: usize, frame: usize| match starts.get(index) {
            Some(0) => 1.0,
            Some(&start) => ((frame + 1).saturating_sub(start) as f32 / fade_frames.max(1) as f32).min(1.0),
            None => 0.0,
        };
        let expected = mix(responses.iter().enumerate().map(|(index, response)| {
            let share = input.iter().enumerate().map(|(n, x)| x * (arrived(index, n) - arrived(index + 1, n)));
            convolve(&share.collect::<Vec<_>>(), response)
        }));
        assert_close(&output(&score, 70_000), &expected, EXACT_DB);
    }
}

#[test]
fn a_synth_that_starts_before_its_kernel_is_silent_and_then_sounds() {
    let (input, response) = (noise(1, 90_000), noise(2, 5000));
    let mut score = playing(&input, &[], &[]);
    load(&mut score, CHANGE, 1, &[&response]);
    let output = score.render(1, 90_000).output.remove(0);
    assert_eq!(peak(&output[..CHANGE]), 0.0);
    assert!(peak(&output[CHANGE..CHANGE + 128]) > 0.0);
    let settled = settled(5000);
    assert_close(&output[settled..], &convolve(&input, &response)[settled..], EXACT_DB);
}

#[test]
fn a_kernel_from_a_buffer_outlives_the_buffer() {
    let (input, response) = (noise(1, 20_000), [noise(2, 9000), noise(3, 9000)]);
    let mut score = Score::default();
    let path = score.wav("recorded.wav", &response);
    score.input(&[&input]).send(msg!("/b_allocRead", 7, path)).send(vep!("fromBuffer", 1, 7, 1000, 6000));
    score.send(msg!("/b_zero", 7)).send(msg!("/b_free", 7)).play(&convolution(1, 2), 1000, &[]);
    for (output, response) in score.render(2, 30_000).output.iter().zip(response) {
        assert_close(output, &convolve(&input, &response[1000..7000]), EXACT_DB);
    }
}

#[test]
fn a_voice_frees_itself_when_its_tail_has_run_out() {
    // The input falls through the denormal numbers to nothing.
    let input: Vec<_> = noise(1, 4000).iter().zip(0..).map(|(x, n)| (f64::from(*x) * 0.97f64.powi(n)) as f32).collect();
    assert!(input.iter().any(|sample| sample.is_subnormal()));
    let response = noise(2, 30_000);
    let mut def = SynthDef::new("voice");
    let dry = def.input(1);
    let wet = add_convolution(&mut def, &dry, 1);
    def.kr("FreeSelfWhenDone", &wet, 1);
    let alive = def.ar("DC", 1, 1);
    def.output(signals![wet, alive]);
    let mut score = Score::default();
    load(&mut score, 0, 1, &[&response]);
    // A voice may start before its sound does.
    let input = [vec![0.0; 40_000], input].concat();
    let output = score.input(&[&input]).play(&def, 1000, &[]).render(2, 160_000).output;
    assert!(error_db(&output[0], &convolve(&input, &response)) < EXACT_DB, "the tail was cut");
    let end = output[1].iter().position(|&alive| alive == 0.0).expect("the voice never ends");
    assert!(end < input.len() + 2 * response.len(), "the voice lives until frame {end}");
}

#[test]
fn a_voice_that_never_sounds_frees_itself_after_ten_seconds() {
    let mut def = SynthDef::new("rest");
    let silence = def.ar("DC", 0, 1);
    let wet = add_convolution(&mut def, &silence, 1);
    def.kr("FreeSelfWhenDone", &wet, 1);
    let alive = def.ar("DC", 1, 1);
    def.output(alive);
    let mut score = Score::default();
    load(&mut score, 0, 1, &[&noise(2, 100)]);
    let output = score.play(&def, 1000, &[]).render(1, 500_000).output;
    assert_eq!(output[0].iter().position(|&alive| alive == 0.0), Some(480_000));
}
