//! Ready-made decoders: a filter for each harmonic, SOFA by harmonic, and ambiX presets.

use std::fs;

use vep_harness::sofa::{self, SofaFile};
use vep_responses::{Loaded, Note, Result, load_described};

use crate::support::*;

/// A loudspeaker with a tap of 1 in the left ear and of 10 in the right.
fn preset(text: impl AsRef<[u8]>) -> Result<Loaded> {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("é a.wav"), 48_000, &[[1.0], [10.0]]);
    write_wav(&folder.path().join("mono.wav"), 48_000, &[[1.0]]);
    fs::write(folder.path().join("ears.config"), text).unwrap();
    load_described(&[folder.path().join("ears.config")], &options("")?, RATE)
}

/// What reaches the left ear from each AmbiX channel.
fn row_under(settings: &str, row: &str) -> Vec<f32> {
    let loaded =
        preset(format!("#GLOBAL\n{settings}\n#END\n#HRTF\né a.wav\n#END\n#DECODERMATRIX\n{row}\n#END")).unwrap();
    loaded.response.channels.iter().step_by(2).map(|filter| filter[0]).collect()
}

#[test]
fn a_preset_sums_its_loudspeakers_however_it_was_saved() {
    let text = "% a title\n#GLOBAL\n/global_hrtf_gain  0.5 //-6dB\n#END\n#HRTF <file> <gain>\né a.wav\n\
        é a.wav  4  0.0625  1\n#END // clockwise\n#DECODERMATRIX hf\n2  0.5  0  -1\n1\n#END\n";
    for (saving, bytes) in savings(text) {
        let Loaded { response, findings } = preset(bytes).unwrap();
        let wanted = [[1.0, 20.0], [10.0, 2.0], [0.25, 0.0], [2.5, 0.0], [0.0; 2], [0.0; 2], [-0.5, 0.0], [-5.0, 0.0]];
        assert_eq!(response.channels, wanted.map(|[first, late]| vec![first, 0.0, 0.0, late]), "{saving}");
        assert_eq!((findings.value_of("order"), findings.notes.len()), (Some("1"), 0));
    }
}

#[test]
fn a_preset_s_settings_bring_its_matrix_to_ambix() {
    let (third, fifth, fuma) = (3f32.sqrt(), 5f32.sqrt(), (4f32 / 3.0).sqrt());
    for (settings, wanted) in [
        ("/coeff_seq fuma", [1.0, 3.0, 4.0, 2.0, 9.0, 7.0, 5.0, 6.0, 8.0]),
        ("/coeff_seq SID", [1.0, 3.0, 4.0, 2.0, 6.0, 8.0, 9.0, 7.0, 5.0]),
        ("/flip 1", [1.0, -2.0, 3.0, 4.0, -5.0, -6.0, 7.0, 8.0, 9.0]),
        ("/flop 1", [1.0, 2.0, 3.0, -4.0, -5.0, 6.0, 7.0, -8.0, 9.0]),
        ("/flap 1\n/flip 0", [1.0, 2.0, -3.0, 4.0, 5.0, -6.0, 7.0, -8.0, 9.0]),
        ("/invert_condon_shortley 1\n/dec_mat_gain -1", [-1.0, 2.0, -3.0, 4.0, -5.0, 6.0, -7.0, 8.0, -9.0]),
    ] {
        assert_eq!(row_under(settings, "1 2 3 4 5 6 7 8 9"), wanted, "{settings}");
    }
    let ones = "1 1 1 1 1 1 1";
    assert_close(&row_under("/coeff_scale n3d", ones), &[1.0, third, third, third, fifth, fifth, fifth], 1e-6, "n3d");
    assert_close(&row_under("/coeff_scale fuma", ones), &[0.5f32.sqrt(), 1.0, 1.0, 1.0, fuma, fuma, 1.0], 1e-6, "fuma");
    for row in ["0.5,\t-2,\t0,\t1,", "0.5,-2,0,1", "0,5;-2;0;1", "5e-1 −2 0 1 // left"] {
        assert_eq!(row_under("", row), [0.5, -2.0, 0.0, 1.0], "{row}");
    }
}

#[test]
fn a_faulty_preset_names_its_line() {
    let with = |files: &str, rows: &str| preset(format!("#HRTF\n{files}\n#END\n#DECODERMATRIX\n{rows}\n#END\n/flip 1"));
    assert_refused(with("", "1"), &["ears.config", "real loudspeakers"]);
    assert_refused(with("é a.wav", "1\n2"), &["1 responses", "2 rows"]);
    assert_refused(with("gone.wav", "1"), &["line 2", "gone.wav", "no such file"]);
    assert_refused(with("mono.wav", "1"), &["line 2", "a channel for each ear"]);
    assert_refused(with("é a.wav 1 -3", "1"), &["line 2", "the delay must be from 0 to 10000 ms"]);
    assert_refused(with("é a.wav", "1 x"), &["line 5", "must be a number"]);
    assert_refused(with("é a.wav", &"1 ".repeat(65)), &["line 5", "at most 64"]);
    assert_refused(with(&"é a.wav\n".repeat(1025), "1"), &["line 1026", "at most 1024"]);
    let notes = with("é a.wav", "1").unwrap().findings.notes;
    assert!(matches!(&notes[..], [Note::Remark(text)] if text.contains("line 7 is ignored")), "{notes:?}");
}

