//! SOFA files as sets and as kernels, against h5py.

use vep_harness::sofa::{self, Reference, SofaFile, Writer};
use vep_responses::SetKind;
use vep_responses::layouts::{Direction, SetReader};

use crate::support::*;

fn assert_entries_match(reference: &Reference, reader: &SetReader, what: impl std::fmt::Debug) {
    let common_delay = reference.common_delay_frames();
    for measurement in &reference.measurements {
        let error = measurement.error_db(0, common_delay, &reader.read(measurement.number).unwrap());
        assert!(error < -130.0, "{what:?}, measurement {}: {error} dB", measurement.number);
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_files_give_what_h5py_reads() {
    let folder = in_corpus("sofa");
    let mut paths = files_in(&folder, "sofa");
    for (name, cause) in [("GeneralTF", "(TF)"), ("HRTF_FourPoint", "(TF)"), ("NearField", "(SOS)")] {
        let path = paths.remove(paths.iter().position(|path| path.to_str().unwrap().contains(name)).unwrap());
        assert_refused(open(&path, ""), &[name, cause, "convert it to FIR"]);
        assert_refused(load(&path, ""), &[name, cause]);
    }
    assert!(paths.len() >= 19);
    for (path, reference) in paths.iter().zip(sofa::read_all(&paths)) {
        let (description, reader) = open_at(path, "", reference.sample_rate).unwrap();
        assert_eq!(description.positions.count(), reference.measurement_count, "{path:?}");
        assert_entries_match(&reference, &reader, path);
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["AmbiHOA3_magLS", "testfile", "hrirs_ctf_inverted_smoothed"].contains(&name) {
            assert_eq!(description.positions.kind(), SetKind::Indexed, "{name}");
            continue;
        }
        assert_eq!(description.positions.kind(), SetKind::Source, "{name}");
        let found = degrees(&description);
        for measurement in &reference.measurements {
            let wanted = Direction::new(measurement.source_degrees[0], measurement.source_degrees[1]);
            let [azimuth, elevation] = found[measurement.number];
            let turn = (azimuth - wanted.azimuth_degrees).to_radians().sin() * elevation.to_radians().cos();
            let turned_back = (azimuth - wanted.azimuth_degrees).to_radians().cos() < 0.0 && elevation.abs() < 90.0;
            let miss = turn.abs() + (elevation - wanted.elevation_degrees).abs();
            assert!(miss < 1e-6 && !turned_back, "{name}: {azimuth}, {elevation} should be {wanted:?}");
        }
    }
}

#[test]
fn what_varies_decides_how_a_set_is_addressed() {
    let folder = tempfile::tempdir().unwrap();
    let conventions = sofa::conventions(folder.path());
    sofa::write_all(conventions.iter().map(|convention| &convention.file));
    let paths: Vec<_> = conventions.iter().map(|convention| &convention.file.path).collect();
    for (convention, reference) in conventions.iter().zip(sofa::read_all(&paths)) {
        let path = &convention.file.path;
        let keys = convention.emitter_key.map_or(String::new(), |emitter| format!("emitter {emitter}"));
        let (description, reader) = open(path, &keys).unwrap();
        let kind = if convention.is_by_head { SetKind::Head } else { SetKind::Source };
        assert_eq!(description.positions.kind(), kind, "{path:?}");
        let wanted: Vec<_> = convention.spots.iter().map(|spot| spot.degrees).collect();
        assert_eq!(degrees(&description), wanted, "{path:?}");

        for (entry, spot) in convention.spots.iter().enumerate() {
            let measurement = &reference.measurements[spot.measurement];
            let limit = if measurement.has_fractional_delay() { sofa::FRACTIONAL_LIMIT_DB } else { -130.0 };
            let common_delay = reference.common_delay_frames();
            let error = measurement.error_db(spot.emitter, common_delay, &reader.read(entry).unwrap());
            assert!(error < limit, "{path:?}, {spot:?}: {error} dB");

            let kernel = load(path, &format!("measurement {} emitter {}", spot.measurement, spot.emitter)).unwrap();
            let own_delay = (-measurement.least_delay_frames(spot.emitter)).max(0.0);
            let error = measurement.error_db(spot.emitter, own_delay, &kernel.channels);
            assert!(error < limit, "{path:?} as a kernel, {spot:?}: {error} dB");
        }
    }

    let path = |name: &str| folder.path().join(name).with_extension("sofa");
    let first = |name, keys| open(&path(name), keys).unwrap().1.read(0).unwrap();
    assert_eq!(first("hrirs", ""), load(&path("hrirs"), "").unwrap().channels);
    assert_eq!(first("two distances", "distance 0.3"), load(&path("two distances"), "").unwrap().channels);
    for name in ["hrirs", "one row of delays"] {
        let keys = "start 5 frames 30 crossfade 10 gain 2 channels 1,0";
        assert_eq!(first(name, keys), load(&path(name), keys).unwrap().channels);
    }
    assert_eq!(degrees(&open(&path("hrirs"), "kind head").unwrap().0)[0], [270.0, 0.0]);
    assert_eq!(degrees(&open(&path("hrirs"), "clockwise 1").unwrap().0)[0], [270.0, 0.0]);
    assert_eq!(degrees(&open(&path("cartesian head"), "kind source").unwrap().0)[0], [270.0, 0.0]);
    assert_eq!(open(&path("hrirs"), "layout indexed").unwrap().0.positions.kind(), SetKind::Indexed);
    for (name, keys, cause) in [
        ("speakers", "emitter 4", "no emitter 4: it has 4"),
        ("head and two sources", "emitter 2", "no emitter 2: it has 2"),
        ("hrirs", "emitter 1", "no emitter 1"),
        ("hrirs", "start 40", "start 40 is past"),
    ] {
        assert_refused(open(&path(name), keys), &[name, cause]);
    }
    assert_refused(load(&path("hrirs"), "measurement 6"), &["no measurement 6: it has 6"]);

    let resampled = open_at(&path("hrirs"), "", 44_100.0).unwrap();
    let kernel = vep_responses::load(&path("hrirs"), &Default::default(), 44_100.0).unwrap();
    assert_eq!((resampled.0.source_rate, resampled.0.frames), (RATE, kernel.frames()));
    assert_eq!(resampled.1.read(0).unwrap(), kernel.channels);
}

#[test]
fn one_set_saved_in_many_ways_gives_the_same_entries() {
    let folder = tempfile::tempdir().unwrap();
    let ways: [fn(SofaFile) -> SofaFile; 10] = [
        |file| file,
        |file| file.compressed(None),
        |file| file.compressed(Some(&[1, 2, 50])),
        |file| file.compressed(Some(&[7, 1, 16])),
        |file| with(file, |file| file.chunks = Some(vec![7, 1, 16])),
        |file| with(file.compressed(Some(&[30, 2, 50])), |file| file.shuffle = false),
        |file| with(file.compressed(Some(&[4, 2, 32])), |file| (file.checksum, file.sample_type) = (true, "f4")),
        |file| with(file.compressed(Some(&[4, 2, 32])), |file| file.unlimited_axes = 1),
        |file| with(file.compressed(Some(&[4, 1, 32])), |file| file.unlimited_axes = 2),
        |file| with(file, |file| (file.sample_type, file.user_block_bytes) = (">f8", 512)),
    ];
    let ring: Vec<_> = (0..30).map(|n| [12.0 * f64::from(n), 0.0, 1.0]).collect();
    let mut files = Vec::new();
    for writer in [Writer::NetCdf, Writer::H5pyEarliest, Writer::H5pyLatest] {
        for (number, way) in ways.iter().enumerate() {
            let file =
                SofaFile::new(folder.path().join(format!("{writer:?} {number}.sofa")), "MRN", &[30, 2, 50], RATE);
            files.push(way(with(file.spherical("SourcePosition", &ring), |file| file.writer = writer)));
        }
    }
    sofa::write_all(&files);
    let reference = sofa::read_all(&[&files[0].path]).remove(0);
    for file in &files {
        let (description, reader) = open(&file.path, "").unwrap();
        assert_eq!(degrees(&description)[29], [348.0, 0.0], "{:?}", file.path);
        assert_entries_match(&reference, &reader, &file.path);
    }
}

pub fn with(mut file: SofaFile, change: impl FnOnce(&mut SofaFile)) -> SofaFile {
    change(&mut file);
    file
}

#[test]
fn large_chunks_are_spilled_and_read_from_many_threads() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| SofaFile::new(folder.path().join(name), "MRN", &[140, 2, 4000], RATE);
    let files = [
        file("one chunk.sofa").compressed(Some(&[140, 2, 4000])),
        file("tiles.sofa").compressed(Some(&[64, 1, 1500])),
        with(file("rows.sofa").compressed(Some(&[1, 2, 4000])), |file| file.sample_type = "i2"),
    ];
    sofa::write_all(&files);
    let paths = files.map(|file| file.path);
    for (path, reference) in paths.iter().zip(sofa::read_all(&paths)) {
        let (_, reader) = open(path, "").unwrap();
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| assert_entries_match(&reference, &reader, path));
            }
        });
    }
}

#[test]
fn a_file_of_2702_long_measurements_loads() {
    let folder = tempfile::tempdir().unwrap();
    let file = SofaFile::new(folder.path().join("long.sofa"), "MRN", &[2702, 2, 8192], RATE);
    let file = with(file, |file| file.sample_type = "f4");
    file.write();
    let (description, reader) = open(&file.path, "").unwrap();
    assert_eq!((description.positions.count(), description.frames), (2702, 8192));
    assert_entries_match(&sofa::read_all(&[&file.path])[0], &reader, "long");
}
