//! `vep render` as a reverb.

use crate::support::{EXACT_DB, Shell, energy};
use vep_harness::{assert_close, convolve, decaying_noise, mix, noise, widen};

#[test]
fn seconds_stand_for_a_generated_room_and_each_flag_shapes_it() {
    let shell = Shell::new();
    shell.write("click.wav", &[[1.0]]);
    let room = |flags: &str| {
        assert_eq!(shell.run(&format!("render click.wav 0.3 out.wav -y {flags}")).warnings, "");
        shell.read("out.wav")
    };
    let plain = room("");
    assert!(plain.len() == 2 && room("--seed 0") == plain && room("--seed 1") != plain);
    assert!(room("--reverb-time 0.6")[0].len() > plain[0].len() * 3 / 2);
    for flags in ["--damping 0.3", "--low-cut 2000", "--highCut 500", "--attack 0.1"] {
        assert!(energy(&room(flags)[0]) < 0.8 * energy(&plain[0]), "{flags}");
    }
    assert!(energy(&room("--highCut 500 --normalize=loudness")[0]) > 2.0 * energy(&room("--highCut 500")[0]));
    let narrow = room("--width 0");
    assert_close(&narrow[0], &widen(&narrow[1]), EXACT_DB);
    shell.refuses("render click.wav click.wav other.wav --seed 1", &["--seed", "generated room"]);
}

#[test]
fn stereo_fits_four_channels_to_two_and_says_how() {
    let (shell, input, room) = (Shell::new(), noise(1, 2000), [1, 2, 3, 4].map(|seed| decaying_noise(seed, 3000)));
    shell.write("in.wav", &[&input]);
    shell.write("room.wav", &room);
    shell.refuses("render in.wav room.wav out.wav --outputs 2", &["4 channels", "--stereo"]);
    assert!(shell.run("render in.wav room.wav out.wav --stereo").warnings.contains("taken for true stereo"));
    let output = shell.read("out.wav");
    assert_eq!(output.len(), 2);
    assert_close(&output[1], &mix([1, 3].map(|channel| convolve(&input, &room[channel]))), EXACT_DB);
}

#[test]
fn a_factor_that_looks_like_decibels_gets_a_warning() {
    let shell = Shell::new();
    shell.write("in.wav", &[[0.01]]);
    for flag in ["--wet", "--dry", "--gain"] {
        let warnings = |value| shell.run(&format!("render in.wav in.wav out.wav -y {flag} {value}")).warnings;
        assert!(warnings("-12").contains("not decibels") && warnings("-12").contains("-12dB"), "{flag}");
        assert_eq!([warnings("-12dB"), warnings("-1")], ["", ""]);
    }
}
