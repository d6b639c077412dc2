//! Folders of sound files: with angles in their names, or as an indexed set.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use super::files::{Combine, EntryFiles, Files};
use super::pattern::{Fields, Pattern};
use super::stored::Stored;
use crate::formats::detect::has_extension;
use crate::{Error, Layout, Result, SetKind, SetOptions, limits};
use vep_samples::refuse;
use vep_space::{Direction, Positions};

const SOUND_EXTENSIONS: &[&str] = &[
    "wav", "wave", "flac", "aif", "aiff", "aifc", "caf", "w64", "rf64", "bwf", "amb", "wavex", "ogg", "oga", "opus",
    "mp3", "au", "snd", "sf", "ircam", "nist", "voc", "paf", "sd2",
];

/// The names that are recognised without being told.
const KNOWN_NAMES: [(Option<Layout>, &str); 7] = [
    (Some(Layout::Kemar), "H{elevation}e{azimuth}a"),
    (Some(Layout::Kemar), "{ear}{elevation}e{azimuth}a"),
    (Some(Layout::Listen), "*_T{azimuth}_P{elevation}"),
    (None, "*azi_{azimuth}_ele_{elevation}"),
    (None, "*az{azimuth}_el{elevation}"),
    (None, "*azimuth{azimuth}_elevation{elevation}"),
    (None, "*yaw{yaw}_pitch{pitch}"),
];

pub(crate) fn open(folder: &Path, options: &SetOptions) -> Result<Stored> {
    if matches!(options.layout, Some(Layout::Sofa | Layout::Ssr | Layout::PyBinSim)) {
        refuse!("this layout needs a file, but this is a folder");
    }
    super::stored::check_pick("emitter", options.each.emitter.unwrap_or(0), 1)?;
    let given = options.pattern.as_deref().map(Pattern::new).transpose()?;
    let depth = given.as_ref().map_or(0, Pattern::depth);
    let mut names = list(folder, depth)?;
    // MIT KEMAR and many others have a folder for each elevation.
    let is_wanted = |name: &PathBuf| given.as_ref().map_or(is_sound(name), |p| fields(p, name).is_some());
    if depth == 0 && !names.iter().any(is_wanted) {
        names.extend(list(folder, 1)?);
    }
    let (layout, pattern) = match given {
        Some(pattern) => (options.layout, pattern),
        None => {
            names.retain(|name| is_sound(name));
            recognise(&names, options.layout)?
        }
    };
    let example = names.iter().min().cloned();
    let named = names.into_iter().filter_map(|name| Some((fields(&pattern, &name)?, name)));
    let named: Vec<_> = named.collect();
    if named.is_empty() {
        match (&options.pattern, example) {
            (Some(pattern), Some(name)) => refuse!("no file matches the pattern {pattern:?}; one is named {name:?}"),
            _ => refuse!("the folder holds no sound files"),
        }
    }
    arrange(folder, named, &pattern, layout == Some(Layout::Kemar), options)
}

fn is_sound(name: &Path) -> bool {
    has_extension(name, SOUND_EXTENSIONS)
}

/// The files exactly `depth` folders down, but for hidden ones such as macOS leaves on other disks.
fn list(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut names = vec![PathBuf::new()];
    for level in 0..=depth {
        for parent in std::mem::take(&mut names) {
            let path = folder.join(&parent);
            let failed = |error| Error::io(&path, &error);
            let items = match path.read_dir() {
                Err(_) if level > 0 => continue,
                items => items.map_err(failed)?,
            };
            for item in items {
                let item = item.map_err(failed)?;
                let (name, kind) = (item.file_name(), item.file_type().map_err(failed)?);
                let fits = if level < depth { !kind.is_file() } else { !kind.is_dir() };
                if fits && !name.as_encoded_bytes().starts_with(b".") {
                    names.push(parent.join(name));
                }
                if names.len() > limits::MAX_ENTRIES {
                    refuse!("the folder holds more than the limit of {} files", limits::MAX_ENTRIES);
                }
            }
        }
    }
    Ok(names)
}

/// A sound file's extension may be left out of the pattern.
fn fields(pattern: &Pattern, name: &Path) -> Option<Fields> {
    let visible = if pattern.depth() == 0 { name.file_name()? } else { name.as_os_str() };
    let mut bytes = visible.as_encoded_bytes().to_vec();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    if !is_sound(name) {
        // A closing `*` is not meant to take in notes and pictures.
        return pattern.fields(&bytes).filter(|_| !pattern.is_open_ended());
    }
    let stem = bytes.len() - name.extension()?.len() - 1;
    pattern.fields(&bytes[..stem]).or_else(|| pattern.fields(&bytes))
}

