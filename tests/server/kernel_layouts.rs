//! Files that are more than plain sound, as kernels.

use std::path::Path;

use vep_harness::sofa::{self, SofaFile};
use vep_harness::{Score, SynthDef, assert_close, convolve, decaying_noise, impulse, mix, noise, signals, vep};

fn play(score: &mut Score, path: &Path, keys: &[&str], inputs: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let mut def = SynthDef::new("format");
    let inputs_of_unit = signals![1.0, 0.0, 0.0, 0.0, 0.0, def.input(inputs.len())];
    let wet = def.ar("VEPConvolution", inputs_of_unit, 2);
    def.output(&wet);
    let render = score.input(inputs).send(vep!("read", 1, path, keys)).play(&def, 1000, &[]).render(2, 2000);
    render.console.assert_clean();
    render.output
}

#[test]
fn a_hesuvi_file_renders_seven_speakers_and_the_lfe() {
    let mut score = Score::default();
    let channels: Vec<_> = (0..14).map(|seed| decaying_noise(seed, 300)).collect();
    let inputs: Vec<_> = (20..28).map(|seed| noise(seed, 1000)).collect();
    let path = score.wav("hesuvi.wav", &channels);
    let output = play(&mut score, &path, &["layout", "hesuvi"], &inputs);
    for (ear, from) in output.iter().zip([[0, 8, 6, 6, 4, 12, 2, 10], [1, 7, 13, 13, 5, 11, 3, 9]]) {
        assert_close(
            ear,
            &mix(inputs.iter().zip(from).map(|(input, channel)| convolve(input, &channels[channel]))),
            -120.0,
        );
    }
}

#[test]
fn a_jconvolver_file_in_the_home_folder_brings_its_routing() {
    let mut score = Score::default();
    let (taps, inputs) = (decaying_noise(1, 300), [2, 3, 4].map(|seed| noise(seed, 1000)));
    score.wav("100% é.wav", &[&taps]);
    let lines = "/convolver/new 3 2 64 1000\n/impulse/read 3 1 1 0 0 0 1 \"~/100% é.wav\"\n/impulse/copy 1 2 3 1\n/impulse/dirac 2 2 1 70";
    std::fs::write(score.folder().join("matrix.conf"), lines).unwrap();
    let output = play(&mut score, Path::new("~/matrix.conf"), &[], &inputs);
    assert_close(&output[0], &convolve(&inputs[2], &taps), -120.0);
    assert_close(&output[1], &mix([convolve(&inputs[0], &taps), convolve(&inputs[1], &impulse(70, 71))]), -120.0);
}

#[test]
fn routes_that_all_miss_the_unit_are_reported() {
    let mut score = Score::default();
    let path = score.folder().join("rear.conf");
    std::fs::write(&path, "/convolver/new 2 4 64 1000\n/impulse/dirac 2 3 1 0\n/impulse/dirac 2 4 1 0").unwrap();
    let mut def = SynthDef::new("front");
    let inputs_of_unit = signals![1.0, 0.0, 0.0, 0.0, 0.0, def.input(1)];
    let wet = def.ar("VEPConvolution", inputs_of_unit, 2);
    def.output(&wet);
    let render = score.input(&[noise(1, 500)]).send(vep!("read", 1, path)).play(&def, 1000, &[]).render(2, 500);
    let lines = render.console.vep_lines();
    let cause = "own routes from 2 inputs to 4 outputs, and none of them leads from 1 input to 2 outputs";
    assert!(lines.len() == 1 && lines[0].contains(cause), "{lines:?}");
}

#[test]
fn a_sofa_measurement_plays_with_its_delay() {
    let mut score = Score::default();
    let file = SofaFile::new(score.folder().join("headphones.sofa"), "MRN", &[5, 2, 200], 48_000.0);
    let file = file.compressed(None).numbers("Data.Delay", &[1, 2], &[3.0, 300.0]);
    file.write();
    let output = play(&mut score, &file.path, &["measurement", "3"], &[impulse(0, 1)]);
    assert!(sofa::read_all(&[&file.path])[0].measurements[3].error_db(0, 0.0, &output) < -120.0);
}
