//! The files of other convolvers and measuring programs, heard through the server.

use crate::rig::{EXACT_DB, convolution};
use crate::sets::binaural;
use std::fs;
use vep_harness::{Score, assert_close, convolve, decaying_noise, noise, vep};

fn joined(taps: &[f32], separator: &str) -> String {
    taps.iter().map(|tap| format!("{tap:e}{separator}")).collect()
}

#[test]
fn text_raw_and_waves_files_play_their_taps() {
    let (mut score, input, taps) = (Score::default(), noise(1, 500), decaying_noise(2, 300));
    let (lines, row) = (joined(&taps, "\n"), joined(&taps, ", "));
    let floats: Vec<_> = taps.iter().flat_map(|tap| tap.to_le_bytes()).collect();
    let rew = "* REW\n1 // Peak value before normalisation\n0 // Peak index\n300 // Response length\n\
        2.0833333333333333E-5 // Sample interval (seconds)\n0 // Start time (seconds)\n0 // Data offset (dB)\n* Data start\n";
    let vas = format!("metadata {{\nlength 300\ndirectionformat single\n}}\nleft {{\n0, {row}}}\nright {{\n0, {row}}}");
    let wir = b"wvIR\xd4\x04\0\0ver1fmt \x10\0\0\0\x03\0\x01\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x17\0data\xb0\x04\0\0";
    let files: [(&str, Vec<u8>, &str); 6] = [
        ("taps.txt", lines.clone().into(), "format=text rateFrom=default"),
        ("rew.txt", format!("{rew}{lines}").into(), "format=rew rateFrom=file"),
        ("vas.txt", vas.into(), "format=vas rateFrom=default"),
        ("floats.raw", floats.clone(), "encoding=float32"),
        ("doubles.raw", taps.iter().flat_map(|&tap| f64::from(tap).to_le_bytes()).collect(), "encoding=float64"),
        ("hall.wir", [&wir[..], &floats].concat(), "format=wir rateFrom=file"),
    ];
    for (id, (name, bytes, _)) in files.iter().enumerate() {
        let path = score.folder().join(name);
        fs::write(&path, bytes).unwrap();
        score.send(vep!("read", id, path, "channels", 0)).send(vep!("query", id));
        score.play(&convolution(1, 1), -1, &[("kernel", id as f32), ("out", id as f32)]);
    }
    let render = score.input(&[&input]).render(files.len(), 799);
    render.console.assert_clean();
    for (id, ((name, _, facts), output)) in files.iter().zip(&render.output).enumerate() {
        assert_close(output, &convolve(&input, &taps), EXACT_DB);
        let describes_it = |line: &str| line.starts_with(&format!("vep query {id} ok")) && line.contains(facts);
        assert!(render.console.lines().any(describes_it), "{name}\n{}", render.console);
    }
    assert!(render.console.contains("taps.txt: it has no sample rate, so 48000 Hz is taken"), "{}", render.console);
}

#[test]
fn an_mcfx_configuration_plays_its_matrix() {
    let (mut score, inputs) = (Score::default(), [noise(1, 500), noise(2, 500)]);
    let cell = |input: u64, output: u64| decaying_noise(10 + 2 * output + input, 100);
    score.wav("packed.wav", &[0, 1, 2].map(|output| [cell(0, output), cell(1, output)].concat()));
    let path = score.folder().join("packed.conf");
    fs::write(&path, "/cd \n/impulse/packedmatrix 2 1.0 0 0 0 packed.wav\n").unwrap();
    let render = score.input(&inputs).send(vep!("read", 1, path)).play(&convolution(2, 3), -1, &[]).render(3, 599);
    render.console.assert_clean();
    for (output, heard) in (0..).zip(&render.output) {
        let [first, second] = [0, 1].map(|input| convolve(&inputs[input as usize], &cell(input, output)));
        assert_close(heard, &first.iter().zip(second).map(|(a, b)| a + b).collect::<Vec<_>>(), EXACT_DB);
    }
}

#[test]
fn a_vas_set_puts_its_azimuth_90_on_the_right() {
    let (mut score, input) = (Score::default(), noise(1, 500));
    let ear = |side: u64, azimuth: u64| decaying_noise(azimuth + side, 50);
    let block =
        |side| [0, 90, 180, 270].map(|azimuth| format!("{azimuth}, {}", joined(&ear(side, azimuth), ", "))).join("\n");
    let text = format!(
        "metadata {{\nlength 50\ndirectionformat azimuth\n}}\nleft {{\n{}}}\nright {{\n{}}}",
        block(0),
        block(1)
    );
    let path = score.folder().join("ring.txt");
    fs::write(&path, text).unwrap();
    score.input(&[&input]).send(vep!("readSet", 1, path)).play(&binaural(), -1, &[("set", 1.0), ("azimuth", -90.0)]);
    for (side, heard) in (0..).zip(&score.render(2, 549).output) {
        assert_close(heard, &convolve(&input, &ear(side, 90)), EXACT_DB);
    }
}
