//! VEPdef, VEPReverb and VEPDirt, and what the exact layer does for a live coder. Each script begins with tools.scd.

mod rooms;

use super::with_sounds;
use std::f64::consts::FRAC_PI_8;
use vep_harness::{Console, Sclang, assert_close, convolve, decaying_noise, mix, read_wav};

fn run(sclang: &Sclang, script: &str) -> Console {
    sclang.before_boot(include_str!("tools.scd")).run(script)
}

/// The take `name` is `dry` on both sides of a VEPReverb with a mix of 0.25, whose room is `hall`.
#[track_caller]
fn assert_reverb(sclang: &Sclang, name: &str, hall: &[Vec<f32>], dry: &[f32]) {
    let (take, _) = read_wav(sclang.folder().join(format!("{name}.out.wav")));
    assert!(take.len() == 2 && take[0].len() >= 5000, "{name} is incomplete");
    for (side, response) in take.iter().zip(hall) {
        let direct = dry.iter().map(|&sample| f64::from(sample) * FRAC_PI_8.cos()).collect();
        let wet = convolve(dry, response).iter().map(|sample| sample * FRAC_PI_8.sin()).collect();
        assert_close(side, &mix([direct, wet]), -120.0);
    }
}

#[track_caller]
fn assert_complaints(console: &Console, expected: &[&str]) {
    let complaints = console.complaints();
    let is_as_expected = complaints.iter().all(|line| expected.iter().any(|words| line.contains(words)))
        && expected.iter().all(|words| complaints.iter().any(|line| line.contains(words)));
    assert!(is_as_expected, "{complaints:#?}\n{console}");
}

#[test]
fn a_named_room_sounds_after_all_that_a_live_coder_does() {
    let (sclang, hall, dry) = with_sounds(Sclang::new().live());
    let sclang = sclang.before_boot(r"~early = VEPdef(\hall, ~hall.basename, (normalize: false)).id;");
    let console = run(&sclang, include_str!("life.scd"));
    for name in ["early", "evaluated", "mistakes", "stopped", "pattern", "rebooted", "buffer", "late"] {
        assert_reverb(&sclang, name, &hall, &dry);
    }
    assert_complaints(&console, &["nowhere.wav", "colour"]);
}

#[test]
fn changes_end_as_if_each_were_loaded_in_turn_and_keep_no_command_waiting() {
    let console = run(&with_sounds(Sclang::new().live()).0, include_str!("changes.scd"));
    assert_complaints(&console, &["nowhere.wav", "colour", "damping"]);
}

#[test]
fn a_named_room_plays_in_a_score() {
    let (sclang, hall, dry) = with_sounds(Sclang::new());
    run(&sclang, include_str!("score.scd")).assert_clean();
    ["message", "bundle"].into_iter().for_each(|name| assert_reverb(&sclang, name, &hall, &dry));
}

#[test]
fn a_named_room_plays_on_a_remote_server_and_after_its_restart() {
    let (sclang, hall, dry) = with_sounds(Sclang::new().live());
    let console = run(&sclang, include_str!("remote.scd"));
    ["remote", "restarted"].into_iter().for_each(|name| assert_reverb(&sclang, name, &hall, &dry));
    assert_complaints(&console, &["VEP on far: /nowhere.wav"]);
}

#[test]
fn mistakes_are_named() {
    run(&with_sounds(Sclang::new()).0, include_str!("mistakes.scd")).assert_clean();
}

#[test]
fn kernels_and_sets_reload_are_listed_and_warn_once_of_their_level() {
    let (sclang, hall, _) = with_sounds(Sclang::new().live());
    let scaled = |gain: f32| Vec::from_iter(hall[0].iter().map(|sample| gain * sample));
    std::fs::create_dir(sclang.folder().join("set")).unwrap();
    for (name, gain) in [("loud.wav", 10.0), ("quiet.wav", 0.1), ("set/0.wav", 10.0), ("set/1.wav", 10.0)] {
        sclang.wav(name, &[scaled(gain)]);
    }
    sclang.wav("longer.wav", &[decaying_noise(7, 4000)]);
    let console = run(&sclang, include_str!("exact.scd"));
    let warnings = Vec::from_iter(console.split("\nnext: ").map(|part| part.matches("dB louder").count()));
    assert_eq!(warnings, [0, 1, 0, 1, 1, 1, 0], "{console}");
    assert_eq!(console.matches(r"(normalize: \loudness)").count(), 4, "{console}");
}

#[test]
fn each_orbit_of_a_superdirt_gets_a_room() {
    let sclang = Sclang::new().live();
    std::fs::create_dir_all(sclang.folder().join("rooms/more")).unwrap();
    for (name, taps) in [("a", [1.0, 1.0]), ("b", [-1.0, -1.0]), ("more/St Mary", [1.0, -1.0])] {
        sclang.wav(&format!("rooms/{name}.wav"), &taps.map(|tap| [0.01 * tap]));
    }
    std::fs::create_dir_all(sclang.extensions()).unwrap();
    // Not a .sc file in the checkout, which as a quark is compiled whole.
    std::fs::write(sclang.extensions().join("Dirt.sc"), include_str!("dirt_stand_in.txt")).unwrap();
    let console = run(&sclang.before_boot("~makeDirt = { StandInDirt(s, ~out) };"), include_str!("dirt.scd"));
    assert_complaints(&console, &["is named typo", "nowhere"]);
    assert_eq!(console.matches("is named typo").count(), 1, "{console}");
}
