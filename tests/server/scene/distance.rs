//! VEPBinaural's distance and Doppler shift.

use super::*;
use crate::sets::{grid, noise_ears, source_set};
use vep_harness::{Score, assert_close, impulse, in_corpus, msg, noise, peak, sine, vep, widen};

/// On the set with id 1, or with `set` −1 on the built-in head.
fn binaural(def: &mut SynthDef, place: impl Signals) -> Vec<Signal> {
    let (input, bus) = (def.input(1), def.control("out", 0.0));
    let inputs = signals![input, def.control("set", 1.0), def.control("azimuth", 90.0), 0, 0, 0, 0, 1, 0.005, place];
    let ears = def.ar("VEPBinaural", inputs, 2);
    def.output_at(bus, &ears);
    ears
}

pub fn placed() -> SynthDef {
    let mut def = SynthDef::new("placed");
    let place = signals![def.control("distance", 0.0), def.control("doppler", 0.0)];
    binaural(&mut def, place);
    def
}

#[test]
fn no_distance_changes_no_bit_even_after_there_was_one() {
    let mut released = SynthDef::new("released");
    binaural(&mut released, signals![]);
    let render = |def: &SynthDef| {
        let mut score = Score::default();
        let read_set = source_set(score.folder(), 1, &grid(45, -45), |at| noise_ears(at, 100));
        score.send(read_set).input(&[noise(1, 9600)]).play(def, NODE, &[("doppler", 1.0)]);
        score
            .at(1280, msg!("/n_set", NODE, "azimuth", 10))
            .at(3200, msg!("/n_set", NODE, "distance", 0.3, "doppler", 0));
        score.at(6400, msg!("/n_set", NODE, "distance", 0)).render(2, 9600).output
    };
    for (old, new) in render(&released).iter().zip(render(&placed())) {
        assert!(old[..3200] == new[..3200] && old[7500..] == new[7500..] && old[5000] != new[5000]);
    }
}

#[test]
fn a_distance_that_jumps_or_sweeps_makes_no_click() {
    const FRAMES: usize = 48_000;
    let mut sweeping = SynthDef::new("sweeping");
    let wave = sweeping.kr("SinOsc", signals![2, 0], 1);
    let metres = sweeping.kr("MulAdd", signals![wave, 1, 1.1], 1);
    binaural(&mut sweeping, signals![metres, 0]);
    let mut score = Score::default();
    score.play(&placed(), NODE, &[("set", -1.0)]).play(&sweeping, -1, &[("set", -1.0), ("out", 2.0)]);
    for (step, metres) in [0.1, 50.0, f32::NAN, 0.0, f32::INFINITY, 0.5, -1.0].into_iter().enumerate() {
        score.at(6000 * (step + 1), msg!("/n_set", NODE, "distance", metres));
    }
    let render = score.input(&[sine(1000.0, 48_000, FRAMES)]).render(4, FRAMES);
    let far: Vec<_> = render.output.iter().map(|ear| far_from_1_khz_db(ear)).collect();
    println!("{far:.1?}");
    assert!(far[0].max(far[1]) < -45.0 && far[2].max(far[3]) < -70.0, "{far:.1?}");
}

#[test]
fn doppler_delays_shifts_the_pitch_and_holds_the_done_flag() {
    let mut approaching = SynthDef::new("approaching");
    let metres = approaching.kr("Line", signals![60, 60.0 - 34.3, 1, 0], 1);
    binaural(&mut approaching, signals![metres, 1]);
    let mut score = Score::default();
    let render =
        score.input(&[sine(1000.0, 48_000, 48_000)]).play(&approaching, -1, &[("set", -1.0)]).render(1, 48_000);
    let rises = render.output[0][24_000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(rises.abs_diff(550) <= 1, "{rises} periods in half a second");

    let mut ending = SynthDef::new("ending");
    let ears = binaural(&mut ending, signals![34.3, 1]);
    ending.kr("FreeSelfWhenDone", ears[0], 1);
    let (mut score, clicks) = (Score::default(), [impulse(0, 3000), impulse(0, 7000)].concat());
    score.play(&ending, NODE, &[("set", -1.0)]).play(&placed(), -1, &[("set", -1.0), ("distance", 34.3), ("out", 2.0)]);
    let output = score.input(&[&clicks]).render(3, 10_000).output;
    assert!(peak(&output[0][..4790]) < 1e-6);
    assert_close(&output[0][4800..], &widen(&output[2]), -60.0);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_far_ring_played_near_has_the_level_difference_that_was_measured_there() {
    let azimuths: Vec<_> = (0..360).step_by(5).collect();
    let mut score = Score::default();
    for (id, name) in [(1, "NF150"), (2, "NF025")] {
        score.send(vep!("readSet", id, in_corpus(&format!("sofa/supdeq/HRIR_CIRC360_{name}.sofa"))));
    }
    for (number, &azimuth) in azimuths.iter().enumerate() {
        let (azimuth, bus) = (("azimuth", azimuth as f32), 4.0 * number as f32);
        score.play(&placed(), -1, &[azimuth, ("distance", 0.25), ("out", bus)]);
        score.play(&placed(), -1, &[azimuth, ("set", 2.0), ("out", bus + 2.0)]);
    }
    let render = score.input(&[impulse(0, 64)]).render(4 * azimuths.len(), 512);
    render.console.assert_clean();
    let mut worst = 0.0;
    for (ears, azimuth) in render.output.chunks(4).zip(azimuths) {
        for hz in [250.0, 315.0, 400.0, 500.0, 630.0, 800.0, 1000.0] {
            let [left, right, near_left, near_right] = [0, 1, 2, 3].map(|ear| level_db(&widen(&ears[ear]), hz));
            let error = (left - right) - (near_left - near_right);
            worst = error.abs().max(worst);
            assert!(error.abs() < 2.0, "{error:.2} dB at {azimuth}° and {hz} Hz");
        }
    }
    println!("{worst:.2} dB at most");
}
