//! Measuring a room, analysing it, and the reverb window.

mod commands;
mod excitations;
mod played;

use vep_harness::{Sclang, decaying_noise, files_under, impulse, read_wav, third_octave_error_db};

#[test]
fn a_measured_convolution_comes_back_and_every_failure_cleans_up() {
    let sclang = Sclang::new().live();
    let room = [(1, 100, 1.0), (2, 130, 0.18)].map(|(seed, delay_frames, gain)| {
        let tail = decaying_noise(seed, 14_400).into_iter().map(|sample| 0.5 * gain * sample);
        Vec::from_iter(impulse(delay_frames, delay_frames + 1).into_iter().map(|sample| gain * sample).chain(tail))
            [..14_400]
            .to_vec()
    });
    let console = sclang.set("room", sclang.wav("room.wav", &room)).run(include_str!("measure.scd"));

    for name in ["measured 100%.wav", "rescued.wav"] {
        let (measured, sample_rate) = read_wav(sclang.folder().join(name));
        assert_eq!((measured.len(), sample_rate), (2, 48_000));
        for (measured, room) in measured.iter().zip(&room) {
            let error = third_octave_error_db(measured, room);
            println!("{name}: {error:.3} dB");
            assert!(error < 0.5, "{name}: {error} dB");
        }
    }
    let complaints = console.complaints();
    let causes = [
        "its folder does not exist",
        "is silent",
        "not of this sweep",
        "misses the first",
        "duration must be",
        "clips",
        "is poor",
    ];
    assert_eq!(complaints.len(), causes.len(), "{console}");
    causes.iter().for_each(|cause| assert!(complaints.iter().any(|line| line.contains(cause)), "{cause}: {console}"));
    assert!(files_under(sclang.folder()).iter().all(|path| path.extension() != Some("part".as_ref())));
}

#[test]
fn every_control_of_the_window_works_while_it_plays() {
    let sclang = Sclang::new().live().display();
    std::fs::create_dir_all(sclang.folder().join("rooms/more")).unwrap();
    sclang.wav("rooms/1 <b>hall 100% é.wav", &[decaying_noise(1, 48_000), decaying_noise(2, 48_000)]);
    sclang.wav("rooms/2 inverter.wav", &[[-1.0]]);
    sclang.wav("rooms/10 broken.wav", &[[f32::NAN]]);
    sclang.wav("rooms/more/three.wav", &[[1.0], [-1.0], [0.5]]);
    std::fs::write(sclang.folder().join("rooms/notes.txt"), "no response").unwrap();
    let console = sclang.run(include_str!("window.scd"));
    assert_eq!(console.complaints().len(), 2, "the broken file and the wrong folder were to be reported:\n{console}");
}
