//! SOFA files in which several things vary, or one does by rounding.

use std::path::Path;

use vep_harness::sofa::{self, Reference, SofaFile};
use vep_harness::{Options, Score, vep};

use super::{At, Case, TAPS, check};

const YAWS: [f64; 4] = [0.0, 90.0, 180.0, 270.0];

fn plain(folder: &Path, name: &str, measurements: usize) -> SofaFile {
    SofaFile::new(folder.join(name).with_extension("sofa"), "MRN", &[measurements, 2, TAPS], 48_000.0)
}

/// A row for each measurement.
fn rows(count: usize, row: impl Fn(usize) -> [f64; 3]) -> Vec<[f64; 3]> {
    (0..count).map(row).collect()
}

fn turning(count: usize) -> Vec<[f64; 3]> {
    rows(count, |m| [YAWS[m % 4], 0.0, 1.0])
}

/// Writes them, and reads them back with h5py.
fn written<const N: usize>(files: [SofaFile; N]) -> [(std::path::PathBuf, Reference); N] {
    sofa::write_all(&files);
    let paths = files.map(|file| file.path);
    let mut references = sofa::read_all(&paths).into_iter();
    paths.map(|path| (path, references.next().unwrap()))
}

#[test]
fn seats_and_emitters_are_counted_and_picked() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // A tracked head wanders by a few centimetres.
    let wandering = |m: usize| [0.02 * (m % 3) as f64, (m / 8) as f64, 1.5 + 0.01 * (m % 2) as f64];
    let [speakers, rows_only, close, still] = written([
        SofaFile::new(folder.join("speakers.sofa"), "MREN", &[8, 2, 2, TAPS], 48_000.0)
            .spherical("ListenerView", &turning(8))
            .cartesian("ListenerPosition", &rows(8, |m| [0.0, (m / 4) as f64, 0.0]))
            .cartesian("SourcePosition", &[[0.0; 3]])
            .variable("EmitterPosition", &[2, 3, 1], &[2.0, 1.0, 0.0, 2.0, -1.0, 0.0], ["cartesian", "metre"]),
        plain(folder, "rows", 16)
            .spherical("ListenerView", &turning(16))
            .cartesian("ListenerPosition", &rows(16, wandering))
            .cartesian("SourcePosition", &rows(16, |m| [3.0, (m / 4 % 2) as f64, 1.5])),
        plain(folder, "close", 8)
            .spherical("ListenerView", &turning(8))
            .cartesian("ListenerPosition", &rows(8, |m| [0.0, 0.02 * (m / 4) as f64, 0.0])),
        plain(folder, "still", 4)
            .cartesian("ListenerPosition", &rows(4, |m| [(m / 2) as f64, 0.0, 0.0]))
            .cartesian("SourcePosition", &rows(4, |m| [1.0, [1.0, -1.0][m % 2], 0.0])),
    ]);
    let yaws = |(_, reference): &(_, Reference), first: usize, emitter: usize| {
        [0, 1, 2, 3].map(|m| (At::Head(YAWS[m] as f32, 0.0), reference.measurements[first + m].ears(emitter)))
    };
    check(&[
        Case::new(&speakers.0, "", "size=4 measurements=16 emitters=2 seats=2 otherEmitters=8 otherSeats=4")
            .says("emitter 0 of 2 and seat 0 of 2, with 4 of 16 measurements")
            .plays(yaws(&speakers, 0, 0)),
        Case::new(&speakers.0, "seat 1 emitter 0", "emitter=0 seat=1").plays(yaws(&speakers, 4, 0)),
        Case::new(&speakers.0, "seat 0 emitter 1", "emitter=1 seat=0").plays(yaws(&speakers, 0, 1)),
        Case::new(&speakers.0, "seat 1 emitter 1", "emitter=1 seat=1").plays(yaws(&speakers, 4, 1)),
        Case::new(&rows_only.0, "seat 1 emitter 1", "size=4 emitters=2 seats=2").plays(yaws(&rows_only, 12, 0)),
        Case::new(&close.0, "seat 1", "size=4 seats=2").plays(yaws(&close, 4, 0)),
        Case::new(&still.0, "seat 1", "setKind=source size=2 seats=2 emitters=2 emitter=all")
            .plays([(At::Source(-90.0, 0.0), still.1.measurements[3].ears(0))]),
    ]);
}

