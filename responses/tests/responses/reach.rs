//! Sets of random shape in every layout: each stored measurement can be reached, or is counted as left out.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;
use vep_harness::sofa::{self, SofaFile, Writer};
use vep_responses::sets::{Aim, Monitor, Pose, Set};
use vep_responses::{SetOptions, Value};

use crate::sofa::with;
use crate::support::*;

const CASES: u64 = 40;
const TAPS: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Measurement {
    emitter: usize,
    seat: usize,
    degrees: [i32; 2],
}

/// Every direction for every emitter at every seat, in rising order or with the emitters changing fastest.
fn shape(random: &mut Rng, [most_emitters, most_seats]: [usize; 2]) -> Vec<Measurement> {
    let (emitters, seats) = (random.usize(1..=most_emitters), random.usize(1..=most_seats));
    let step = [30, 45, 90, 120][random.usize(..4)];
    let elevations = [&[0][..], &[-20, 0, 20], &[0, 45]][random.usize(..3)];
    let directions = elevations.iter().flat_map(|&up| (0..360).step_by(step).map(move |azimuth| [azimuth, up]));
    let at = |degrees| {
        (0..seats * emitters).map(move |n| Measurement { emitter: n % emitters, seat: n / emitters, degrees })
    };
    let mut all: Vec<_> = directions.flat_map(at).collect();
    if random.bool() {
        all.sort_by_key(|measurement| (measurement.emitter, measurement.seat));
    }
    all
}

fn tagged(number: usize) -> Vec<Vec<f32>> {
    vec![vec![number as f32 + 1.0]; 2]
}

fn open_set(path: &Path, keys: &str) -> vep_responses::Result<Set> {
    let mut options = SetOptions::default();
    let words: Vec<_> = keys.split_whitespace().collect();
    words.chunks(2).try_for_each(|pair| options.set(pair[0], Value::Text(pair[1])))?;
    Set::open(path, &options, RATE, Arc::new(Monitor::new(|line| panic!("{line}"))))
}

/// Each measurement plays at its own direction, emitter and seat, and the set's counts are those of the file.
fn assert_reached(
    path: &Path,
    keys: &str,
    all: &[Measurement],
    is_by_head: bool,
    ears: impl Fn(usize) -> Vec<Vec<f32>>,
) {
    let places: BTreeSet<_> = all.iter().map(|measurement| (measurement.emitter, measurement.seat)).collect();
    let (last_emitter, last_seat) = *places.last().unwrap();
    for &(emitter, seat) in &places {
        let set = open_set(path, &format!("{keys} emitter {emitter} seat {seat}")).unwrap();
        let survey = set.survey();
        let what = format!("{path:?}, emitter {emitter}, seat {seat}: {survey:?}");
        assert_eq!((survey.emitter.count, survey.seat.count), (last_emitter + 1, last_seat + 1), "{what}");
        assert_eq!((set.entries(), survey.repeats), (all.len() / places.len(), 0), "{what}");
        assert_eq!(set.entries() + survey.left_out.total(), all.len(), "{what}");
        assert_eq!(survey.left_out.other_seats, set.entries() * last_seat, "{what}");
        for (number, own) in all.iter().enumerate().filter(|(_, own)| (own.emitter, own.seat) == (emitter, seat)) {
            let [side, up] = own.degrees.map(f64::from);
            let pose = if is_by_head { Pose::from([0.0, 0.0, side, up, 0.0]) } else { Pose::of_source(side, up) };
            assert_eq!(set.response(Aim::Nearest(pose)).unwrap(), ears(number), "{own:?} of {what}");
        }
    }
}

/// Files that lists and folders can link to, since writing thousands would take long.
fn tagged_files(folder: &Path) -> impl Fn(usize) -> PathBuf {
    move |number| {
        let path = folder.join(format!("tagged/{number}.wav"));
        if !path.exists() {
            write_wav(&path, 48_000, &tagged(number));
        }
        path
    }
}

