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
    assert_list(list, "kind head", &[([0.0, 0.0], 1.0), ([270.0, -10.0], 2.0), ([90.0, 0.0], 4.0)]);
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

#[test]
fn keys_are_guessed_from_their_values() {
    let steps = |first: i32, step: i32, count: i32| (0..count).map(|n| first + step * n).collect::<Vec<_>>();
    let (circle, fixed) = (|| steps(0, 45, 8), || vec![0]);
    for (columns, wanted) in [
        (vec![circle(), vec![2]], "azimuth"),
        (vec![circle(), steps(0, 1, 9)], "azimuth,emitter"),
        (vec![steps(-90, 30, 7), vec![0, 100, 200]], "azimuth,emitter"),
        (vec![vec![0, 90], steps(-30, 10, 7)], "azimuth,elevation"),
        (vec![circle(), vec![330, 345, 0, 15]], "azimuth,elevation"),
        (vec![steps(0, 1, 3), vec![-1, 0, 1]], "azimuth,elevation"),
        (vec![fixed(), vec![-30, 0, 30]], "azimuth,elevation"),
        (vec![vec![1, 2], circle()], "emitter,azimuth"),
        (vec![circle(), fixed(), fixed(), steps(125, 25, 9)], "azimuth,-,-,seat"),
        (vec![fixed(), fixed(), circle(), vec![1, 2], vec![1, 2]], "-,-,azimuth,seat,seat"),
        (vec![vec![0, 100, 200], fixed(), circle(), steps(30, 30, 5)], "seat,-,azimuth,elevation+90"),
        (vec![fixed(), vec![0, 1], vec![0, 30], vec![-10, 10]], "-,seat,azimuth,elevation"),
        (vec![vec![1, 2], fixed(), fixed(), circle(), vec![-10, 10]], "emitter,-,-,azimuth,elevation"),
    ] {
        let extend = |lines: Vec<String>, column: usize| {
            let values = columns.get(column).cloned().unwrap_or_else(fixed);
            lines.iter().flat_map(|line| values.iter().map(move |value| format!("{line}{value} "))).collect()
        };
        let list: String =
            (0..6).fold(vec![String::new()], extend).iter().map(|keys| keys.clone() + "brirs é/1.wav\n").collect();
        open_list(list, "", |set| assert_eq!(set.unwrap().1.survey().keys.as_deref(), Some(wanted), "{columns:?}"));
    }
}

#[test]
fn keys_and_picks_that_do_not_fit_say_why() {
    let list = "0 0 0 0 0 0 brirs é/1.wav\n90 1 0 5 0 0 brirs é/2.wav";
    for (keys, cause) in [
        ("keys azimuth,colour", "unknown word \"colour\"; there are azimuth,"),
        ("keys azimuth,pitch", "pitch does not go with the azimuth"),
        ("keys yaw,yaw", "yaw does not go with the yaw"),
        ("keys -,-,-,-,-,-,seat", "more words than the 6 keys"),
        ("keys ,", "needs a word"),
        ("keys seat+90", "unknown word"),
        ("seat 2", "no seat 2: it has 2"),
        ("seat 0 emitter 1", "emitter 1 was not measured at seat 0"),
    ] {
        open_list(list, keys, |set| assert_refused(set, &["list.txt", cause]));
    }
    assert_list(list, "keys -azimuth+10,-,-,-elevation", &[([10.0, 0.0], 1.0), ([280.0, -5.0], 2.0)]);
    assert_list(list, "emitter 1", &[([90.0, 0.0], 2.0)]);
}

#[test]
fn later_parts_go_to_the_nearest_direction_and_strays_are_counted() {
    let list = "DS 0 0 0 0 0 0 0 0 0 brirs é/1.wav
DS 40 0 0 0 0 0 0 0 0 brirs é/1.wav
DS 170 0 0 0 0 0 0 0 0 brirs é/1.wav
LR 0 0 0 0 0 0 0 0 0 brirs é/2.wav
LR 180 0 0 0 0 0 0 0 0 brirs é/4.wav
LR 270 0 0 0 0 0 0 0 0 brirs é/8.wav";
    assert_list(list, "", &[([0.0, 0.0], 3.0), ([40.0, 0.0], 3.0), ([170.0, 0.0], 5.0)]);
    open_list(list, "", |set| assert_eq!(set.unwrap().1.survey().left_out.unplaced, 1));
}

#[test]
fn paths_of_another_machine_are_looked_for_beside_the_list() {
    let list = "0 0 0 0 0 0 C:\\work\\demo/brirs é/1.wav\n90 0 0 0 0 0 C:\\work\\demo/brirs é/2.wav";
    assert_list(list, "", &[([0.0, 0.0], 1.0), ([90.0, 0.0], 2.0)]);
}
