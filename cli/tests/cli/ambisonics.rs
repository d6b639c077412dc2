//! `vep render` from a scene to two ears.

use crate::support::*;
use std::f32::consts::FRAC_1_SQRT_2;
use vep_harness::{assert_close, convolve, decaying_noise, mix, noise, widen};

/// A source straight ahead, in each of the first order's formats.
fn shell_with_scenes(source: &[f32]) -> Shell {
    let shell = Shell::new();
    let formats = [("ambix.wav", [1.0, 0.0, 0.0, 1.0]), ("n3d.wav", [1.0, 0.0, 0.0, 3f32.sqrt()])];
    for (name, gains) in formats.into_iter().chain([("fuma.amb", [FRAC_1_SQRT_2, 1.0, 0.0, 0.0])]) {
        shell.write(name, &gains.map(|gain| scaled(source, gain)));
    }
    shell
}

#[test]
fn a_scene_in_any_format_is_turned_and_decoded() {
    let source = scaled(&noise(1, 3000), 0.05);
    let (shell, filters) = (shell_with_scenes(&source), [0, 1, 2, 3].map(|seed| decaying_noise(seed, 100)));
    shell.write("mirrored.wav", &filters);
    // Looking right, the source is on the left: W and Y.
    let wanted =
        [1.0, -1.0].map(|side| mix([convolve(&source, &filters[0]), convolve(&source, &scaled(&filters[1], side))]));
    for (flags, note) in [
        ("ambix.wav --ambisonics", "taken for AmbiX"),
        ("n3d.wav --ambisonics=n3d", ""),
        ("fuma.amb --decoder ambix", "taken for FuMa"),
    ] {
        let printed = shell.run(&format!("render {flags} mirrored.wav out.wav --yaw -90 --overwrite"));
        assert!(
            printed.warnings.contains(note) && printed.warnings.is_empty() == note.is_empty(),
            "{}",
            printed.warnings
        );
        let ears = shell.read("out.wav");
        assert_eq!(ears.len(), 2);
        ears.iter().zip(&wanted).for_each(|(ear, wanted)| assert_close(ear, wanted, EXACT_DB));
    }
}

#[test]
fn a_set_becomes_a_decoder_of_the_scene_s_order() {
    let source = scaled(&noise(1, 3000), 0.05);
    let shell = shell_with_scenes(&source);
    // Ears that are cardioids, which the first order holds exactly.
    for (azimuth, elevation) in (0..360).step_by(20).flat_map(|at| (-80..90).step_by(20).map(move |up| (at, up))) {
        let leftward = (azimuth as f32).to_radians().sin() * (elevation as f32).to_radians().cos();
        shell.write(&format!("ears/az{azimuth}_el{elevation}.wav"), &[[1.0 + 0.5 * leftward], [1.0 - 0.5 * leftward]]);
    }
    shell.run("render ambix.wav ears out.wav --ambisonics --yaw -90 --gain 2");
    for (ear, gain) in shell.read("out.wav").iter().zip([3.0, 1.0]) {
        assert_close(ear, &widen(&scaled(&source, gain)), -60.0);
    }
    assert!(shell.run("render ambix.wav ears mixed.wav").warnings.contains("add --ambisonics"));

    shell.write("five.wav", &[&source; 5]);
    shell.write("nine.wav", &[&source; 9]);
    shell.refuses("render five.wav ears no.wav --ambisonics", &["five.wav", "or 64 channels, not 5"]);
    shell.refuses("render ambix.wav five.wav no.wav --ambisonics", &["five.wav", "no Ambisonic decoder"]);
    shell.refuses("render ambix.wav ears no.wav --ambisonics --kind head", &["ears", "by head orientation"]);
    shell.refuses("render ambix.wav ears no.wav --ambisonics --azimuth 3", &["--yaw"]);
    let warnings = shell.run("render nine.wav ambix.wav less.wav --ambisonics=ambix --wet 0.1").warnings;
    assert!(warnings.contains("it has order 1, but the scene order 2"), "{warnings}");
}
