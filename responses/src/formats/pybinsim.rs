//! pyBinSim's filter lists: on each line some keys and a sound file.

use std::collections::HashMap;
use std::path::Path;

use super::files::{Combine, EntryFiles, Files};
use super::stored::Stored;
use crate::formats::text::{self, Line};
use crate::{Result, SetKind, SetOptions, limits};
use vep_samples::refuse;
use vep_space::{Direction, Positions};

/// The direct sound, early reflections and late reverberation, which add up to a response.
const PART_NAMES: [[&str; 2]; 3] = [["DS", "DSFILTER"], ["ER", "EARLYFILTER"], ["LR", "LATEFILTER"]];
/// Headphone and source directivity filters belong to no direction.
const OTHER_FILTERS: [&str; 3] = ["HP", "HPFILTER", "SD"];
/// Longest first, in case a file's name begins with a number and a space.
const KEY_COUNTS: [usize; 3] = [15, 9, 6];

struct Row<'a> {
    /// The first three are the orientation.
    keys: Vec<f64>,
    /// From the file name on.
    line: Line<'a>,
}

pub(crate) fn open(path: &Path, options: &SetOptions) -> Result<Stored> {
    let text = text::read_text(path)?;
    // A settings file names its list.
    let setting = text::lines(path, &text).find_map(|mut line| (line.word() == "filterList").then_some(line));
    let Some(line) = setting else {
        return open_list(path, &text, options);
    };
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let list = text::locate(&folders(&path), &line.paths()?);
    let text = text::read_text(&list).map_err(|error| line.error(error))?;
    open_list(&list, &text, options).map_err(|error| error.in_file(&list))
}

/// pyBinSim's paths start where it was started, which is beside the file or one folder up.
fn folders(file: &Path) -> Vec<&Path> {
    file.ancestors().skip(1).take(2).collect()
}

fn parse<'a>(path: &'a Path, text: &'a str) -> Result<[Vec<Row<'a>>; 3]> {
    let mut parts: [Vec<Row>; 3] = Default::default();
    for mut line in text::lines(path, text) {
        let part = match { line }.try_number() {
            Some(_) => 0,
            None => match line.word() {
                "FILTER" => 0,
                word if OTHER_FILTERS.contains(&word) => continue,
                word => PART_NAMES.iter().position(|names| names.contains(&word)).ok_or_else(|| {
                    let word = text::quoted(word);
                    line.error(format_args!(
                        "a line of a pyBinSim list starts with a number, DS, ER, LR or HP, not {word}"
                    ))
                })?,
            },
        };
        let mut ahead = line;
        let numbers = std::iter::from_fn(|| ahead.try_number()).count();
        let Some(count) = KEY_COUNTS.into_iter().find(|&count| (count..=count + 1).contains(&numbers)) else {
            return Err(line.error(format_args!("there are {numbers} keys before the file name, not 6, 9 or 15")));
        };
        if let Some(first) = parts[part].first().filter(|first| first.keys.len() != count) {
            return Err(
                line.error(format_args!("there are {count} keys, but {} on the lines before", first.keys.len()))
            );
        }
        if parts[part].len() == limits::MAX_ENTRIES {
            return Err(line.error(format_args!("the limit is {} filters", limits::MAX_ENTRIES)));
        }
        let keys = (0..count).filter_map(|_| line.try_number()).collect();
        parts[part].push(Row { keys, line });
    }
    Ok(parts)
}

fn identity(keys: &[f64]) -> Vec<u64> {
    keys.iter().map(|key| (key + 0.0).to_bits()).collect()
}

fn open_list(path: &Path, text: &str, options: &SetOptions) -> Result<Stored> {
    let parts = parse(path, text)?;
    let mut parts = parts.iter().filter(|rows| !rows.is_empty());
    let Some(main) = parts.next() else {
        refuse!("this is no set: it is text, but lists no pyBinSim filters");
    };
    let mut rows: Vec<&Row> = main.iter().collect();
    let varies = |key: usize| main.iter().any(|row| row.keys[key] != main[0].keys[key]);
    let is_indexed = options.kind.map_or(rows.len() > 1 && !(0..3).any(varies), |kind| kind == SetKind::Indexed);
    // Some lists keep their only angle in the third key.
    let azimuth_key = if varies(2) && !varies(0) && !varies(1) { 2 } else { 0 };
    let elevation_varies = varies(1);

    // The other keys tell positions and sources apart, and each of those is a set of its own.
    let placing = |row: &Row| identity(&row.keys[azimuth_key.max(1) + 1..]);
    let mut numbers = HashMap::new();
    let chosen = options.each.emitter.unwrap_or(0);
    rows.retain(|row| {
        let next = numbers.len();
        is_indexed || *numbers.entry(placing(row)).or_insert(next) == chosen
    });
    super::stored::check_pick("emitter", chosen, numbers.len().max(1))?;

    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folders = folders(&absolute);
    let mut files = Files::new(Path::new(""), Combine::Sum);
    let later_parts: Vec<HashMap<_, _>> =
        parts.map(|rows| rows.iter().map(|row| (identity(&row.keys), row)).collect()).collect();
    for row in &rows {
        // One late part often serves every direction.
        let later = later_parts.iter().filter_map(|part| match part.len() {
            1 => part.values().next(),
            _ => part.get(&identity(&row.keys)),
        });
        let mut entry = EntryFiles::default();
        for row in std::iter::once(row).chain(later) {
            entry.parts.push(files.add(text::locate(&folders, &row.line.paths()?)));
        }
        files.entries.push(entry);
    }

    // Key 90 is louder on the left: a source there, or a head turned to the right.
    let kind = if is_indexed { SetKind::Indexed } else { options.kind.unwrap_or(SetKind::Source) };
    let direction = |row: &&Row| {
        let azimuth = super::stored::azimuth(row.keys[azimuth_key], options, kind == SetKind::Head);
        Direction::new(azimuth, if elevation_varies { row.keys[1] } else { 0.0 })
    };
    files.into_stored(Positions::of_kind(kind, rows.iter().map(direction).collect()))
}
