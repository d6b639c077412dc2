//! What the tests of files share.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

pub use vep_harness::{in_corpus, noise};
use vep_responses::layouts::{self, Description, Positions, SetReader};
use vep_responses::{LoadOptions, Response, Result, SetOptions, Value};

pub const RATE: f64 = 48_000.0;

/// All files below `folder` with this extension.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = vep_harness::files_under(folder);
    files.retain(|path| path.extension().is_some_and(|own| own == extension));
    files
}

fn pairs(keys: &str) -> impl Iterator<Item = (&str, Value<'_>)> {
    let mut words = keys.split_whitespace();
    std::iter::from_fn(move || Some((words.next()?, Value::Text(words.next().unwrap()))))
}

/// From words such as "gain 2 reverse 1".
pub fn options(keys: &str) -> Result<LoadOptions> {
    let mut options = LoadOptions::default();
    pairs(keys).try_for_each(|(key, value)| options.set(key, value))?;
    Ok(options)
}

pub fn load(path: &Path, keys: &str) -> Result<Response> {
    vep_responses::load(path, &options(keys)?, RATE)
}

pub fn open_at(path: &Path, keys: &str, rate: f64) -> Result<(Description, SetReader)> {
    let mut options = SetOptions::default();
    pairs(keys).try_for_each(|(key, value)| options.set(key, value))?;
    layouts::open(path, &options, rate)
}

pub fn open(path: &Path, keys: &str) -> Result<(Description, SetReader)> {
    open_at(path, keys, RATE)
}

pub fn degrees(description: &Description) -> Vec<[f64; 2]> {
    let (Positions::Source(directions) | Positions::Head(directions)) = &description.positions else {
        panic!("the set has no directions");
    };
    directions.iter().map(|direction| [direction.azimuth_degrees, direction.elevation_degrees]).collect()
}

pub fn entry_at((description, reader): &(Description, SetReader), wanted: [f64; 2]) -> Vec<Vec<f32>> {
    let entry = degrees(description).iter().position(|&own| own == wanted);
    reader.read(entry.unwrap_or_else(|| panic!("no entry at {wanted:?}"))).unwrap()
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let Err(error) = result else { panic!("accepted, but should say {parts:?}") };
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} should say {parts:?}");
    assert!(!message.contains('\n'), "{message:?} should be one line");
}

#[track_caller]
pub fn assert_close(found: &[f32], wanted: &[f32], tolerance: f32, what: impl Debug) {
    let at = |samples: &[f32], n: usize| samples.get(n).copied().unwrap_or(0.0);
    for n in 0..found.len().max(wanted.len()) {
        let (found, wanted) = (at(found, n), at(wanted, n));
        assert!((found - wanted).abs() <= tolerance, "{what:?}, frame {n}: {found} should be {wanted}");
    }
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn write_wav(path: &Path, sample_rate: u32, channels: &[impl AsRef<[f32]>]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    vep_harness::write_wav(path, sample_rate, channels);
}

/// With hound, which shares no code with libsndfile.
pub fn read_wav(path: &Path) -> Vec<Vec<f32>> {
    vep_harness::read_wav(path).0
}

/// The same text as other editors and systems save it.
pub fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    vec![
        ("plain", text.into()),
        ("mark and CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&windows, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("tabs", text.replace("  ", "\t").into()),
        ("no-break spaces", text.replace("  ", "\u{A0}").into()),
        ("indented, with blank lines", text.replace('\n', " \n\n  ").into()),
        ("no last newline", text.trim_end().into()),
    ]
}
