//! SOFA files that are absurd, damaged, or changed while in use.

use std::fs;

use vep_harness::sofa::{self, SofaFile, Writer};

use crate::sofa::with;
use crate::support::*;

#[test]
fn a_file_that_cannot_be_used_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).with_extension("sofa");
    let file = |name, shape: &[usize]| {
        with(SofaFile::new(path(name), "MRN", shape, RATE), |file| file.writer = Writer::H5pyLatest)
    };
    let small = |name| file(name, &[4, 2, 8]);
    let unwritten = |name, shape| with(file(name, shape).compressed(Some(&[1, 1, 8])), |file| file.written = 0);
    let cases = [
        (unwritten("absurd", &[1 << 30, 2, 1 << 20]), "cannot hold"),
        (unwritten("long", &[1, 2, usize::try_from(1_u64 << 40).unwrap_or(usize::MAX)]), "cannot hold"),
        (unwritten("hollow", &[4, 2, 8]), "holds no samples"),
        (file("wide", &[1, 5000, 1]), "5000 channels"),
        (file("empty", &[0, 2, 8]), "empty"),
        (with(file("flat", &[2, 8]), |file| file.axes = "MN"), "three or four dimensions"),
        (small("rate").numbers("Data.SamplingRate", &[1], &[0.0]), "sample rate of 0 Hz"),
        (small("rates").numbers("Data.SamplingRate", &[4], &[RATE, RATE, 44_100.0, RATE]), "differ in sample rate"),
        (small("far").numbers("Data.Delay", &[1, 2], &[0.0, 1e12]), "Data.Delay of 1000000000000"),
        (small("delays").numbers("Data.Delay", &[3, 2], &[1.0; 6]), "Data.Delay has the shape [3, 2]"),
        (small("sources").spherical("SourcePosition", &[[0.0; 3]; 3]), "SourcePosition has the shape [3, 3]"),
        (small("unset").spherical("ListenerView", &[[9.97e36; 3]]), "ListenerView holds 9.97e36"),
        (
            small("harmonics").variable("EmitterPosition", &[1, 3], &[0.0; 3], ["Spherical Harmonics", ""]),
            "harmonics, so",
        ),
    ];
    sofa::write_all(cases.iter().map(|(file, _)| file));
    for (file, cause) in cases {
        assert_refused(open(&file.path, ""), &[file.path.to_str().unwrap(), cause]);
    }
    fs::write(path("download"), "<html>404</html>").unwrap();
    assert_refused(open(&path("download"), ""), &["download.sofa", "not a readable SOFA file"]);
}

#[test]
fn sets_that_are_open_on_one_file_decode_it_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("speakers.sofa");
    SofaFile::new(&path, "MREN", &[4, 2, 2, 2000], RATE).compressed(Some(&[4, 2, 2, 2000])).write();
    let read = |keys| open(&path, keys).unwrap().1.read(0);
    let (wanted, first) = (read("emitter 1").unwrap(), open(&path, "emitter 0").unwrap());
    // Damage that leaves the file's time as it was shows whether the chunk is read again.
    let (mut bytes, modified) = (fs::read(&path).unwrap(), path.metadata().unwrap().modified().unwrap());
    let middle = bytes.len() / 2;
    bytes[middle..middle + 8].iter_mut().for_each(|byte| *byte ^= 0x55);
    fs::write(&path, bytes).unwrap();
    let set_time = |time| fs::File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
    set_time(modified);
    assert_eq!(read("emitter 1"), Ok(wanted));
    set_time(std::time::UNIX_EPOCH);
    assert_refused(read("emitter 1"), &["cannot be decoded"]);
    set_time(modified);
    drop(first);
    assert_refused(read("emitter 1"), &["cannot be decoded"]);
}

#[test]
fn damage_costs_only_the_entries_that_it_touches() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| SofaFile::new(folder.path().join(name), "MRN", &[8, 2, 2000], RATE);
    let files = [
        file("plain.sofa"),
        file("packed.sofa").compressed(Some(&[1, 2, 2000])),
        with(file("other.sofa"), |file| file.seed = 1),
        with(file("unfinished.sofa").compressed(Some(&[1, 2, 2000])), |file| file.written = 7),
    ];
    sofa::write_all(&files);
    let [plain, packed, other, unfinished] = files.map(|file| file.path);

    let (_, reader) = open(&unfinished, "").unwrap();
    assert!(reader.read(6).is_ok());
    assert_refused(reader.read(7), &["unfinished.sofa", "entry 7", "never written"]);

    let mut bytes = fs::read(&packed).unwrap();
    let middle = bytes.len() - 30_000;
    bytes[middle..middle + 8].iter_mut().for_each(|byte| *byte ^= 0x55);
    let damaged = folder.path().join("damaged.sofa");
    fs::write(&damaged, &bytes).unwrap();
    let (reader, sound) = (open(&damaged, "").unwrap().1, open(&packed, "").unwrap().1);
    let broken: Vec<_> = (0..8).filter(|&entry| reader.read(entry) != sound.read(entry)).collect();
    assert_eq!(broken.len(), 1);
    assert_refused(reader.read(broken[0]), &["damaged.sofa", "damaged or cannot be decoded"]);
    // While it is open, what it has decoded would serve the next set on its file.
    drop(sound);

    fs::write(&damaged, &bytes[..middle]).unwrap();
    assert_refused(open(&damaged, ""), &["damaged.sofa"]);

    for path in [plain, packed] {
        let (_, reader) = open(&path, "").unwrap();
        assert!(reader.read(0).is_ok());
        for new_contents in [fs::read(&other).unwrap(), vec![0; 10]] {
            fs::write(&path, new_contents).unwrap();
            assert_refused(reader.read(1), &[path.to_str().unwrap(), "has changed"]);
        }
    }
}

#[test]
fn no_wrong_byte_brings_the_reader_down() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.sofa");
    // This format has no checksums, so wrong bytes get as far as they can.
    with(SofaFile::new(&path, "MRN", &[4, 2, 16], RATE).compressed(Some(&[2, 1, 8])), |file| {
        file.writer = Writer::H5pyEarliest
    })
    .numbers("Data.Delay", &[1, 2], &[1.0, 2.0])
    .write();
    let original = fs::read(&path).unwrap();
    let used: Vec<usize> =
        (0..original.len()).filter(|&at| original[at.saturating_sub(4)..=at].iter().any(|&b| b != 0)).collect();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..1500 {
        let mut bytes = original.clone();
        bytes[used[random.usize(..used.len())]] = random.u8(..);
        fs::write(&path, bytes).unwrap();
        match open(&path, "frames 100").and_then(|(description, reader)| Ok((description, reader.read(0)?))) {
            Ok((description, entry)) => {
                assert!(
                    entry.iter().all(|taps| taps.len() == description.frames && taps.iter().all(|tap| tap.is_finite()))
                );
            }
            error => {
                assert_refused(error, &["set.sofa"]);
                refused += 1;
            }
        }
    }
    assert!(refused > 100);
}
