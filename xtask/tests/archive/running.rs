//! The archive's plugin and command at work.

use crate::{command_file, in_extension, output};
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_harness::{
    Options, Score, SynthDef, convolve, decaying_noise, error_db, msg, noise, read_wav, signals, sofa, vep, write_wav,
};

pub const EXACT_DB: f64 = -120.0;

pub fn convolution() -> SynthDef {
    let mut def = SynthDef::new("convolution");
    let inputs = signals![1, 0.05, 0, 0, 0, def.input(1)];
    let wet = def.ar("VEPConvolution", inputs, 1);
    def.output(wet);
    def
}

/// Prints the error too, for `--nocapture`.
#[track_caller]
pub fn assert_exact(what: &str, actual: &[f32], expected: &[f64]) {
    let error = error_db(actual, expected);
    println!("{what}: {error:.1} dB");
    assert!(error < EXACT_DB, "{what}: {error:.1} dB");
}

fn awkward_folder(parent: &Path) -> PathBuf {
    let folder = parent.join("Räume à Zürich 部屋");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn vep(folder: &Path) -> Command {
    let mut words = std::env::var_os("VEP_RUNNER").into_iter().chain([command_file().into()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(folder);
    command
}

#[test]
fn workers_render_a_long_response_exactly_and_change_no_bit() {
    let (input, response) = (noise(1, 200_000), noise(2, 131_072));
    let render = |threads: usize| {
        let mut score = Score::default();
        let path = write_wav(awkward_folder(score.folder()).join("große Halle.wav"), 48_000, &[&response]);
        score.input(&[&input]).send(vep!("threads", threads)).send(vep!("read", 1, path));
        let render = score.play(&convolution(), 1000, &[]).at(199_000, vep!("stats")).render(1, 200_000);
        render.console.assert_clean();
        assert_eq!(render.console.contains("finished=0"), threads == 0, "{}", render.console);
        render.output
    };
    let with_workers = render(2);
    assert_exact("with workers", &with_workers[0], &convolve(&input, &response));
    assert!(with_workers == render(0));
}

#[test]
fn a_sofa_set_plays_what_an_independent_reader_finds_in_it() {
    let head = in_extension("data/kemar.sofa");
    let reference = sofa::read_all(&[&head]).remove(0);
    let mut score = Score::new(Options::default().sample_rate(reference.sample_rate as u32));
    let copy = awkward_folder(score.folder()).join("tête entière.sofa");
    std::fs::copy(&head, &copy).unwrap();
    score.send(vep!("readSet", 0, copy)).send(vep!("readSet", 1, "builtin:kemar"));
    let (measurements, mut def) = ([&reference.measurements[9], &reference.measurements[30]], SynthDef::new("ears"));
    for (set, measurement) in measurements.iter().enumerate() {
        let ([azimuth, elevation], click) = (measurement.source_degrees, def.ar("Impulse", signals![0, 0], 1));
        let ears = def.ar("VEPBinaural", signals![click, set, azimuth, elevation, 0, 0, 0, 0, 0], 2);
        def.output_at(2 * set, ears);
    }
    let render = score.play(&def, 1000, &[]).render(4, 1024);
    render.console.assert_clean();
    for (measurement, ears) in measurements.iter().zip(render.output.chunks(2)) {
        let error = measurement.error_db(0, 0.0, ears);
        println!("a SOFA set: {error:.1} dB");
        assert!(error < EXACT_DB, "{error:.1} dB");
    }
}

#[test]
fn every_common_format_opens_in_the_plugin_and_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let folder = awkward_folder(folder.path());
    // Sixteen bits, which every format holds exactly.
    let response = Vec::from_iter(decaying_noise(1, 1000).iter().map(|sample| (sample * 8192.0).round() / 32768.0));
    let (input, formats) = (noise(2, 1000), ["wav", "aiff", "caf", "rf64", "w64", "flac"]);
    write_wav(folder.join("dry é.wav"), 48_000, &[&input]);
    // This machine's server writes the files, since not every other one can.
    let (mut writer, mut score) = (Score::new(Options::default().without_vep()), Score::default());
    writer.send(msg!("/b_allocRead", 0, writer.wav("response.wav", &[&response])));
    for (turn, format) in formats.iter().enumerate() {
        let (path, start) = (folder.join(format!("é.{format}")), 2048 * turn);
        writer.send(msg!("/b_write", 0, path, format, "int24"));
        score.at(start, vep!("read", 1, path));
        score.play_at(start, &convolution(), 1000, &[]).at(start + 2048, msg!("/n_free", 1000));
    }
    writer.render(1, 64).console.assert_clean();
    let turn = [input.clone(), vec![0.0; 1048]].concat();
    let render = score.input(&[turn.repeat(formats.len())]).render(1, 2048 * formats.len());
    render.console.assert_clean();
    for (format, heard) in formats.iter().zip(render.output[0].chunks(2048)) {
        let bytes = std::fs::read(folder.join(format!("é.{format}"))).unwrap();
        let marks =
            [("RIFF", "wav"), ("FORM", "aiff"), ("caff", "caf"), ("RF64", "rf64"), ("riff", "w64"), ("fLaC", "flac")];
        assert!(marks.iter().any(|(mark, name)| name == format && bytes.starts_with(mark.as_bytes())), "{format}");
        assert_exact(format, heard, &convolve(&input, &response));
        output(vep(&folder).args(["render", "-y", "dry é.wav", &format!("é.{format}"), "wet ü.wav"]));
        assert_exact("vep render", &read_wav(folder.join("wet ü.wav")).0[0], &convolve(&input, &response));
    }
}

#[test]
fn the_command_reads_its_head_and_draws_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    assert!(output(vep(folder.path()).arg("--version")).contains(env!("CARGO_PKG_VERSION")));
    assert!(output(vep(folder.path()).args(["info", "builtin:kemar"])).contains("710"));
    write_wav(folder.path().join("salle é.wav"), 48_000, &[decaying_noise(1, 4800)]);
    output(vep(folder.path()).args(["analyze", "salle é.wav", "--plot", "tracé.svg"]));
    assert!(std::fs::read_to_string(folder.path().join("tracé.svg")).unwrap().contains("salle é.wav"));
}
