//! `vep render`, against the UGens and against a double-precision convolution.

use crate::support::{EXACT_DB, Shell, scaled};
use vep_harness::{Score, SynthDef, assert_close, convolve, decaying_noise, error_db, impulse, mix, noise};
use vep_harness::{signals, vep, widen};

fn noises(seed: u64, channels: usize, frames: usize) -> Vec<Vec<f32>> {
    (0..channels as u64).map(|channel| scaled(&noise(seed + channel, frames), 0.1)).collect()
}

fn rooms(seed: u64, channels: usize, frames: usize) -> Vec<Vec<f32>> {
    (0..channels as u64).map(|channel| decaying_noise(seed + channel, frames)).collect()
}

#[test]
fn it_matches_the_ugens_within_120_db() {
    let (shell, input) = (Shell::new(), noises(1, 2, 70_000));
    shell.write("stereo.wav", &input);
    shell.write("mono.wav", &input[..1]);
    let hall = shell.write("hall.wav", &rooms(10, 4, 144_000));
    let other_rate = vep_harness::write_wav(shell.path("44k.wav"), 44_100, &rooms(20, 2, 9000));
    for number in 0..8 {
        shell.write(&format!("ears/az{}_el0.wav", 45 * number), &rooms(30 + 2 * number, 2, 512));
        shell.write(&format!("row/{number}.wav"), &rooms(50 + 2 * number, 2, 3000));
    }
    let mut def = SynthDef::new("all");
    let signal = def.input(2);
    let outputs = [
        def.ar("VEPConvolution", signals![1, 0, 0, 0, 0, &signal[..]], 2),
        def.ar("VEPConvolution", signals![2, 0, 0, 0, 0, &signal[..]], 2),
        def.ar("VEPBinaural", signals![&signal[..1], 3, 70, 10, 15, -5, 20, 1, 0], 2),
        def.ar("VEPBinaural", signals![&signal[..1], 3, -70, 0, 0, 0, 0, 0, 0], 2),
        def.ar("VEPMorph", signals![4, 2.25, 0, &signal[..]], 2),
    ];
    def.output(outputs.concat());
    let mut score = Score::default();
    score.send(vep!("read", 1, hall));
    score.send(vep!(
        "read",
        2,
        other_rate,
        "reverse",
        1,
        "stretch",
        1.5,
        "decay",
        0.5,
        "normalize",
        "peak",
        "predelay",
        0.25
    ));
    score.send(vep!("readSet", 3, shell.path("ears"))).send(vep!("readSet", 4, shell.path("row"), "frames", 2000));
    let render = score.input(&input).play(&def, 1000, &[]).render(10, 214_000);
    render.console.assert_clean();

    let commands = [
        "stereo.wav hall.wav",
        "stereo.wav 44k.wav --reverse --stretch 1.5 --decay 0.5 --normalize=peak --predelay 0.25",
        "mono.wav ears --azimuth 70 --elevation 10 --yaw 15 --pitch -5 --roll 20",
        "mono.wav ears --azimuth -70 --nearest",
        "stereo.wav row --index 2.25 --frames 2000",
    ];
    for (words, played) in commands.into_iter().zip(render.output.chunks(2)) {
        shell.run(&format!("render {words} out.wav -y"));
        let rendered = shell.read("out.wav");
        for channel in [0, 1] {
            let error = error_db(&played[channel], &widen(&rendered[channel]));
            println!("{words}: {error:.1} dB");
            assert!(error <= EXACT_DB, "{words}: {error} dB");
        }
    }
}

#[test]
fn every_length_around_a_block_and_a_batch_is_exact_and_rings_out() {
    let (shell, mut random) = (Shell::new(), fastrand::Rng::with_seed(1));
    let edges = [(1, 1), (4095, 2), (4096, 4097), (131_072, 1), (131_071, 3), (131_073, 140_000), (10, 270_000)];
    let others = std::iter::repeat_with(|| (random.usize(1..600_000), random.usize(1..50_000))).take(3);
    for (frames, taps) in edges.into_iter().chain(others) {
        let (input, room) = (noise(1, frames), decaying_noise(2, taps));
        shell.write("in.wav", &[&input]);
        shell.write("room.wav", &[&room]);
        shell.run("render in.wav room.wav out.wav -y");
        let output = shell.read("out.wav").remove(0);
        assert_eq!(output.len(), frames + taps - 1);
        assert_close(&output, &convolve(&input, &room), EXACT_DB);
        shell.run("render in.wav room.wav out.wav -y --no-tail");
        assert!(shell.read("out.wav")[0] == output[..frames]);
    }
}

