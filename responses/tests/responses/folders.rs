//! Sets that are folders of sound files, or one wide file.

use std::fs;
use std::path::Path;

use vep_responses::SetKind;
use vep_responses::layouts::Positions;

use crate::support::*;

/// Each file holds its place in `names`, negated in the second channel.
fn folder_of(names: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (number, name) in names.iter().enumerate() {
        write_wav(&folder.path().join(name), 48_000, &[[number as f32], [-(number as f32)]]);
    }
    folder
}

fn first_taps(path: &Path, keys: &str) -> Vec<f32> {
    let (description, reader) = open(path, keys).unwrap();
    (0..description.positions.count()).map(|entry| reader.read(entry).unwrap()[0][0]).collect()
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_sets_are_recognised_with_azimuth_90_on_the_left() {
    let sets = in_corpus("sets");
    let wav = |name: &str| read_wav(&sets.join(name));
    let [kemar, listen, ssr] = ["mit-kemar-compact", "ircam-composite", "ssr/hrirs_kemar.wav"]
        .map(|name| open_at(&sets.join(name), "", 44_100.0).unwrap());
    for (set, count) in [(&kemar, 710), (&listen, 240), (&ssr, 360)] {
        assert_eq!((set.0.positions.kind(), set.0.positions.count()), (SetKind::Source, count));
        let (left, right) = (entry_at(set, [90.0, 0.0]), entry_at(set, [270.0, 0.0]));
        assert!(energy(&left[0]) > 4.0 * energy(&left[1]) && energy(&right[1]) > 4.0 * energy(&right[0]));
    }
    let mut stored = wav("mit-kemar-compact/elev-10/H-10e015a.wav");
    assert_eq!(entry_at(&kemar, [345.0, -10.0]), stored);
    stored.reverse();
    assert_eq!(entry_at(&kemar, [15.0, -10.0]), stored);
    assert_eq!(entry_at(&listen, [195.0, -45.0]), wav("ircam-composite/IRC_Composite_C_R0195_T195_P315.wav"));
    assert_eq!(entry_at(&ssr, [37.0, 0.0]), wav("ssr/hrirs_kemar.wav")[74..76]);
}

#[test]
fn a_wide_file_is_a_ring() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ring.wav");
    write_wav(&path, 48_000, &(0..8).map(|channel| [0.0, channel as f32]).collect::<Vec<_>>());
    assert_refused(open(&path, ""), &["ring.wav", "8 channels", "layout ssr"]);
    assert_eq!(entry_at(&open(&path, "layout ssr start 1").unwrap(), [90.0, 0.0]), [[2.0], [3.0]]);
    // In the renderer's files of rooms, the second pair is for a head that has turned to the left.
    let room = open(&path, "layout ssr start 1 kind head").unwrap();
    assert_eq!((room.0.positions.kind(), entry_at(&room, [90.0, 0.0])), (SetKind::Head, vec![vec![2.0], vec![3.0]]));
}

#[test]
fn names_give_directions() {
    use SetKind::{Head, Source};
    for (names, keys, kind, wanted) in [
        (["hall_-30_5.wav", "hall_10_-2.5.WAV"], "pattern hall_{yaw}_{pitch}", Head, [[330.0, 5.0], [10.0, -2.5]]),
        (["x-30-5.wav", "x-10--2.wav"], "pattern x-{azimuth}-{elevation}.wav", Source, [[30.0, 5.0], [10.0, -2.0]]),
        (["a+030-10.wav", "b-020+00.wav"], "pattern *{yaw}{pitch} clockwise 1", Head, [[330.0, -10.0], [20.0, 0.0]]),
        (["take2 130.wav", "take2 15.wav"], "pattern *{azimuth} kind head", Head, [[130.0, 0.0], [15.0, 0.0]]),
        (["e10/30.wav", "e-10/30.wav"], "pattern e{elevation}/{azimuth}", Source, [[30.0, 10.0], [30.0, -10.0]]),
        (["azi_13,5_ele_-15,0.wav", "azi_0,0_ele_0,0.wav"], "", Source, [[13.5, -15.0], [0.0, 0.0]]),
        (["me_az90_el0.wav", "me_az-90_el30.wav"], "", Source, [[90.0, 0.0], [270.0, 30.0]]),
        (["yaw5_pitch1.wav", "yaw-5_pitch0.wav"], "", Head, [[5.0, 1.0], [355.0, 0.0]]),
    ] {
        let folder = folder_of(&names);
        fs::write(folder.path().join(format!("._{}", names[0].replace('/', ""))), "left by macOS").unwrap();
        fs::write(folder.path().join("notes 1.txt"), "not a sound").unwrap();
        let set = open(folder.path(), keys).unwrap();
        assert_eq!((set.0.positions.kind(), set.0.positions.count()), (kind, 2), "{names:?}");
        assert_eq!(wanted.map(|degrees| entry_at(&set, degrees)[0][0]), [0.0, 1.0], "{names:?}");
    }
}