#[test]
fn filters_by_harmonic_become_pairs_for_ambix() {
    let folder = tempfile::tempdir().unwrap();
    let decoder = |taps: &[f32], keys| {
        write_wav(&folder.path().join("a.wav"), 48_000, &taps.iter().map(|&tap| [tap]).collect::<Vec<_>>());
        load(&folder.path().join("a.wav"), keys).map(|response| response.channels.concat())
    };
    let (half, third) = (0.5f32.sqrt(), 3f32.sqrt());
    assert_eq!(decoder(&[1.0, 2.0, 3.0, 4.0], "decoder ambix").unwrap(), [1.0, 1.0, 2.0, -2.0, 3.0, 3.0, 4.0, 4.0]);
    assert_eq!(decoder(&[1.0, 2.0, 3.0, 4.0], "decoder fuma").unwrap(), [half, half, 3.0, -3.0, 4.0, 4.0, 2.0, 2.0]);
    assert_eq!(decoder(&[1.0; 8], "decoder n3d").unwrap(), [1.0, 1.0, third, third, third, third, third, third]);
    assert_refused(decoder(&[1.0; 6], "decoder ambix"), &["a.wav", "no Ambisonic decoder", "it has 6"]);
    assert_refused(decoder(&[1.0; 25], "decoder fuma"), &["fuma ends at order 3"]);
}

#[test]
fn a_sofa_file_gives_a_measurement_or_an_emitter_for_each_harmonic() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, axes, shape: &[usize]| SofaFile::new(folder.path().join(name), axes, shape, RATE);
    let around = [0.0, 90.0, 180.0, 270.0].map(|azimuth| [azimuth, 0.0, 1.0]).concat();
    let files = [
        file("measurements.sofa", "MRN", &[4, 2, 8]),
        file("emitters.sofa", "MRNE", &[1, 2, 8, 81]).variable(
            "EmitterPosition",
            &[81, 3, 1],
            &[0.0; 243],
            ["spherical harmonics", "degree, degree, metre"],
        ),
        file("directions.sofa", "MRN", &[4, 2, 8]).variable(
            "SourcePosition",
            &[4, 3],
            &around,
            ["spherical", "degree, degree, metre"],
        ),
    ];
    sofa::write_all(files.iter());
    let part = |file: usize, key: &str, number| load(&files[file].path, &format!("{key} {number}")).unwrap().channels;
    let measurements: Vec<_> = (0..4).flat_map(|number| part(0, "measurement", number)).collect();
    assert_eq!(load(&files[0].path, "decoder ambix").unwrap().channels, measurements);
    // The standard's harmonics are orthonormal, and those past the seventh order are left out.
    let emitters = load(&files[1].path, "decoder n3d").unwrap().channels;
    let level = (15.0 / (4.0 * std::f32::consts::PI)).sqrt();
    assert_eq!(emitters.len(), 128);
    assert_close(
        &emitters[127],
        &part(1, "emitter", 63)[1].iter().map(|tap| level * tap).collect::<Vec<_>>(),
        1e-6,
        "last",
    );
    assert_refused(load(&files[2].path, "decoder ambix"), &["directions, not harmonics"]);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn public_decoders_put_a_source_on_the_left_in_the_left_ear() {
    let atk = ["W", "X", "Y", "Z"].map(|name| format!("sets/atk/listen-1002/HRIR_{name}.wav"));
    for (names, keys, order) in [
        (&["sets/omnitone/sh_hrir_order_3.wav".into()][..], "decoder ambix", "3"),
        (&["sofa/bear/AmbiHOA3_magLS.sofa".into()], "decoder ambix", "3"),
        (&atk, "decoder fuma", "1"),
    ] {
        let paths: Vec<_> = names.iter().map(|name| in_corpus(name)).collect();
        let Loaded { response, findings } = load_described(&paths, &options(keys).unwrap(), RATE).unwrap();
        assert_eq!(findings.value_of("order"), Some(order));
        let w_plus_y = |ear: usize| response.channels[ear].iter().zip(&response.channels[2 + ear]).map(|(w, y)| w + y);
        let [left, right] = [0, 1].map(|ear| energy(&w_plus_y(ear).collect::<Vec<_>>()));
        assert!(left > 2.0 * right, "{names:?}: {left} and {right}");
    }
}
