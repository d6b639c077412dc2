//! pyBinSim's filter lists.

use std::fs;

use vep_responses::layouts::{Description, SetReader};
use vep_responses::{Result, SetKind};

use crate::support::*;

/// `set/list.txt`, beside files named for the one tap that they hold.
fn open_list(list: impl AsRef<[u8]>, keys: &str, check: impl FnOnce(Result<(Description, SetReader)>)) {
    let folder = tempfile::tempdir().unwrap();
    for tap in [1.0, 2.0, 4.0, 8.0] {
        write_wav(&folder.path().join(format!("set/brirs é/{tap}.wav")), 48_000, &[[tap], [0.0]]);
    }
    fs::write(folder.path().join("set/list.txt"), list).unwrap();
    check(open(&folder.path().join("set/list.txt"), keys));
}

#[track_caller]
fn assert_list(list: impl AsRef<[u8]>, keys: &str, wanted: &[([f64; 2], f32)]) {
    open_list(list, keys, |set| {
        let set = set.unwrap();
        let found: Vec<_> = degrees(&set.0).into_iter().map(|at| (at, entry_at(&set, at)[0][0])).collect();
        assert_eq!(found, wanted);
    });
}

#[test]
fn a_list_is_read_however_it_was_saved() {
    let list = "# yaw, pitch and so on
0  0  0  0  0  0  brirs é/1.wav
90  10  0  0  0  0  set\\brirs é/2.wav
HPFILTER  headphones.wav
-90  0  0  0  0  0  \"brirs é\\4.wav\"
";
    for (_, bytes) in savings(list) {
        assert_list(bytes, "", &[([0.0, 0.0], 1.0), ([90.0, 10.0], 2.0), ([270.0, 0.0], 4.0)]);
    }
    assert_list(list, "kind head", &[([0.0, 0.0], 1.0), ([270.0, 10.0], 2.0), ([90.0, 0.0], 4.0)]);
}

#[test]
fn a_list_in_the_code_page_of_windows_may_have_its_curly_quotes() {
    assert_list(b"90 0 0 0 0 0 \x93brirs \xE9/2.wav\x94", "", &[([90.0, 0.0], 2.0)]);
}

#[test]
fn the_parts_of_the_newer_form_add_up() {
    let list = "DS 0 0 0 0 0 0 0 0 0 brirs é/1.wav
DS 90 0 0 0 0 0 0 0 0 brirs é/2.wav
ER 90 0 0 0 0 0 0 0 0 brirs é/4.wav
ER 0 0 0 0 0 0 0 0 0 brirs é/2.wav
LR 0 0 0 0 0 0 0 0 0 brirs é/8.wav
HP headphones.wav";
    assert_list(list, "", &[([0.0, 0.0], 11.0), ([90.0, 0.0], 14.0)]);
}

#[test]
fn the_other_keys_tell_sets_apart() {
    let list =
        "0 0 0 1 0 0 brirs é/1.wav\n0 0 0 2 0 0 brirs é/2.wav\n0 0 40 1 0 0 brirs é/4.wav\n0 0 40 2 0 0 brirs é/8.wav";
    assert_list(list, "", &[([0.0, 0.0], 1.0), ([40.0, 0.0], 4.0)]);
    assert_list(list, "emitter 1", &[([0.0, 0.0], 2.0), ([40.0, 0.0], 8.0)]);
    open_list(list, "emitter 2", |set| assert_refused(set, &["no emitter 2: it has 2"]));
    open_list(list.replace("40", "0"), "", |set| assert_eq!(set.unwrap().0.positions.kind(), SetKind::Indexed));
}

#[test]
fn a_bad_line_is_named() {
    for (line, cause) in [
        ("0 0 0 brirs é/1.wav", "3 keys"),
        ("0 0 0 0 0 0 0 0 0 brirs é/1.wav", "9 keys, but 6"),
        ("XY 0 0 0 0 0 0 brirs é/1.wav", "not \"XY\""),
        ("5 0 0 0 0 0", "file name is missing"),
    ] {
        let list = format!("0 0 0 0 0 0 brirs é/1.wav\n{line}");
        open_list(list, "", |set| assert_refused(set, &["list.txt, line 2", cause]));
    }
    let list = "0 0 0 0 0 0 brirs é/1.wav\n5 0 0 0 0 0 gone.wav";
    open_list(list, "", |set| assert_refused(set.unwrap().1.read(1), &["gone.wav: no such file"]));
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn the_real_example_opens_by_its_list_and_by_its_settings() {
    let folder = in_corpus("sets/pybinsim-mini");
    let wanted = read_wav(&folder.join("example/example-IR.wav"));
    for name in ["example/filters.txt", "settings.cfg"] {
        assert!(entry_at(&open(&folder.join(name), "").unwrap(), [0.0, 0.0]) == wanted);
    }
}
