//! The parsers, on good files with seeded damage. docs/testing.md says how to run them for longer.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use vep_harness::sofa::{self, SofaFile, Writer};
use vep_responses::{Result, SetOptions, Value, layouts};

use crate::sofa::with;
use crate::support::*;

const QUICK_CASES: u64 = 300;
const TOKENS: &[&str] =
    &["0", "-1", "99", "1e38", "nan", "4294967296", "18446744073709551615", "\"", "\\", "{", "}", "é", "\n", " ", "\0"];

fn mutate_text(random: &mut Rng, bytes: &mut Vec<u8>) {
    let start = random.usize(..=bytes.len());
    let end = (start + random.usize(..4)).min(bytes.len());
    let replacement = match random.u8(..5) {
        0 => Vec::new(),
        1 => vec![random.u8(..)],
        2 => bytes.iter().skip(random.usize(..=bytes.len())).take(random.usize(..40)).copied().collect(),
        _ => TOKENS[random.usize(..TOKENS.len())].into(),
    };
    bytes.splice(start..end, replacement);
}

/// Keeps the length, since a container finds its parts by their offsets.
fn mutate_binary(random: &mut Rng, bytes: &mut [u8]) {
    // Most of a small file is padding.
    let places = std::iter::repeat_with(|| random.usize(..bytes.len()));
    let start = places.take(20).find(|&at| bytes[at] != 0).unwrap_or(0) + random.usize(..3);
    let value = [0, 1, 0x7f, 0xff, random.u8(..)][random.usize(..5)];
    bytes.iter_mut().skip(start).take([1, 1, 2, 8][random.usize(..4)]).for_each(|byte| *byte = value);
}

/// `parse` may refuse a case with one line, but must not panic.
fn fuzz(seeds: &[Vec<u8>], mutate: fn(&mut Rng, &mut Vec<u8>), parse: impl Fn(&[u8]) -> Result<()>) {
    seeds.iter().for_each(|seed| parse(seed).unwrap());
    let seconds = std::env::var("VEP_FUZZ_SECONDS").map_or(0, |text| text.parse().expect("whole seconds"));
    let end = Instant::now() + Duration::from_secs(seconds);
    let (mut accepted, mut refused) = (0, 0);
    for case in (0..).take_while(|&case| case < QUICK_CASES || Instant::now() < end) {
        let mut random = Rng::with_seed(case);
        let mut bytes = seeds[random.usize(..seeds.len())].clone();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut random, &mut bytes));
        match catch_unwind(AssertUnwindSafe(|| parse(&bytes))) {
            Ok(Ok(())) => accepted += 1,
            Ok(refusal) => {
                assert_refused(refusal, &[]);
                refused += 1;
            }
            Err(_) => panic!("case {case} panics: {}", bytes[..bytes.len().min(400)].escape_ascii()),
        }
    }
    println!("{accepted} accepted, {refused} refused");
    assert!(accepted > 0 && refused > 0, "the damage is too light or too heavy to test anything");
}

fn assert_finite(channels: &[Vec<f32>]) {
    assert!(channels.iter().flatten().all(|tap| tap.is_finite()));
}

fn read_set(path: &Path, options: &SetOptions) -> Result<()> {
    let (description, reader) = layouts::open(path, options, RATE)?;
    for entry in 0..description.positions.count().min(4) {
        let channels = reader.read(entry)?;
        assert_eq!(channels.len(), description.channels);
        assert_finite(&channels);
    }
    Ok(())
}

fn folder_with(names: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    names.iter().for_each(|name| write_wav(&folder.path().join(name), 48_000, &[noise(1, 40), noise(2, 40)]));
    folder
}

#[test]
fn jconvolver_files() {
    let folder = folder_with(&["sub/a b.wav"]);
    let path = folder.path().join("room.conf");
    let seed = "/convolver/new 2 3 64 300 1.0\n/cd sub\n/impulse/read 1 1 0.5 10 5 0 2 \"a b.wav\"\n\
        /impulse/copy 2 3 1 1\n/impulse/dirac 1 2 0.25 0 # dry\n/impulse/hilbert 2 2 0.7 100 65\n";
    fuzz(&[seed.into()], mutate_text, |bytes| {
        fs::write(&path, bytes).unwrap();
        load(&path, "").map(|response| assert_finite(&response.channels))
    });
}

#[test]
fn ambix_presets() {
    let folder = folder_with(&["sub/a b.wav", "c.wav"]);
    let path = folder.path().join("ears.config");
    let seed = "#GLOBAL\n/coeff_scale fuma\n/coeff_seq sid\n/flop 1\n/dec_mat_gain 0.5 // é\n#END\n#HRTF\n\
        sub/a b.wav 0.7 1.5 1\n\"c.wav\"\n#END\n#DECODERMATRIX\n1 0.5 0 -0.5 0,25\n1,0,0,2\n#END\n";
    fuzz(&[seed.into()], mutate_text, |bytes| {
        fs::write(&path, bytes).unwrap();
        load(&path, "").map(|response| assert_finite(&response.channels))
    });
}