#[test]
fn in_lists() {
    let folder = tempfile::tempdir().unwrap();
    let file = tagged_files(folder.path());
    for case in 0..CASES {
        let random = &mut Rng::with_seed(case);
        let (all, count) = (shape(random, [3, 3]), [6, 9, 15][random.usize(..3)]);
        // Azimuth, elevation, emitter and seat: where pyBinSim has them, or anywhere.
        let mut columns: Vec<usize> =
            if case % 2 == 0 { vec![0, 1, if count == 6 { 2 } else { 6 }, 3] } else { (0..count).collect() };
        let mut keys = String::new();
        if case % 2 == 1 {
            random.shuffle(&mut columns);
            let mut words = vec!["-"; count];
            columns.iter().zip(["azimuth", "elevation", "emitter", "seat"]).for_each(|(&at, word)| words[at] = word);
            keys = format!("keys {}", words.join(","));
        }
        let mut text = String::new();
        for (number, own) in all.iter().enumerate() {
            let mut values = vec![0; count];
            let own_values = [own.degrees[0], own.degrees[1], own.emitter as i32, 25 * own.seat as i32];
            columns.iter().zip(own_values).for_each(|(&at, value)| values[at] = value);
            let values: Vec<_> = values.iter().map(i32::to_string).collect();
            text +=
                &format!("{} {} {}\n", if count == 6 { "" } else { "DS" }, values.join(" "), file(number).display());
        }
        let path = folder.path().join(format!("{case}.txt"));
        std::fs::write(&path, text).unwrap();
        assert_reached(&path, &keys, &all, false, tagged);
    }
}

#[test]
fn in_folders() {
    let folder = tempfile::tempdir().unwrap();
    let file = tagged_files(folder.path());
    let layouts = [
        ("ls{emitter}_seat{seat}_{yaw}_{pitch}", true, [3, 3]),
        ("{seat}/{azimuth} {elevation} {emitter}", true, [3, 3]),
        ("E{elevation}_A{azimuth}", false, [1, 1]),
        ("room yaw{yaw} pitch{pitch} v2", false, [1, 1]),
        ("IRC_1_C_R0195_T{azimuth}_P{elevation}", false, [1, 1]),
        ("elev{elevation}/H{elevation}e{clockwise}a", false, [1, 1]),
    ];
    for case in 0..CASES {
        let (pattern, is_given, most) = layouts[case as usize % layouts.len()];
        let (all, path) = (shape(&mut Rng::with_seed(case), most), folder.path().join(case.to_string()));
        for (number, own) in all.iter().enumerate() {
            let [side, up] = own.degrees;
            let numbers = [
                ("emitter", 2 * own.emitter as i32 + 1),
                ("seat", 10 * own.seat as i32),
                ("clockwise", (360 - side) % 360),
            ];
            let fields =
                numbers.into_iter().chain([("azimuth", side), ("yaw", side), ("elevation", up), ("pitch", up)]);
            let name = fields
                .fold(pattern.to_owned(), |name, (key, value)| name.replace(&format!("{{{key}}}"), &value.to_string()));
            let name = path.join(name.replace(' ', "+") + ".wav");
            std::fs::create_dir_all(name.parent().unwrap()).unwrap();
            std::fs::hard_link(file(number), name).unwrap();
        }
        let keys = if is_given { format!("pattern {}", pattern.replace(' ', "+")) } else { String::new() };
        assert_reached(&path, &keys, &all, pattern.contains("yaw"), tagged);
    }
}

#[test]
fn in_wide_files() {
    let folder = tempfile::tempdir().unwrap();
    for (count, kind) in [(1, "source"), (5, "head"), (72, "source"), (360, "head")] {
        let all: Vec<_> =
            (0..count).map(|n| Measurement { emitter: 0, seat: 0, degrees: [n * 360 / count, 0] }).collect();
        let path = folder.path().join(format!("{count}.wav"));
        write_wav(&path, 48_000, &(0..all.len()).flat_map(tagged).collect::<Vec<_>>());
        assert_reached(&path, &format!("layout ssr kind {kind}"), &all, kind == "head", tagged);
    }
}

fn sofa_file(path: PathBuf, measurements: usize, emitters: usize) -> SofaFile {
    with(SofaFile::new(path, "MREN", &[measurements, 2, emitters, TAPS], RATE), |file| file.writer = Writer::H5pyLatest)
}

fn stored(path: &Path, measurement: usize, emitter: usize) -> Vec<Vec<f32>> {
    load(path, &format!("measurement {measurement} emitter {emitter}")).unwrap().channels
}

