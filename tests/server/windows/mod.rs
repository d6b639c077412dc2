//! What all windows share, the plots, and the controls that no test of a window's own subject moves.

use std::fs;
use vep_harness::{Console, Sclang, decaying_noise, noise, peak};

fn run(sclang: &Sclang, script: &str) -> Console {
    sclang.before_boot(include_str!("tools.scd")).run(script)
}

/// A plate: a level tail, with single peaks that a picture of every so many samples would miss.
fn plate() -> Vec<f32> {
    let mut samples = noise(1, 144_000);
    let scale = 0.002 / peak(&samples);
    samples.iter_mut().for_each(|sample| *sample *= scale);
    for (count, frame) in (1234..samples.len()).step_by(10_007).enumerate() {
        samples[frame] = [0.02, -0.012, 0.007][count % 3];
    }
    samples
}

/// The lines of a picture that plots.scd wrote: the values at the bottom and the top of its axis and its height, and
/// then the first and the last row that is drawn in each column.
fn assert_outline(picture: &str, samples: &[f32], in_decibels: bool) -> usize {
    let numbers = |line: &str| Vec::from_iter(line.split(' ').map(|word| word.parse::<f64>().unwrap()));
    let lines = Vec::from_iter(picture.lines().map(numbers));
    let (&[bottom, top, height], columns) = (&lines[0][..], &lines[1..]) else { panic!("{picture}") };
    let row_of = |value: f64| (top - value) / (top - bottom) * height;
    for (column, drawn) in columns.iter().enumerate() {
        let stretch = &samples[column * samples.len() / columns.len()..(column + 1) * samples.len() / columns.len()];
        let expected = if in_decibels {
            [row_of(20.0 * f64::from(peak(stretch)).log10()), height]
        } else {
            [f32::max, f32::min].map(|pick| row_of(stretch.iter().copied().reduce(pick).unwrap().into()))
        };
        let is_close = (drawn[0] - expected[0]).abs() <= 1.0 && (drawn[1] + 1.0 - expected[1]).abs() <= 1.0;
        assert!(is_close, "column {column} of {} spans {drawn:?}, not {expected:?}", columns.len());
    }
    columns.len()
}

#[test]
fn a_plot_draws_the_real_peaks_at_any_width_and_names_a_sets_files() {
    let (sclang, plate) = (Sclang::new().live().display(), plate());
    sclang.wav("plate.wav", &[&plate]);
    fs::create_dir(sclang.folder().join("row")).unwrap();
    // More names than one reply holds.
    for number in 0..40 {
        sclang.wav(&format!("row/<b>100% of a rather long name {number}.wav"), &[[1.0]]);
    }
    run(&sclang, include_str!("plots.scd")).assert_clean();
    let widths = [("narrow", false), ("wide", false), ("decibels", true)].map(|(name, in_decibels)| {
        assert_outline(&fs::read_to_string(sclang.folder().join(format!("{name}.txt"))).unwrap(), &plate, in_decibels)
    });
    assert!(widths[0] > 400 && widths[1] > 2 * widths[0], "{widths:?}");
}

/// A folder of rooms, and a piece whose low-frequency channel has no output on a server with two.
fn furnished() -> Sclang {
    let sclang = Sclang::new().live().display();
    fs::create_dir(sclang.folder().join("rooms")).unwrap();
    sclang.wav("rooms/hall.wav", &[1, 2].map(|seed| decaying_noise(seed, 12_000)));
    sclang.wav("rooms/quad.wav", &[1, 2, 3, 4].map(|seed| decaying_noise(seed, 12_000)));
    for group in ["near", "far", "lost"] {
        fs::create_dir_all(sclang.folder().join("groups").join(group)).unwrap();
        sclang.wav(&format!("groups/{group}/brir_0_0.wav"), &[[1.0], [0.25]]);
    }
    sclang.wav("voice.wav", &[vec![0.5; 60 * 48_000]]);
    let piece = r#"VEP.sampleFiles = "voice.wav"; VEP.soundFileDir = "groups"; VEP.soundFilePrefix = "brir_";
        VEP.score = [[[0, 0, "", \near], [30, 0, "", \far], [50, 0, "", \lost]], [[0, 60]]];
        VEP.speakerDirections = (near: 90, far: [0, 60]);"#;
    fs::write(sclang.folder().join("piece.scd"), piece).unwrap();
    sclang
}

#[test]
fn each_window_resizes_outlasts_cmd_period_and_a_reboot_and_frees_what_it_made() {
    run(&furnished(), include_str!("life.scd")).assert_clean();
}

#[test]
fn the_shaping_controls_the_meters_and_the_time_line_work() {
    let console = run(&furnished(), include_str!("controls.scd"));
    let complaints = console.complaints();
    assert!(complaints.len() == 2 && complaints[0].contains("highCut") && complaints[1].contains("lost"), "{console}");
    assert!(console.contains("\nVEPdef('hall', 0.3, (lowCut: 200)); // VEPReverb.ar(in, 'hall', 0.35,"), "{console}");
}
