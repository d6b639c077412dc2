//! The configurations of mcfx_convolver.

use std::fs;
use std::path::Path;

use vep_responses::{Response, Result, load_described};

use crate::support::*;
use crate::taps::assert_noted;

/// Two outputs, each with the responses of 3 taps to three inputs.
fn load_with_matrix(folder: &Path, text: impl AsRef<[u8]>) -> Result<Response> {
    let outputs = [10.0, 20.0].map(|first| (0..9u8).map(|tap| first + f32::from(tap)).collect::<Vec<_>>());
    write_wav(&folder.join("my matrix.wav"), 48_000, &outputs);
    fs::write(folder.join("preset.conf"), text).unwrap();
    load(&folder.join("preset.conf"), "")
}

fn cells(response: &Response) -> Vec<(usize, usize, Vec<f32>)> {
    let routes = response.routes.iter().flatten();
    routes.map(|route| (route.input, route.output, response.channels[route.channel].clone())).collect()
}

#[test]
fn a_packed_matrix_has_a_channel_for_each_output_and_its_inputs_in_turn() {
    let folder = tempfile::tempdir().unwrap();
    let expected = |taps: fn(f32) -> Vec<f32>| {
        let cell = |input: usize, output: usize| (input, output, taps((10 + 10 * output + 3 * input) as f32));
        (0..3).flat_map(|input| [cell(input, 0), cell(input, 1)]).collect::<Vec<_>>()
    };
    for (saving, bytes) in savings("# mcfx\n/cd \n#\n/impulse/packedmatrix  3  1.0  0  0  0  my matrix.wav\n") {
        let response = load_with_matrix(folder.path(), bytes).unwrap();
        assert_eq!(cells(&response), expected(|first| vec![first, first + 1.0, first + 2.0]), "{saving}");
    }
    // mcfx ignores the sizes of /convolver/new.
    let shaped = "/convolver/new 1 1 64 1\n/impulse/packedmatrix 3 -0.5 2 1 1 my matrix.wav";
    let response = load_with_matrix(folder.path(), shaped).unwrap();
    assert_eq!(cells(&response), expected(|first| vec![0.0, 0.0, -0.5 * (first + 1.0)]));
    for (numbers, cause) in
        [("2 1 0 0 0", "9 frames do not divide"), ("0 1 0 0 0", "0 inputs"), ("3 1 0 3 0", "offset 3")]
    {
        let text = format!("/cd\n/impulse/packedmatrix {numbers} my matrix.wav");
        assert_refused(load_with_matrix(folder.path(), text), &["preset.conf, line 2", "my matrix.wav", cause]);
    }
}

#[test]
fn single_responses_need_no_sizes_and_each_cd_starts_from_the_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, tap) in [("a/x.wav", 1.0), ("b/x.wav", 2.0), ("a/b/x.wav", 9.0), ("x.wav", 3.0)] {
        write_wav(&folder.path().join(name), 48_000, &[[tap]]);
    }
    let lines = "/cd a\n/impulse/read 1 1 1 0 0 0 1 x.wav\n/cd b\n/impulse/read 2 5 1 0 0 0 1 x.wav\n/cd\n/impulse/read 3 1 1 0 0 0 1 x.wav";
    for start in ["", "/convolver/new 3 5\n"] {
        let response = load_with_matrix(folder.path(), format!("{start}{lines}")).unwrap();
        assert_eq!(cells(&response), [(0, 0, vec![1.0]), (1, 4, vec![2.0]), (2, 0, vec![3.0])]);
    }
}

#[test]
fn the_cut_at_jconvolvers_maximum_length_is_told() {
    let folder = tempfile::tempdir().unwrap();
    for (most, is_cut) in [(8, true), (9, false)] {
        load_with_matrix(
            folder.path(),
            format!("/convolver/new 1 1 64 {most}\n/impulse/read 1 1 1 0 0 0 1 my matrix.wav"),
        )
        .unwrap();
        let loaded = load_described(&[folder.path().join("preset.conf")], &Default::default(), RATE).unwrap();
        assert_eq!((loaded.response.frames(), loaded.findings.notes.len()), (most, usize::from(is_cut)));
        if is_cut {
            assert_noted(&loaded, "maximum length of 8 frames");
        }
    }
}