#[test]
fn in_sofa_files_of_a_turning_head() {
    let folder = tempfile::tempdir().unwrap();
    let make = |case: u64| {
        let random = &mut Rng::with_seed(case);
        let (all, has_axis) = (shape(random, [3, 2]), random.bool());
        let rows: Vec<_> = all.iter().copied().filter(|own| !has_axis || own.emitter == 0).collect();
        let (spacing, jitter) = [(1.0, 0.05), (0.25, 0.0), (0.1, 0.002)][random.usize(..3)];
        let mut each = |row: &dyn Fn(&Measurement, f64) -> [f64; 3]| {
            rows.iter().map(|own| row(own, random.f64() - 0.5)).collect::<Vec<_>>()
        };
        let file = sofa_file(folder.path().join(format!("{case}.sofa")), rows.len(), all.len() / rows.len())
            .spherical(
                "ListenerView",
                &each(&|own, noise| [f64::from(own.degrees[0]) + 0.1 * noise, own.degrees[1].into(), 1.0]),
            )
            .cartesian("ListenerPosition", &each(&|own, noise| [jitter * noise, spacing * own.seat as f64, 1.5]))
            .cartesian("SourcePosition", &each(&|own, noise| [3.0 + 1e-3 * noise, own.emitter as f64, 1.5]));
        (file, all, rows, has_axis)
    };
    let cases: Vec<_> = (0..CASES / 2).map(make).collect();
    sofa::write_all(cases.iter().map(|(file, ..)| file));
    for (file, all, rows, has_axis) in &cases {
        let ears = |number: usize| {
            let own = all[number];
            let row = || rows.iter().position(|row| (row.seat, row.degrees) == (own.seat, own.degrees)).unwrap();
            if *has_axis { stored(&file.path, row(), own.emitter) } else { stored(&file.path, number, 0) }
        };
        assert_reached(&file.path, "", all, true, ears);
    }
}

#[test]
fn in_sofa_files_where_anything_varies() {
    const RADII: [f64; 3] = [0.5, 1.0, 2.0];
    let folder = tempfile::tempdir().unwrap();
    let make = |case: u64| {
        let random = &mut Rng::with_seed(case);
        let (measurements, emitters) = (random.usize(1..=16), [1, 1, 2][random.usize(..3)]);
        // Rows from a small stock, so that they often repeat, and perhaps with jitter.
        let mut rows = |stock: &dyn Fn(usize) -> [f64; 3], most: usize| {
            let (count, jitter) = (random.usize(1..=most), [0.0, 0.0, 1e-3][random.usize(..3)]);
            let row = |_| stock(random.usize(..count)).map(|value| value + jitter * random.f64());
            (0..measurements).map(row).collect::<Vec<_>>()
        };
        let file = sofa_file(folder.path().join(format!("{case}.sofa")), measurements, emitters)
            .spherical("ListenerView", &rows(&|n| [100.0 * n as f64, 0.0, 1.0], 1 + 3 * (case as usize % 2)))
            .cartesian("ListenerPosition", &rows(&|n| [-0.3 * n as f64, 0.0, 0.0], 1 + case as usize % 3))
            .spherical("SourcePosition", &rows(&|n| [90.0 * (n % 4) as f64, 30.0 * (n / 12) as f64, RADII[n % 3]], 14));
        (file, measurements, emitters)
    };
    let cases: Vec<_> = (0..2 * CASES).map(make).collect();
    sofa::write_all(cases.iter().map(|(file, ..)| file));
    for (SofaFile { path, .. }, measurements, emitters) in &cases {
        let mut missing: Vec<_> =
            (0..measurements * emitters).map(|n| stored(path, n / emitters, n % emitters)).collect();
        let first = open_set(path, "").unwrap();
        let mut ways = vec![String::new()];
        for (emitter, seat) in
            (0..first.survey().emitter.count).flat_map(|e| (0..first.survey().seat.count).map(move |s| (e, s)))
        {
            ways.push(format!("emitter {emitter} seat {seat}"));
        }
        while let Some(keys) = ways.pop() {
            let set = match open_set(path, &keys) {
                Ok(set) => set,
                refused => {
                    assert_refused(refused, &["was not measured at seat"]);
                    continue;
                }
            };
            assert_eq!(set.entries() + set.survey().left_out.total(), measurements * emitters, "{path:?} {keys}");
            if set.survey().left_out.other_distances > 0 && !keys.contains("distance") {
                ways.extend(
                    RADII
                        .iter()
                        .flat_map(|radius| (0..=10).map(move |mm| radius + 1e-4 * f64::from(mm)))
                        .map(|metres| format!("{keys} distance {metres}")),
                );
            }
            for entry in 0..set.entries() {
                let ears = set.response(Aim::Index(entry as f64)).unwrap();
                missing.retain(|own| *own != ears);
            }
        }
        assert!(missing.is_empty(), "{path:?}: {} cannot be reached; {:?}", missing.len(), first.survey());
    }
}