#[test]
fn the_full_kemar_set_has_a_file_for_each_ear() {
    let folder = tempfile::tempdir().unwrap();
    for (name, tap) in [("L0e000a", 1.0), ("R0e000a", 2.0), ("L0e270a", 3.0), ("R0e270a", 4.0)] {
        write_wav(&folder.path().join(format!("elev0/{name}.wav")), 48_000, &[[tap]]);
    }
    assert_eq!(entry_at(&open(folder.path(), "").unwrap(), [90.0, 0.0]), [[3.0], [4.0]]);
    fs::remove_file(folder.path().join("elev0/L0e270a.wav")).unwrap();
    assert_refused(open(folder.path(), ""), &["R0e270a.wav", "other ear"]);
}

#[test]
fn plain_responses_are_indexed_in_natural_order() {
    let folder = folder_of(&["1.wav", "cave.wav", "Hall.wav", "hall 2.wav", "Hall 010.wav", "hall 11.wav"]);
    assert_eq!(first_taps(folder.path(), ""), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    let folder = folder_of(&["room-2.wav", "room-10.wav"]);
    assert_eq!(open(folder.path(), "pattern *{index}").unwrap().0.positions, Positions::Indexed(vec![2.0, 10.0]));
    let folder = folder_of(&["az2_el0.wav", "az10_el-5.wav"]);
    assert_eq!(first_taps(folder.path(), "layout indexed"), [0.0, 1.0]);
}

#[test]
fn plain_responses_may_differ_in_length_rate_and_be_mono() {
    let folder = folder_of(&["1.wav"]);
    write_wav(&folder.path().join("2.wav"), 48_000, &[noise(1, 500)]);
    write_wav(&folder.path().join("3.wav"), 44_100, &[noise(2, 600), noise(3, 600)]);
    let (description, reader) = open(folder.path(), "").unwrap();
    let resampled = load(&folder.path().join("3.wav"), "").unwrap();
    assert_eq!((description.channels, description.frames), (2, resampled.frames()));
    assert_eq!(reader.read(2).unwrap(), resampled.channels);
    assert_eq!(reader.read(0).unwrap()[1].len(), description.frames);
    reader.read(1).unwrap().iter().for_each(|channel| assert_close(channel, &noise(1, 500), 0.0, "mono"));
    write_wav(&folder.path().join("4.wav"), 48_000, &[[0.0]; 4]);
    assert_refused(open(folder.path(), ""), &["1.wav: it has 2 channels", "4.wav has 4"]);
}

#[test]
fn a_folder_that_is_no_set_says_why() {
    let folder = folder_of(&["a_az0_el0.wav", "b_az0_el0.wav"]);
    for (keys, cause) in [
        ("", "are named for the same place"),
        ("pattern c_{yaw}", "no file matches the pattern \"c_{yaw}\"; one is named \"a_az0_el0.wav\""),
        ("pattern {angle}", "unknown placeholder"),
        ("pattern {yaw}_{elevation}", "{elevation} does not go with"),
        ("pattern * kind head", "give a pattern"),
        ("layout kemar", "H0e090a.wav"),
        ("layout sofa", "needs a file"),
    ] {
        assert_refused(open(folder.path(), keys), &[folder.path().to_str().unwrap(), cause]);
    }
    let folder = folder_of(&[]);
    assert_refused(open(folder.path(), ""), &["no sound files"]);
    assert_refused(open(&folder.path().join("gone"), ""), &["gone: no such file"]);
    fs::write(folder.path().join("a.wav"), "junk").unwrap();
    assert_refused(open(folder.path(), ""), &["none of its files can be read", "a.wav"]);
}

#[test]
fn a_bad_file_costs_only_its_own_entry() {
    let names: Vec<_> = (0..8).map(|n| format!("az{n}_el0.wav")).collect();
    let folder = folder_of(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let path = |n: usize| folder.path().join(&names[n]);
    fs::write(path(0), "damaged before the set was opened").unwrap();
    write_wav(&path(1), 48_000, &[[1.0]; 3]);
    write_wav(&path(2), 48_000, &[[f32::NAN]; 2]);
    // Dated back, so that rewriting it at once shows even on a coarse clock.
    fs::File::options().write(true).open(path(4)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let (_, reader) = open(folder.path(), "").unwrap();
    fs::remove_file(path(3)).unwrap();
    write_wav(&path(4), 48_000, &[[9.0]; 2]);
    fs::write(path(5), "").unwrap();
    fs::rename(path(7), path(6)).unwrap();
    let causes =
        ["not a readable sound", "3 channels", "NaN", "no such file", "has changed", "has changed", "has changed"];
    for (entry, cause) in causes.into_iter().enumerate() {
        assert_refused(reader.read(entry), &[&names[entry], cause]);
    }
    fs::rename(path(6), path(7)).unwrap();
    assert_eq!(reader.read(7).unwrap(), [[7.0], [-7.0]]);
}

#[test]
fn in_a_large_folder_the_longest_file_is_found_without_opening_all() {
    let folder = folder_of(&["short.wav"]);
    for yaw in 0..1500 {
        fs::hard_link(folder.path().join("short.wav"), folder.path().join(format!("g_{yaw}_0.wav"))).unwrap();
    }
    write_wav(&folder.path().join("g_90_9.wav"), 48_000, &[[1.0; 9]; 2]);
    let set = open(folder.path(), "pattern g_{yaw}_{pitch}.wav").unwrap();
    assert_eq!(set.0.positions.count(), 1501);
    assert_eq!(entry_at(&set, [90.0, 9.0]), [[1.0; 9]; 2]);
}

#[test]
fn labels_in_names_are_understood() {
    let folder = folder_of(&["az-000-el-010.wav", "az-030-el-000.wav"]);
    assert_eq!(degrees(&open(folder.path(), "").unwrap().0), [[30.0, 0.0], [0.0, 10.0]]);
    assert_refused(open(folder.path(), "seat 1"), &["no seat 1: it has 1"]);
    assert_refused(open(folder.path(), "keys azimuth"), &["keys applies to a pyBinSim list"]);
    assert_eq!(
        open(folder.path(), "layout indexed").unwrap().1.survey().names,
        ["az-000-el-010.wav", "az-030-el-000.wav"]
    );

    for names in [["pitch-12.wav", "pitch7.wav"], ["seat A1.wav", "seat A2.wav"]] {
        assert_eq!(open(folder_of(&names).path(), "").unwrap().0.positions.kind(), SetKind::Indexed);
    }

    let folder = tempfile::tempdir().unwrap();
    for (name, tap) in [("az0_L", 1.0), ("az0_R", 2.0), ("az-22.5_L", 3.0), ("az-22.5_R", 4.0)] {
        write_wav(&folder.path().join(format!("{name}.wav")), 48_000, &[[tap]]);
    }
    assert_eq!(entry_at(&open(folder.path(), "").unwrap(), [337.5, 0.0]), [[3.0], [4.0]]);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_heads_are_found_mirrored_only_when_they_are() {
    for (name, wrong_way, metres) in [
        ("sets/mit-kemar-compact", "clockwise 0", Some(1.4)),
        ("sets/ircam-composite", "clockwise 1", Some(1.95)),
        ("sets/ssr/hrirs_kemar.wav", "clockwise 1", None),
        ("sofa/3dti/3DTI_BRIR_small_44100Hz.sofa", "clockwise 1", Some(1.0)),
        ("sofa/supdeq/HRIR_CIRC360_NF025.sofa", "clockwise 1", Some(0.25)),
        ("sofa/pyfar/hrirs.sofa", "clockwise 1 kind source", Some(1.7)),
    ] {
        let survey = |keys| open(&in_corpus(name), keys).unwrap().1.survey().clone();
        assert_eq!(
            ["", "kind indexed", wrong_way].map(|keys| survey(keys).is_mirrored),
            [false, false, true],
            "{name}"
        );
        assert_eq!(survey("").distance_metres.map(|own| (own * 1e3).round() / 1e3), metres, "{name}");
    }
}

#[test]
fn dashes_before_every_angle_are_no_minus_signs_in_a_well_known_name_either() {
    let folder = folder_of(&["az-0_el-0.wav", "az-30_el-30.wav", "az-330_el-0.wav"]);
    assert_eq!(entry_at(&open(folder.path(), "").unwrap(), [30.0, 30.0])[0], [1.0]);
}