/// Names count as known if most of them are, which leaves room for a stray file.
fn recognise(names: &[PathBuf], wanted: Option<Layout>) -> Result<(Option<Layout>, Pattern)> {
    for (layout, text) in KNOWN_NAMES.into_iter().filter(|&(layout, _)| wanted.is_none_or(|_| layout == wanted)) {
        let pattern = Pattern::new(text)?;
        let sample = names.iter().step_by(names.len() / 512 + 1);
        let matching = sample.clone().filter(|name| fields(&pattern, name).is_some()).count();
        if 2 * matching > sample.count() || (wanted.is_some() && matching > 0) {
            return Ok((layout, pattern));
        }
    }
    match wanted {
        Some(Layout::Kemar) => refuse!("no file has a name of MIT KEMAR's, such as H0e090a.wav"),
        Some(Layout::Listen) => refuse!("no file has a name of IRCAM Listen's, such as IRC_1002_C_R0195_T090_P000.wav"),
        _ => Ok((None, Pattern::new("*")?)),
    }
}

fn arrange(
    folder: &Path,
    mut named: Vec<(Fields, PathBuf)>,
    pattern: &Pattern,
    is_kemar: bool,
    options: &SetOptions,
) -> Result<Stored> {
    let place = |fields: &Fields| [fields.index, fields.elevation, fields.azimuth];
    if pattern.kind.is_none() {
        if options.kind.is_some_and(|kind| kind != SetKind::Indexed) || pattern.has_ears() {
            refuse!("the names give no directions; give a pattern such as \"room_{{yaw}}_{{pitch}}.wav\"");
        }
        named.sort_by(|(_, a), (_, b)| natural_order(a, b));
        (0u32..).zip(&mut named).for_each(|(index, (fields, _))| fields.index = index.into());
    }
    named.sort_unstable_by(|(a, a_name), (b, b_name)| {
        let by_place = place(a).partial_cmp(&place(b)).unwrap_or(Ordering::Equal);
        by_place.then(a.ear.cmp(&b.ear)).then_with(|| a_name.cmp(b_name))
    });
    if let Some([(_, a), (_, b)]) = named.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        refuse!("{a:?} and {b:?} are named for the same place; choose one with a pattern");
    }

    let combine = if pattern.has_ears() { Combine::SideBySide } else { Combine::Sum };
    let mut files = Files::new(folder, combine);
    let mut places = Vec::new();
    for group in named.chunk_by_mut(|(a, _), (b, _)| place(a) == place(b)) {
        if pattern.has_ears() && group.len() == 1 {
            refuse!("{:?} has no file for the other ear", group[0].1);
        }
        places.push(group[0].0);
        let parts = group.iter_mut().map(|(_, name)| files.add(std::mem::take(name))).collect();
        files.entries.push(EntryFiles { parts, swaps_ears: false });
    }
    drop(named);
    // The compact KEMAR set holds the right half only.
    if is_kemar && !pattern.has_ears() && places.iter().all(|place| (0.0..=180.0).contains(&place.azimuth)) {
        for entry in 0..places.len() {
            let place = places[entry];
            if place.azimuth % 180.0 != 0.0 {
                places.push(Fields { azimuth: -place.azimuth, ..place });
                files.entries.push(EntryFiles { swaps_ears: true, ..files.entries[entry].clone() });
            }
        }
    }

    let direction =
        |place: &Fields| Direction::new(super::stored::azimuth(place.azimuth, options, is_kemar), place.elevation);
    let positions = match pattern.kind.unwrap_or(SetKind::Indexed) {
        SetKind::Indexed => Positions::Indexed(places.iter().map(|place| place.index).collect()),
        // What a user's pattern reads are the angles themselves, whatever they are called.
        kind if options.pattern.is_some() || kind == SetKind::Head => {
            Positions::of_kind(options.kind.unwrap_or(kind), places.iter().map(direction).collect())
        }
        _ => Positions::from_sources(options.kind, places.iter().map(direction).collect()),
    };
    files.into_stored(positions)
}

/// As a file manager sorts: "hall 2" before "Hall 10", and "hall" before both.
pub fn natural_order(a: &Path, b: &Path) -> Ordering {
    fn pieces(name: &Path) -> impl Iterator<Item = (bool, usize, Vec<u8>)> {
        let bytes = name.as_os_str().as_encoded_bytes();
        let stem = &bytes[..bytes.len() - name.extension().map_or(0, |extension| extension.len() + 1)];
        stem.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|piece| {
            if !piece[0].is_ascii_digit() {
                return (true, 0, piece.to_ascii_lowercase());
            }
            let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
            (false, digits.len(), digits.to_vec())
        })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}
