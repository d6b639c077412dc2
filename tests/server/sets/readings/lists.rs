//! pyBinSim lists, whose keys mean what their authors chose.

use std::path::{Path, PathBuf};

use vep_harness::Sclang;

use super::{At, Case, Ears, check, tagged, write};

const YAWS: [usize; 4] = [0, 90, 180, 270];

/// Each line ends in the number of its response.
fn list(folder: &Path, name: &str, lines: impl IntoIterator<Item = (String, usize)>) -> PathBuf {
    let mut text = String::new();
    for (keys, number) in lines {
        write(folder.join(format!("brirs/{number}.wav")), &tagged(number));
        text += &format!("{keys} brirs\\{number}.wav\r\n");
    }
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name)
}

fn sum(a: Ears, b: Ears) -> Ears {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + b).collect()).collect()
}

#[test]
fn a_key_that_counts_rooms_is_no_elevation() {
    let folder = tempfile::tempdir().unwrap();
    let lines = (0..2).flat_map(|room| YAWS.map(|yaw| (format!("{yaw} {room} 0 0 0 0"), yaw + room)));
    let path = list(folder.path(), "rooms.txt", lines.chain([("HPFILTER".into(), 999)]));
    let nodding = |room: usize| [-30.0, 0.0, 1.0].map(|pitch| (At::Head(-90.0, pitch), tagged(90 + room)));
    let guess = "its keys are taken for \"azimuth,emitter\"";
    check(&[
        Case::new(&path, "", "size=4 emitters=2 emitter=0 seats=1 leftOut=4 otherEmitters=4 keys=azimuth,emitter")
            .says(guess)
            .says("headphones")
            .says("the set is emitter 0 of 2, with 4 of 8 measurements; `emitter` picks another")
            .plays(nodding(0)),
        Case::new(&path, "emitter 1", "size=4 emitter=1").says(guess).says("headphones").plays(nodding(1)),
        Case::new(&path, "keys azimuth,seat seat 1", "emitters=1 seats=2 seat=1 otherSeats=4")
            .says("headphones")
            .plays(nodding(1)),
        Case::new(&path, "keys azimuth,elevation", "size=8 leftOut=0")
            .says("headphones")
            .plays([(At::Source(90.0, 1.0), tagged(91))]),
    ]);
}

#[test]
fn angles_are_found_in_other_keys() {
    let folder = tempfile::tempdir().unwrap();
    let directions =
        || [-180, -90, 0, 90].into_iter().flat_map(|azimuth| [-30, 0, 30].map(|up| (azimuth, up))).zip(0..);
    let lines = |raise: i32| {
        let line = move |seat: usize, ((azimuth, up), number): ((i32, i32), usize)| {
            (format!("DS 0 {seat} {azimuth} {} 0 0 0 0 0", up + raise), seat + number)
        };
        [0, 100].into_iter().flat_map(move |seat| directions().map(move |direction| line(seat, direction)))
    };
    let all =
        |seat: usize| directions().map(move |((a, e), number)| (At::Source(a as f32, e as f32), tagged(seat + number)));
    let (path, raised) = (list(folder.path(), "plain.txt", lines(0)), list(folder.path(), "raised.txt", lines(90)));
    check(&[
        Case::new(&path, "", "size=12 seats=2 keys=-,seat,azimuth,elevation")
            .says("keys")
            .says("seat 0 of 2")
            .plays(all(0)),
        Case::new(&path, "seat 1", "size=12 seat=1").says("keys").plays(all(100)),
        Case::new(&path, "emitter 1", "size=12 seat=1").says("keys").says("mean emitter 0 at seat 1").plays(all(100)),
        Case::new(&raised, "seat 1", "keys=-,seat,azimuth,elevation+90").says("keys").plays(all(100)),
        Case::new(
            &path,
            "keys -,seat,azimuth,emitter emitter 2 seat 0",
            "size=4 emitters=3 otherEmitters=16 otherSeats=4",
        )
        .plays([(At::Source(90.0, 0.0), tagged(11))]),
        Case::new(&path, "keys -,seat,yaw,pitch seat 0", "setKind=head clockwise=1")
            .plays([(At::Head(-90.0, 30.0), tagged(11))]),
    ]);
}

#[test]
fn each_seat_has_its_tail_at_every_yaw() {
    let folder = tempfile::tempdir().unwrap();
    let mut cases = Vec::new();
    // The seat is in pyBinSim's place for it, or in that of the pitch.
    for (name, keys) in [("position.txt", "Y 0 0 S 0 0 0 0 0"), ("pitch.txt", "Y S 0 0 0 0 0 0 0")] {
        let keys = |yaw: usize, seat: usize| keys.replace('Y', &yaw.to_string()).replace('S', &seat.to_string());
        let direct = (0..2).flat_map(|seat| YAWS.map(|yaw| (format!("DS {}", keys(yaw, seat)), yaw + seat)));
        let tails = (0..2).map(|seat| (format!("LR {}", keys(0, seat)), 500 + seat));
        let path = list(folder.path(), name, direct.chain(tails));
        let all = |seat| YAWS.map(|yaw| (At::Source(yaw as f32, 0.0), sum(tagged(yaw + seat), tagged(500 + seat))));
        cases.push(Case::new(&path, "", "size=4 leftOut=4").says("keys").says("0 of 2").plays(all(0)));
        let second = Case::new(&path, "seat 1", "size=4 leftOut=4").says("keys").plays(all(1));
        cases.push(if name == "pitch.txt" { second.says("mean emitter 1") } else { second });
    }
    check(&cases);
}

#[test]
fn kind_head_turns_both_angles_round_as_in_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let directions = [(0, 0), (90, 20), (200, -40)];
    let path = list(folder.path(), "list.txt", directions.map(|(a, e)| (format!("{a} {e} 0 0 0 0"), a)));
    directions.iter().for_each(|(a, e)| write(folder.path().join(format!("named/az{a}_el{e}.wav")), &tagged(*a)));
    let heads = || directions.map(|(a, e)| (At::Head(-(a as f32), -e as f32), tagged(a)));
    check(&[
        Case::new(&path, "kind head", "setKind=head").says("azimuth,elevation").plays(heads()),
        Case::new(&folder.path().join("named"), "kind head", "setKind=head").plays(heads()),
    ]);
}

#[test]
fn sclang_picks_a_seat_and_tells_the_counts() {
    let sclang = Sclang::new().live();
    let places = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)];
    let lines =
        places.into_iter().flat_map(|(emitter, seat)| YAWS.map(|yaw| (format!("{emitter} {seat} 0 {yaw} 0 0"), yaw)));
    list(sclang.folder(), "list.txt", lines);
    let script = r#"
        var set = VEPSet.read(s, ~folder +/+ "list.txt", options: (keys: [\emitter, \seat, \ignore, \yaw], emitter: 2, seat: 1));
        ~check.(set.leftOut.isNil and: { set.isMirrored.isNil }, "nothing is known before the reply");
        s.sync;
        ~check.([set.kind, set.numResponses, set.numMeasurements] == [\head, 4, 24], "its size");
        ~check.([set.numEmitters, set.emitter, set.numSeats, set.seat] == [3, 2, 2, 1], "the counts and the picks");
        ~check.(set.leftOut == (otherEmitters: 16, otherSeats: 4, otherDistances: 0, unplaced: 0), "what is left out");
        ~check.(set.isMirrored.not and: { set.distance.isNil }, "the rest");
    "#;
    sclang.run(script).assert_clean();
}
