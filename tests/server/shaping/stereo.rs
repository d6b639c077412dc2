//! `stereo 1` and `layout`.

use std::f32::consts::SQRT_2;

use super::meters::{correlation, energy};
use super::*;
use crate::rig::{EXACT_DB, convolution};
use vep_harness::{assert_close, convolve, mix, noise, widen};

const FRAMES: usize = 12_000;

/// W, Y, Z and X with SN3D: a source at this azimuth, in a diffuse room.
fn ambix(degrees: f32) -> Channels {
    let (left, ahead) = degrees.to_radians().sin_cos();
    let third = 3f32.sqrt().recip();
    let gains = [(1.0, 1.0), (left, third), (0.0, third), (ahead, third)];
    (1..).zip(gains).map(|(seed, (direct, tail))| room(seed, direct, tail, FRAMES)).collect()
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

fn fuma(degrees: f32) -> Channels {
    let channels = ambix(degrees);
    vec![scaled(&channels[0], 1.0 / SQRT_2), channels[3].clone(), channels[1].clone(), channels[2].clone()]
}

fn true_stereo(directs: [f32; 4]) -> Channels {
    (1..).zip(directs).map(|(seed, direct)| room(seed, direct, 1.0, FRAMES)).collect()
}

fn balance_db(left: &[f32], right: &[f32]) -> f64 {
    10.0 * (energy(&widen(left)) / energy(&widen(right))).log10()
}

#[track_caller]
fn assert_layouts(mut score: Score, cases: &[(OscMessage, &str)]) {
    for (command, _) in cases {
        score.send(with(command.clone(), "stereo 1")).send(vep!("query", 1));
    }
    let console = score.render(1, 64).console;
    console.assert_clean();
    assert_eq!(descriptions(&console).len(), cases.len());
    for (description, (command, layout)) in descriptions(&console).iter().zip(cases) {
        let channels = if *layout == "truestereo" { 4 } else { 2 };
        let wanted = [format!(" layout={layout} sourceChannels="), format!(" channels={channels} ")];
        assert!(wanted.iter().all(|field| description.contains(field)), "{command:?}: {description}");
    }
}

#[test]
fn the_content_tells_the_layout_and_the_key_overrules_it() {
    let score = Score::default();
    let n3d = ambix(10.0).into_iter().enumerate().map(|(n, it)| scaled(&it, if n > 0 { 3f32.sqrt() } else { 1.0 }));
    let third_order: Channels = n3d.chain((5..17).map(|seed| room(seed, 0.3, 1.0, FRAMES))).collect();
    // As some microphones deliver it: FuMa's order, with W 3 dB too strong.
    let mut strong_w = fuma(-6.0);
    strong_w[0] = scaled(&strong_w[0], 1.5);
    let with_right_source = |gain| {
        let even = true_stereo([1.0, 0.3, 0.3, 1.0]);
        Vec::from_iter(even.iter().zip([1.0, 1.0, gain, gain]).map(|(channel, gain)| scaled(channel, gain)))
    };
    let mut cases = vec![
        (vec![room(1, 1.0, 1.0, FRAMES)], "layout ambix", "mono"),
        (true_stereo([1.0; 4])[..2].to_vec(), "layout truestereo", "stereo"),
        (true_stereo([1.0, 0.3, 0.3, 1.0]), "", "truestereo"),
        (true_stereo([1.0, 0.0, 0.0, 1.0]), "", "truestereo"),
        (true_stereo([1.0; 4]), "", "truestereo"),
        (true_stereo([0.0; 4]), "", "truestereo"),
        (with_right_source(0.75), "", "truestereo"),
        (with_right_source(1.4), "", "truestereo"),
        (vec![vec![0.0; 10]; 4], "", "truestereo"),
        (true_stereo([0.0; 4])[..3].to_vec(), "", "firsttwo"),
        (vec![vec![1.0], vec![-1.0], vec![0.5]], "", "firsttwo"),
        (fuma(0.0)[..3].to_vec(), "", "fuma"),
        (strong_w, "", "fuma"),
        (third_order[..8].to_vec(), "", "ambix"),
        (third_order, "", "ambix"),
        (fuma(0.0), "layout truestereo", "truestereo"),
        (fuma(0.0), "layout ambix", "ambix"),
        (true_stereo([1.0; 4]), "layout fuma", "fuma"),
    ];
    for degrees in (0..360).step_by(30) {
        cases.extend([(fuma(degrees as f32), "", "fuma"), (ambix(degrees as f32), "", "ambix")]);
    }
    let read = |number, channels: &Channels| vep!("read", 1, score.wav(&format!("{number}.wav"), channels));
    let cases: Vec<_> = cases.iter().enumerate().map(|(n, case)| (with(read(n, &case.0), case.1), case.2)).collect();
    assert_layouts(score, &cases);
}

#[test]
fn the_header_tells_where_the_content_cannot() {
    const PLAIN_FLOAT: &[u8] = b"\x03\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71";
    const B_FORMAT_FLOAT: &[u8] = b"\x03\x00\x00\x00\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00";
    let score = Score::default();
    let path = score.wav("room.amb", &true_stereo([0.0; 4]));
    let mut bytes = std::fs::read(&path).unwrap();
    let place = bytes.windows(16).position(|window| window == PLAIN_FLOAT).unwrap();
    bytes[place..][..16].copy_from_slice(B_FORMAT_FLOAT);
    std::fs::write(&path, bytes).unwrap();
    let read = vep!("read", 1, path);
    assert_layouts(score, &[(read.clone(), "fuma"), (with(read, "layout truestereo"), "truestereo")]);
}

#[test]
fn b_format_becomes_a_centred_pair_unless_its_source_stood_aside() {
    let score = Score::default();
    let rooms = [fuma(25.0), ambix(25.0), ambix(170.0), fuma(90.0), ambix(-90.0)];
    let read = |(number, room)| vep!("read", 1, score.wav(&format!("{number}.wav"), room), "stereo", 1);
    let commands: Vec<_> = rooms.iter().map(Vec::as_slice).enumerate().map(read).collect();
    let pairs = kernels(score, commands);
    (0..2).for_each(|side| assert_close(&pairs[0][side], &widen(&pairs[1][side]), -110.0));
    let direct_db = |pair: &Channels| balance_db(&pair[0][..400], &pair[1][..400]);
    for pair in &pairs[..3] {
        // Unturned, a source at 25 degrees would be 9 dB off.
        assert!(direct_db(pair).abs() < 1.0 && balance_db(&pair[0], &pair[1]).abs() < 0.01, "{}", direct_db(pair));
        assert!(correlation(&pair[0][500..], &pair[1][500..]).abs() < 0.15);
    }
    assert!(direct_db(&pairs[3]) > 6.0 && direct_db(&pairs[4]) < -6.0);
}

#[test]
fn true_stereo_takes_a_single_signal_at_both_inputs() {
    let (mut score, room, input) = (Score::default(), true_stereo([1.0, 0.2, 0.3, 0.9]), noise(1, 20_000));
    score.send(vep!("read", 1, score.wav("room.wav", &room), "stereo", 1));
    let render = score.input(&[&input]).play(&convolution(1, 2), 1000, &[]).render(2, input.len());
    render.console.assert_clean();
    for (side, output) in render.output.iter().enumerate() {
        assert_close(output, &mix([side, side + 2].map(|channel| convolve(&input, &room[channel]))), EXACT_DB);
    }
}

#[test]
fn routes_become_plain_channels() {
    let score = Score::default();
    let lines = "/convolver/new 2 2 64 100\n/impulse/dirac 1 2 0.5 0\n/impulse/dirac 2 1 0.25 1\n";
    std::fs::write(score.folder().join("crossed.conf"), lines).unwrap();
    let cells = kernels(score, [vep!("read", 1, "crossed.conf", "stereo", 1)]).remove(0);
    let sums: Vec<_> = cells.iter().map(|cell| (cell.iter().sum::<f32>() * 1000.0).round()).collect();
    assert_eq!(sums, [0.0, 500.0, 250.0, 0.0]);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_b_format_is_recognised_and_centred() {
    let is_b_format = |path: &PathBuf| ["bformat", "ambisonics"].iter().any(|it| path.to_string_lossy().contains(it));
    let reads: Vec<_> = real_rooms().into_iter().filter(is_b_format).map(|path| vep!("read", 1, path)).collect();
    assert_eq!(reads.len(), 4);
    let mut cases: Vec<_> = reads.iter().map(|read| (read.clone(), "fuma")).collect();
    cases.push((vep!("read", 1, in_corpus("formats/wavinfo/wavinfo Test Project - Audio - 1OA.wav")), "ambix"));
    assert_layouts(Score::default(), &cases);
    for pair in kernels(Score::default(), reads.into_iter().map(|read| with(read, "stereo 1"))) {
        assert!(balance_db(&pair[0], &pair[1]).abs() < 0.5 && (-0.1..0.6).contains(&correlation(&pair[0], &pair[1])));
    }
}