#[test]
fn every_direction_is_where_it_was_measured() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name, measurements| plain(folder.path(), name, measurements);
    let raised = |name, sources: &[[f64; 3]]| {
        file(name, sources.len()).cartesian("ListenerPosition", &[[0.0, 0.0, 1.5]]).spherical("SourcePosition", sources)
    };
    let looks_left = |name| {
        let sources = rows(4, |m| [YAWS[m] + 90.0, 0.0, 1.0]);
        file(name, 4).spherical("SourcePosition", &sources).spherical("ListenerView", &[[90.0, 0.0, 1.0]])
    };
    let [uneven, in_room, turntable, twice, up, typed_up] = written([
        raised("uneven", &rows(4, |m| [YAWS[m], 0.0, 1.2 + 0.001 * (m % 2) as f64])),
        raised("in room", &rows(4, |m| [YAWS[m], 1.5f64.atan2(2.0).to_degrees(), 2.5])),
        file("turntable", 12)
            .spherical("ListenerView", &turning(12))
            .spherical("SourcePosition", &rows(12, |m| [0.0, 30.0 * (m / 4) as f64 - 30.0, 1.5])),
        file("twice", 8)
            .spherical("ListenerView", &rows(8, |m| [0.1 * (m / 4) as f64, 0.0, 1.0]))
            .spherical("SourcePosition", &turning(8)),
        looks_left("up").numbers("ListenerUp", &[1, 3], &[0.0, 0.0, 1.0]),
        looks_left("typed up").spherical("ListenerUp", &[[0.0, 0.0, 1.0]]),
    ]);
    let spots = |(_, reference): &(_, Reference), at: &dyn Fn(usize) -> [f64; 2]| {
        let spot = |m: usize| (At::Source(at(m)[0] as f32, at(m)[1] as f32), reference.measurements[m].ears(0));
        (0..reference.measurement_count).map(spot).collect::<Vec<_>>()
    };
    let ring = |m: usize| [YAWS[m], 0.0];
    check(&[
        Case::new(&uneven.0, "", "size=4 distance=1.201").says("`relative 0`").plays(spots(&uneven, &ring)),
        Case::new(&uneven.0, "relative 0", "distance=1.922"),
        Case::new(&in_room.0, "", "distance=2").plays(spots(&in_room, &ring)),
        Case::new(&turntable.0, "", "setKind=source size=12 leftOut=0 distance=1.5")
            .says("with `kind head` each is an emitter")
            .plays(spots(&turntable, &|m| [-YAWS[m % 4], 30.0 * (m / 4) as f64 - 30.0])),
        Case::new(&turntable.0, "kind head emitter 2", "setKind=head size=4 emitters=3")
            .plays([(At::Head(90.0, 0.0), turntable.1.measurements[9].ears(0))]),
        Case::new(&twice.0, "", "setKind=source size=8 leftOut=0")
            .plays(spots(&twice, &|m| [YAWS[m % 4] - 0.1 * (m / 4) as f64, 0.0])),
        Case::new(&up.0, "", "size=4").plays(spots(&up, &ring)),
        Case::new(&typed_up.0, "", "size=4").plays(spots(&typed_up, &ring)),
    ]);
    // A ring plays the same response at any elevation, so only the directions themselves show that it is level.
    for (path, _) in [uneven, in_room, up, typed_up] {
        let (json, _) = Case::new(&path, "", "").vep(&["info", "--json"], &[&path]);
        let found: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(found["elevation"], serde_json::json!([0.0, 0.0]), "{path:?}");
    }
}

#[test]
fn positions_that_share_a_direction_can_each_be_reached() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name, measurements| plain(folder.path(), name, measurements);
    let [room, walk, shells] = written([
        file("room", 3).cartesian("SourcePosition", &[[1.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0]]),
        file("walk", 4)
            .cartesian("SourcePosition", &[[4.0, 0.0, 0.0]])
            .cartesian("ListenerPosition", &[[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [1.1, 0.0, 0.0], [3.0, 0.0, 0.0]]),
        file("shells", 8).spherical("SourcePosition", &rows(8, |m| [YAWS[m % 4], 0.0, [0.25, 1.0][m / 4]])),
    ]);
    let ears = |(_, reference): &(_, Reference), m: usize| reference.measurements[m].ears(0);
    let ahead = At::Source(0.0, 0.0);
    check(&[
        Case::new(&room.0, "", "setKind=source size=3 emitters=3 emitter=all repeats=1")
            .says("only by their index: 1 of 3")
            .plays([(ahead, ears(&room, 1)), (At::Source(90.0, 0.0), ears(&room, 2)), (At::Index(2), ears(&room, 0))]),
        Case::new(&room.0, "emitter 0", "size=1 otherEmitters=2 distance=1").plays([(ahead, ears(&room, 0))]),
        Case::new(&room.0, "distance 1", "size=2 otherDistances=1").plays([(ahead, ears(&room, 0))]),
        Case::new(&walk.0, "", "setKind=indexed size=4 seats=4 seat=all")
            .plays((0..4).map(|m| (At::Index(m), ears(&walk, m)))),
        Case::new(&walk.0, "seat 2", "size=1 otherSeats=3").plays([(ahead, ears(&walk, 2))]),
        Case::new(&shells.0, "", "size=4 otherDistances=4 distance=1")
            .says("4 at 0.25 m")
            .plays([(ahead, ears(&shells, 4))]),
        Case::new(&shells.0, "distance 0.3", "size=4 distance=0.25").plays([(ahead, ears(&shells, 0))]),
    ]);
}

#[test]
fn spherical_harmonics_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let file = SofaFile::new(folder.path().join("harmonics.sofa"), "MRNE", &[1, 2, TAPS, 9], 48_000.0);
    let [(path, reference)] =
        written([file.variable("EmitterPosition", &[1, 3], &[0.0; 3], ["Spherical Harmonics", "metre"])]);
    let mut score = Score::new(Options::default());
    let console = score.send(vep!("readSet", 0, &path)).render(1, 64).console;
    assert!(
        console.vep_lines()[0].contains("spherical harmonics, so the file has no measured directions"),
        "{console}"
    );
    check(&[Case::new(&path, "kind indexed", "size=9 harmonicOrder=2")
        .says("coefficients of spherical harmonics up to order 2")
        .plays([(At::Index(5), reference.measurements[0].ears(5))])]);
}
