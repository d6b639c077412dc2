//! The lines of a filter list.

use std::path::Path;

use crate::formats::text::{self, Line};
use crate::{Result, limits};

/// The direct sound, early reflections and late reverberation, which add up to a response.
pub(super) const PART_NAMES: [[&str; 2]; 3] = [["DS", "DSFILTER"], ["ER", "EARLYFILTER"], ["LR", "LATEFILTER"]];
/// Headphone and source directivity filters belong to no direction.
const OTHER_FILTERS: [&str; 3] = ["HP", "HPFILTER", "SD"];
/// Longest first, in case a file's name begins with a number and a space.
const KEY_COUNTS: [usize; 3] = [15, 9, 6];

/// A line that names a part of a response.
pub(super) struct Row<'a> {
    pub keys: Vec<f64>,
    /// From the file name on.
    pub line: Line<'a>,
}

impl Row<'_> {
    /// The keys in these columns, in a form that can be hashed. Those that the line lacks are 0.
    pub fn identity(&self, columns: &[usize]) -> Vec<u64> {
        columns.iter().map(|&column| self.keys.get(column).map_or(0, |key| (key + 0.0).to_bits())).collect()
    }
}

pub(super) struct List<'a> {
    /// In the order of [`PART_NAMES`].
    pub parts: [Vec<Row<'a>>; 3],
    pub other_filters: usize,
}

pub(super) fn parse<'a>(path: &'a Path, text: &'a str) -> Result<List<'a>> {
    let mut other_filters = 0;
    let mut parts: [Vec<Row>; 3] = Default::default();
    for mut line in text::lines(path, text) {
        let part = match { line }.try_number() {
            Some(_) => 0,
            None => match line.word() {
                "FILTER" => 0,
                word if OTHER_FILTERS.contains(&word) => {
                    other_filters += 1;
                    continue;
                }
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
    Ok(List { parts, other_filters })
}