/// For each output, the inputs and the response's channels that lead to it.
type Cells<'a> = &'a [&'a [(usize, usize)]];

#[test]
fn the_channels_choose_the_routing_and_wet_and_dry_are_mixed() {
    let shell = Shell::new();
    let cases: [(usize, usize, &str, Cells); 5] = [
        (1, 3, "", &[&[(0, 0)], &[(0, 1)], &[(0, 2)]]),
        (2, 1, "", &[&[(0, 0)], &[(1, 0)]]),
        (2, 2, "", &[&[(0, 0)], &[(1, 1)]]),
        (2, 4, "", &[&[(0, 0), (1, 2)], &[(0, 1), (1, 3)]]),
        (1, 1, "--outputs 2", &[&[(0, 0)], &[(0, 0)]]),
    ];
    for (inputs, channels, flags, cells) in cases {
        let (input, room) = (noises(1, inputs, 5000), rooms(10, channels, 700));
        shell.write("in.wav", &input);
        shell.write("room.wav", &room);
        assert_eq!(shell.run(&format!("render in.wav room.wav out.wav -y --wet -20dB --dry 0.5 {flags}")).warnings, "");
        let output = shell.read("out.wav");
        assert_eq!(output.len(), cells.len());
        for (number, cells) in cells.iter().enumerate() {
            let wet = cells.iter().map(|&(from, channel)| convolve(&scaled(&input[from], 0.1), &room[channel]));
            assert_close(&output[number], &mix(wet.chain([widen(&scaled(&input[number % inputs], 0.5))])), EXACT_DB);
        }
    }
}

#[test]
fn a_configuration_brings_its_routing_and_a_direction_mixes_the_input() {
    let (shell, input) = (Shell::new(), noises(1, 2, 1000));
    shell.write("in.wav", &input);
    std::fs::write(
        shell.path("swap.conf"),
        "/convolver/new 2 3 64 100\n/impulse/dirac 2 1 1 0\n/impulse/dirac 1 3 0.5 0\n",
    )
    .unwrap();
    shell.run("render in.wav swap.conf swapped.wav");
    let output = shell.read("swapped.wav");
    assert_close(&output[0], &widen(&input[1]), EXACT_DB);
    assert_close(&output[2], &widen(&scaled(&input[0], 0.5)), EXACT_DB);

    shell.write("ears/az0_el0.wav", &[[1.0], [1.0]]);
    shell.write("ears/az90_el0.wav", &[[2.0], [0.0]]);
    assert!(shell.run("render in.wav ears last.wav --index 7").warnings.contains("outside 0 to 1"));
    assert!(shell.run("render in.wav ears left.wav --azimuth 90").warnings.contains("mixed"));
    assert_close(&shell.read("left.wav")[0], &mix(input.iter().map(|channel| widen(channel))), EXACT_DB);
}

#[test]
fn integers_are_rounded_and_clipping_and_bad_samples_are_warned_of() {
    let shell = Shell::new();
    shell.write("in.wav", &[[0.3, -2.0, f32::NAN, 2.0, 0.0]]);
    shell.write("room.wav", &[impulse(0, 1)]);
    for (format, steps) in [("int16", 32_768f32), ("int24", 8_388_608.0)] {
        let warnings =
            shell.run(&format!("render in.wav room.wav out.wav -y --wet 0 --dry 1 --format {format}")).warnings;
        assert!(warnings.contains("+6.0 dB and is clipped") && warnings.contains("1 sample of NaN"), "{warnings}");
        assert_eq!(shell.read("out.wav"), [[(0.3 * steps).round() / steps, -1.0, 0.0, 1.0 - 1.0 / steps, 0.0]]);
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let shell = Shell::new();
    shell.write("in.wav", &noises(1, 2, 100));
    shell.write("empty.wav", &[[0f32; 0]]);
    shell.write("six.wav", &rooms(1, 6, 10));
    (0..2).for_each(|number| drop(shell.write(&format!("row/{number}.wav"), &[[1.0]])));
    for (words, causes) in [
        ("in.wav six.wav --channels 0-2", &["six.wav", "3 channels", "2 inputs"][..]),
        ("in.wav six.wav --outputs 2", &["six.wav", "2 outputs"]),
        ("in.wav six.wav --dry 1", &["--dry"]),
        ("in.wav six.wav --azimuth 30", &["six.wav", "no direction"]),
        ("in.wav six.wav --stretch 0", &["stretch must be"]),
        ("in.wav row --yaw 30", &["row", "no directions"]),
        ("in.wav missing.wav", &["missing.wav", "no such file"]),
        ("empty.wav six.wav", &["empty.wav", "no frames"]),
    ] {
        shell.refuses(&format!("render {words} out.wav"), causes);
    }
}
