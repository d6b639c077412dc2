//! Folders of sound files: with angles in their names, or as an indexed set.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use super::choice::{Place, Together, choose};
use super::detect::is_sound;
use super::files::{Combine, EntryFiles, Files};
use super::names::{listen_distance_metres, recognise};
use super::pattern::{Fields, Pattern};
use super::stored::{Stored, azimuth_sign};
use crate::{Error, Layout, Result, SetKind, SetOptions, limits};
use vep_samples::refuse;
use vep_space::{Direction, Positions, Survey};

/// From the head to the loudspeaker in MIT's measurements.
const KEMAR_METRES: f64 = 1.4;

pub(crate) fn open(folder: &Path, options: &SetOptions) -> Result<Stored> {
    if matches!(options.layout, Some(Layout::Sofa | Layout::Ssr | Layout::PyBinSim)) {
        refuse!("this layout needs a file, but this is a folder");
    }
    let given = options.pattern.as_deref().map(Pattern::new).transpose()?;
    let depth = given.as_ref().map_or(0, Pattern::depth);
    let mut names = list(folder, depth)?;
    // MIT KEMAR and many others have a folder for each elevation.
    let is_wanted = |name: &PathBuf| given.as_ref().map_or(is_sound(name), |given| given.fields(name).is_some());
    if depth == 0 && !names.iter().any(is_wanted) {
        names.extend(list(folder, 1)?);
    }
    // The order of a listing is the disk's own, and must decide nothing.
    names.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    let mut survey = Survey::default();
    let (layout, pattern) = match given {
        Some(pattern) => (options.layout, pattern),
        None => {
            names.retain(|name| is_sound(name));
            recognise(&names, options, &mut survey)?
        }
    };
    let (mut named, mut others) = (Vec::new(), Vec::new());
    for name in names {
        match pattern.fields(&name) {
            Some(fields) => named.push((fields, name)),
            None => others.push(name),
        }
    }
    let Some((_, example)) = named.first() else {
        match (&options.pattern, others.first()) {
            (Some(pattern), Some(name)) => refuse!("no file matches the pattern {pattern:?}; one is named {name:?}"),
            _ => refuse!("the folder holds no sound files"),
        }
    };
    others.retain(|name| is_sound(name));
    survey.left_out.unplaced = others.len();
    if let Some(other) = others.first() {
        let count = others.len();
        survey.remark(format_args!(
            "sound files whose names do not fit the rest are left out: {count}, such as {other:?}"
        ));
    }
    survey.distance_metres = match layout {
        Some(Layout::Kemar) => Some(KEMAR_METRES),
        Some(Layout::Listen) => listen_distance_metres(example),
        _ => None,
    };
    sort(&mut named, &pattern, options)?;
    let named = pick(named, options, &mut survey)?;
    arrange(folder, named, &pattern, layout == Some(Layout::Kemar), options, survey)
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

/// Puts the files in the order of the set, with the ears of one place side by side.
fn sort(named: &mut [(Fields, PathBuf)], pattern: &Pattern, options: &SetOptions) -> Result<()> {
    if pattern.kind.is_none() {
        if options.kind.is_some_and(|kind| kind != SetKind::Indexed) || pattern.has_ears() {
            refuse!("the names give no directions; give a pattern such as \"room_{{yaw}}_{{pitch}}.wav\"");
        }
        named.sort_by(|(_, a), (_, b)| natural_order(a, b));
        (0u32..).zip(&mut *named).for_each(|(index, (fields, _))| fields.index = index.into());
    }
    named.sort_unstable_by(|(a, a_name), (b, b_name)| {
        let by_place = a.place().partial_cmp(&b.place()).unwrap_or(Ordering::Equal);
        by_place.then(a.ear.cmp(&b.ear)).then_with(|| a_name.cmp(b_name))
    });
    if let Some([(_, a), (_, b)]) = named.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        refuse!("{a:?} and {b:?} are named for the same place; choose one with a pattern");
    }
    Ok(())
}

/// Keeps the files of one emitter and seat. Those count from 0 in the order of the numbers in the names.
fn pick(named: Vec<(Fields, PathBuf)>, options: &SetOptions, survey: &mut Survey) -> Result<Vec<(Fields, PathBuf)>> {
    let rising = |number: fn(&Fields) -> f64| {
        let mut numbers: Vec<f64> = named.iter().map(|(fields, _)| number(fields)).collect();
        numbers.sort_unstable_by(f64::total_cmp);
        numbers.dedup();
        move |fields: &Fields| numbers.partition_point(|&other| other < number(fields)) as u32
    };
    let (emitter, seat) = (rising(|fields| fields.emitter), rising(|fields| fields.seat));
    let place = |fields: &Fields| Place { emitter: emitter(fields), seat: seat(fields) };
    let measurements = named.chunk_by(|(a, _), (b, _)| a.place() == b.place());
    let places: Vec<Place> = measurements.map(|ears| place(&ears[0].0)).collect();
    let chosen = places[choose(&places, options, Together::NEITHER, survey)?[0]];
    Ok(named.into_iter().filter(|(fields, _)| place(fields) == chosen).collect())
}

fn arrange(
    folder: &Path,
    mut named: Vec<(Fields, PathBuf)>,
    pattern: &Pattern,
    is_kemar: bool,
    options: &SetOptions,
    mut survey: Survey,
) -> Result<Stored> {
    let is_indexed = pattern.kind.is_none_or(|kind| kind == SetKind::Indexed) || options.kind == Some(SetKind::Indexed);
    let combine = if pattern.has_ears() { Combine::SideBySide } else { Combine::Sum };
    let mut files = Files::new(folder, combine, options);
    let mut places = Vec::new();
    for group in named.chunk_by_mut(|(a, _), (b, _)| a.place() == b.place()) {
        if pattern.has_ears() && group.len() == 1 {
            refuse!("{:?} has no file for the other ear", group[0].1);
        }
        places.push(group[0].0);
        if is_indexed {
            survey.names.push(group[0].1.to_string_lossy().into_owned());
        }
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
                survey.names.extend(survey.names.get(entry).cloned());
            }
        }
    }

    let sign = azimuth_sign(options, is_kemar, &mut survey);
    let direction = |place: &Fields| Direction::new(sign * place.azimuth, place.elevation);
    let positions = match pattern.kind.unwrap_or(SetKind::Indexed) {
        SetKind::Indexed if pattern.kind.is_none() => Positions::counted(places.len()),
        SetKind::Indexed => Positions::Indexed(places.iter().map(|place| place.index).collect()),
        // What a user's pattern reads are the angles themselves, whatever they are called.
        kind if options.pattern.is_some() || kind == SetKind::Head => {
            Positions::of_kind(options.kind.unwrap_or(kind), places.iter().map(direction).collect())
        }
        _ => Positions::from_sources(options.kind, places.iter().map(direction).collect()),
    };
    files.into_stored(positions, survey)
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
