//! The text files of the VAS library.

use std::fs;

use vep_responses::{SetKind, holds_set};

use crate::support::*;
use crate::taps::{assert_noted, read};

pub fn vas(length: usize, directions: &str, left: &str, right: &str) -> String {
    format!(
        "metadata {{\nlength  {length}\ndirectionformat  {directions}\naudioformat stereo\nlineformat ir\n\
         elevationstride 90\nazimuthstride 90\n}}\nleft {{\n{left} }}\nright {{\n{right} }}"
    )
}

pub fn ring() -> String {
    vas(2, "azimuth", "0, 0.5, 0.0,\n90, 0.0, 0.125,\n-90, 1.0, 0.0,", "0, 0.5, 0.0,\n90, 1.0, 0.0,\n-90, 0.0, 0.125,")
}

#[test]
fn a_single_response_reads_with_or_without_its_angle() {
    for (left, right) in [
        ("0, 1.0, 0.5, 0.0,", "0, 0.0, -0.25, 0.125,"),
        ("1,0.5,0,", "0,-0.25,0.125,"),
        ("0\n1.0\n0.5\n0.0\n", "    0\n0.0\n-0.25\n0.125\n"),
        ("0, 1.0, 0.5, 0.0, 9.0,", "0, 0.0, -0.25, 0.125, 9.0,"),
    ] {
        let loaded = read("ears.txt", vas(3, "single", left, right), "").unwrap();
        assert_eq!(loaded.response.channels, [[1.0, 0.5, 0.0], [0.0, -0.25, 0.125]], "{left}");
        if left.contains('9') {
            assert_noted(&loaded, "the last 1 taps are left out");
        }
    }
    let mono = "metadata {\nlength 2\ndirectionformat single\naudioformat mono\n}\n1.0, 0.5,\n";
    assert_eq!(read("mono.txt", mono, "").unwrap().response.channels, [[1.0, 0.5]]);
}

#[test]
fn its_azimuth_is_the_turn_of_the_head_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (path, on_the_left) = (folder.path().join("ring.txt"), [[1.0, 0.0], [0.0, 0.125]]);
    for (saving, bytes) in savings(&ring()) {
        fs::write(&path, bytes).unwrap();
        assert_eq!(entry_at(&open(&path, "").unwrap(), [90.0, 0.0]), on_the_left, "{saving}");
    }
    assert_eq!(holds_set(&path), Ok(true));
    let by_head = open(&path, "kind head").unwrap();
    assert_eq!(by_head.0.positions.kind(), SetKind::Head);
    assert_eq!(entry_at(&by_head, [270.0, 0.0]), on_the_left);
    assert_eq!(entry_at(&open(&path, "clockwise 0").unwrap(), [270.0, 0.0]), on_the_left);
    assert_eq!(open(&path, "sourceRate 44100").unwrap().0.source_rate, 44_100.0);
    assert_eq!(load(&path, "measurement 2").unwrap().channels, on_the_left);
    assert_noted(&read("ring.txt", ring(), "").unwrap(), "set of 3 responses");
    assert_refused(load(&path, "measurement 3"), &["no measurement 3"]);
}

#[test]
fn its_elevation_counts_from_below_unless_that_would_miss_the_horizon() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sphere.txt");
    for (stored, elevations) in
        [([60, 90, 120], [-30.0, 0.0, 30.0]), ([-30, 0, 90], [-30.0, 0.0, 90.0]), ([0, 30, 60], [0.0, 30.0, 60.0])]
    {
        let rows = stored.map(|elevation| format!("{elevation}, 30, 1.0,")).join("\n");
        fs::write(&path, vas(1, "multi", &rows, &rows)).unwrap();
        assert_eq!(degrees(&open(&path, "").unwrap().0), elevations.map(|elevation| [330.0, elevation]));
    }
}

#[test]
fn a_fault_is_named() {
    for (text, cause) in [
        (ring().replace("0.125,\n", "0.1x,\n"), "line 11: \"0.1x\""),
        (ring().trim_end_matches('}').into(), "breaks off"),
        (ring().replace("length", "size"), "no length"),
        (ring().replace("length  2", "length 99999999"), "limit of 67108864"),
        (ring().replace("  azimuth\n", " sphere\n"), "not \"sphere\""),
        (ring().replace("-90, 1.0", "180, 1.0"), "same directions"),
        (ring().replace("right", "left"), "one block"),
        (ring().split("right").next().unwrap().into(), "right ear"),
    ] {
        assert_refused(read("ring.txt", text, ""), &["ring.txt", cause]);
    }
}
