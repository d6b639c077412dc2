//! `vep sweep` and `vep deconvolve`.

use crate::support::{RATE, Shell, record, scaled};
use vep_harness::{convolve, decaying_noise, impulse, noise, peak, read_wav, sine, third_octave_error_db};

#[test]
fn a_room_comes_back_within_half_a_decibel_in_every_third_octave() {
    let shell = Shell::new();
    let rooms =
        [[vec![0.0; 700], decaying_noise(1, 24_000)].concat(), [vec![0.0; 730], decaying_noise(2, 9000)].concat()];
    let rooms = rooms.map(|room| scaled(&room, 0.5));
    for flags in ["", "--kind linear --duration 2 --gap 1", "--duration 1 --gap 0.7 --repeats 3 --format int16"] {
        shell.run(&format!("sweep sweep.wav -y {flags}"));
        let played = shell.read("sweep.wav").remove(0);
        shell.write("take.wav", &[0, 1].map(|ear| record(&played, &rooms[ear], -60.0, 10 + ear as u64)));
        assert_eq!(shell.run("deconvolve take.wav sweep.wav room.wav -y").warnings, "");
        let measured = shell.read("room.wav");
        for ear in [0, 1] {
            let error = third_octave_error_db(&measured[ear], &rooms[ear]);
            println!("sweep {flags:?}, channel {ear}: {error:.3} dB");
            assert!(error < 0.5, "{flags:?}: {error} dB");
        }
    }
}

#[test]
fn a_sweep_has_the_rate_length_level_and_band_that_were_asked_for() {
    let shell = Shell::new();
    shell.run(
        "sweep s.wav --rate 44100 --kind linear --from 1000 --to 3000 --duration 1 --gap 0.5 --repeats 2 --level -6dB",
    );
    let (channels, rate) = read_wav(shell.path("s.wav"));
    assert_eq!((rate, channels.len(), channels[0].len()), (44_100, 1, 132_300));
    assert!((peak(&channels[0]) - 0.501).abs() < 0.001);
    let cycles = channels[0].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(cycles.abs_diff(4000) <= 2, "{cycles}");
}

#[test]
fn the_response_is_trimmed_cut_and_faded_and_its_harmonics_are_written() {
    let shell = Shell::new();
    shell.run("sweep sweep.wav --duration 1.5 --gap 0.5 --to 8000 --level 0");
    // The square holds a second harmonic at -26 dB.
    let bent: Vec<_> = shell.read("sweep.wav")[0].iter().map(|x| 0.5 * (x + 0.1 * x * x)).collect();
    shell.write("take.wav", &[record(&bent, &impulse(4800, 4801), -70.0, 1)]);
    let printed = shell.run("deconvolve take.wav sweep.wav room.wav --trim --length 0.1 --fade 0.05 --harmonics");
    assert!(printed.results.contains("-26 dB (H2)"), "{}", printed.results);
    let (room, second) = (shell.read("room.wav").remove(0), shell.read("room-harmonic2.wav").remove(0));
    assert_eq!((room.len(), peak(&room[..200])), (4800, peak(&room)));
    assert!(room[4799].abs() < 1e-3 * peak(&room[2000..2400]));
    let tone = sine(1000.0, RATE, 20_000);
    let gain = |response: &[f32]| convolve(&tone, response)[10_000..20_000].iter().fold(0.0, |peak, x| x.max(peak));
    assert!((20.0 * (gain(&second) / gain(&room)).log10() + 26.0).abs() < 0.5);
}

#[test]
fn clipping_noise_and_bad_timing_are_warned_of() {
    let shell = Shell::new();
    shell.run("sweep sweep.wav --duration 1 --gap 0.5");
    let (played, room) = (shell.read("sweep.wav").remove(0), decaying_noise(1, 9000));
    let clipped = record(&played, &room, -60.0, 2).iter().map(|sample| (3.0 * sample).clamp(-1.0, 1.0)).collect();
    let good = scaled(&record(&played, &room, -60.0, 2), 0.2);
    for (take, warning) in [
        (vec![clipped], "clips"),
        (vec![scaled(&record(&played, &room, -10.0, 2), 0.2)], "signal-to-noise"),
        (vec![good[9600..].to_vec()], "misses the first 0.20 s"),
        (vec![good[..49_000].to_vec()], "record for longer"),
        (vec![good.clone(), vec![0.0], scaled(&noise(3, good.len()), 1e-4)], "not heard in channel 1, 2"),
        (vec![[vec![0.0; 48_000], good].concat()], "1.00 s of delay; --trim"),
    ] {
        shell.write("take.wav", &take);
        let warnings = shell.run("deconvolve take.wav sweep.wav room.wav -y").warnings;
        assert!(warnings.contains(warning) && warnings.lines().count() == 1, "{warning}: {warnings}");
    }
    assert_eq!(shell.run("deconvolve take.wav sweep.wav room.wav -y --trim").warnings, "");
}

#[test]
fn the_response_has_the_rate_of_the_sweep() {
    let shell = Shell::new();
    shell.run("sweep sweep.wav --duration 1 --gap 0.5 --to 18000");
    shell.run("sweep take.wav --duration 1 --gap 0.5 --to 18000 --rate 96000");
    let printed = shell.run("deconvolve take.wav sweep.wav room.wav --length 0.25");
    assert!(printed.results.contains("0.250 s at 48000 Hz"), "{}", printed.results);
    assert_eq!(read_wav(shell.path("room.wav")).1, RATE);
}

#[test]
fn a_silent_recording_and_the_wrong_sweep_are_refused() {
    let shell = Shell::new();
    shell.run("sweep sweep.wav --duration 1.5 --gap 0.6");
    let played = shell.read("sweep.wav").remove(0);
    shell.write("take.wav", &[record(&played, &decaying_noise(1, 9000), -60.0, 2)]);
    shell.write("silence.wav", &[vec![0.0; played.len()]]);
    shell.write("hiss.wav", &[scaled(&noise(1, played.len()), 1e-4)]);
    shell.refuses("deconvolve silence.wav sweep.wav room.wav", &["silence.wav", "silent"]);
    shell.refuses("deconvolve hiss.wav sweep.wav room.wav", &["hiss.wav", "not in the recording"]);
    shell.refuses("deconvolve take.wav silence.wav room.wav", &["silence.wav", "silent"]);
    shell.refuses("deconvolve sweep.wav take.wav room.wav", &["sweep.wav looks like the sweep"]);
    for (flags, cause) in [
        ("--duration 1.5 --kind linear", "not of this sweep"),
        ("--duration 1.2", "not of this sweep"),
        ("--duration 1.5 --from 100", "not of this sweep"),
        ("", "not of this sweep"),
    ] {
        shell.run(&format!("sweep other.wav -y {flags}"));
        shell.refuses("deconvolve take.wav other.wav room.wav", &["take.wav", cause]);
    }
}