#[test]
fn mcfx_files_and_taps_as_text() {
    let folder = folder_with(&["a.wav"]);
    let path = folder.path().join("filter.txt");
    for seeds in [
        vec!["/cd \n/impulse/packedmatrix 4 1.0 3 2 5 a.wav\n/impulse/read 5 1 1 0 0 0 2 a.wav\n".into()],
        vec![
            "title\n0,5\n-1,25e-3\n1\n".into(),
            "; Sample Rate 48000\n0 1 0.5\n2.08333e-5 0 -1\n4.16667e-5 0.25 0\n".into(),
        ],
        vec![crate::taps::REW.into()],
        vec![
            crate::vas::ring().into_bytes(),
            crate::vas::vas(2, "single", "0\n1.0\n0.5\n", "0, 1.0, 0.5,").into_bytes(),
        ],
    ] {
        fuzz(&seeds, mutate_text, |bytes| {
            fs::write(&path, bytes).unwrap();
            let _most_are_no_set = read_set(&path, &SetOptions::default());
            load(&path, "").map(|response| assert_finite(&response.channels))
        });
    }
}

#[test]
fn waves_and_raw_files() {
    let folder = tempfile::tempdir().unwrap();
    let (path, taps) = (folder.path().join("filter.raw"), noise(1, 12));
    let seeds = [crate::taps::wir(48_000, 2, &taps, true), crate::taps::floats(&taps)];
    fuzz(
        &seeds,
        |random, bytes| mutate_binary(random, bytes),
        |bytes| {
            fs::write(&path, bytes).unwrap();
            load(&path, "").map(|response| assert_finite(&response.channels))
        },
    );
}

#[test]
fn pybinsim_lists() {
    let folder = folder_with(&["a.wav", "b.wav"]);
    let path = folder.path().join("list.txt");
    let seeds = [
        "# keys\n0 0 0 0 0 0 a.wav\n90 10 0 0 0 0 \"b.wav\"\nHPFILTER a.wav\n",
        "DS 0 0 0 0 0 0 0 0 0 a.wav\nDS 90 0 0 0 0 0 0 0 0 b.wav\nLR 0 0 0 0 0 0 0 0 0 a.wav\n",
    ];
    fuzz(&seeds.map(Vec::from), mutate_text, |bytes| {
        fs::write(&path, bytes).unwrap();
        read_set(&path, &SetOptions::default())
    });
}

#[test]
fn the_keys_of_a_list() {
    let folder = folder_with(&["a.wav"]);
    let path = folder.path().join("list.txt");
    fs::write(&path, "0 0 0 0 0 0 a.wav\n90 10 1 0 0 0 a.wav\n").unwrap();
    fuzz(&["azimuth, -elevation+90, seat", "yaw - emitter"].map(Vec::from), mutate_text, |bytes| {
        let mut options = SetOptions::default();
        options.set("keys", Value::Text(&String::from_utf8_lossy(bytes)))?;
        read_set(&path, &options)
    });
}

#[test]
fn file_names() {
    let seeds = ["é L/take2 az-30,5_el+10_R", "E-35.26_A45_D1.4", "_az120/el-10"].map(Vec::from);
    fuzz(&seeds, mutate_text, |bytes| {
        // The name must be one that every disk takes, and stay inside the folder.
        let name = String::from_utf8_lossy(bytes).replace(['\0', '\n', '\\', ':'], "_").replace("..", "_");
        let is_refused_by_windows = |sign: char| sign.is_ascii_control() || "\"*<>?|".contains(sign);
        let name = name.replace(|sign| cfg!(windows) && is_refused_by_windows(sign), "_");
        let folder =
            folder_with(&[&format!("x{name}.wav"), &format!("x{}.wav", name.replace('0', "5").replace('4', "1"))]);
        let mut options = SetOptions::default();
        options.set("kind", Value::Text("source"))?;
        read_set(folder.path(), &options)
    });
}

#[test]
fn file_name_patterns() {
    let folder = folder_with(&["é0_0.wav", "é90_-10.5.wav", "é180_40.wav"]);
    fuzz(&["é{azimuth}_{elevation}", "é{yaw}_{pitch}"].map(Vec::from), mutate_text, |bytes| {
        let mut options = SetOptions::default();
        options.set("pattern", Value::Text(&String::from_utf8_lossy(bytes)))?;
        read_set(folder.path(), &options)
    });
}

#[test]
fn sofa_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, writer| {
        with(SofaFile::new(folder.path().join(name), "MRN", &[4, 2, 16], RATE), |file| file.writer = writer)
    };
    let files = [
        file("netcdf.sofa", Writer::NetCdf),
        file("earliest.sofa", Writer::H5pyEarliest).numbers("Data.Delay", &[1, 2], &[0.0, 3.5]),
        file("chunked.sofa", Writer::H5pyEarliest).compressed(Some(&[1, 2, 8])),
        file("latest.sofa", Writer::H5pyLatest).compressed(Some(&[1, 2, 8])),
    ];
    sofa::write_all(files.iter());
    let path = folder.path().join("damaged.sofa");
    fuzz(
        &files.map(|file| fs::read(&file.path).unwrap()),
        |random, bytes| mutate_binary(random, bytes),
        |bytes| {
            fs::write(&path, bytes).unwrap();
            read_set(&path, &SetOptions::default())
        },
    );
}
