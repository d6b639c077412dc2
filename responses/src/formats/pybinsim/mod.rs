//! pyBinSim's filter lists: on each line some keys and a sound file.

mod guess;
mod keys;
mod later;
mod list;

use std::path::{Path, PathBuf};

use keys::{Keys, Role};
use later::LaterPart;
use list::{PART_NAMES, Row};
use vep_samples::refuse;
use vep_space::{Direction, Positions, Survey};

use super::choice::{Place, Together, choose, numbered};
use super::files::{Combine, EntryFiles, Files};
use super::stored::{Stored, azimuth_sign};
use super::text;
use crate::{Result, SetKind, SetOptions};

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

fn open_list(path: &Path, text: &str, options: &SetOptions) -> Result<Stored> {
    let list = list::parse(path, text)?;
    let mut parts = PART_NAMES.iter().zip(&list.parts).filter(|(_, rows)| !rows.is_empty());
    let Some((_, main)) = parts.next() else {
        refuse!("this is no set: it is text, but lists no pyBinSim filters");
    };
    let keys = match &options.keys {
        Some(text) => Keys::parse(text, main[0].keys.len())?,
        None => guess::keys(main, options.kind.map_or(main.len() == 1, |kind| kind != SetKind::Indexed)),
    };
    let mut survey = Survey { keys: Some(keys.to_string()), ..Survey::default() };
    if options.keys.is_none() && !keys.is_azimuth_alone() && options.kind != Some(SetKind::Indexed) {
        survey.remark(format_args!("its keys are taken for \"{keys}\"; `keys` says what they mean"));
    }
    if let count @ 1.. = list.other_filters {
        survey.remark(format_args!("filters for headphones and for a source's directivity are not used: {count}"));
    }
    let kind = options.kind.or(keys.kind()).unwrap_or(if main.len() > 1 { SetKind::Indexed } else { SetKind::Source });
    let chosen = pick(main, &keys, kind, options, &mut survey)?;

    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let finder = Finder::new(folders(&absolute), &main[chosen[0]], &mut survey)?;
    let later_parts: Vec<_> = parts.map(|([name, _], rows)| LaterPart::new(name, rows, main, &keys)).collect();
    later_parts.iter().for_each(|part| part.report(&chosen, &mut survey));
    let mut files = Files::new(Path::new(""), Combine::Sum, options);
    for &number in &chosen {
        let mut entry = EntryFiles::default();
        for row in std::iter::once(&main[number]).chain(later_parts.iter().filter_map(|part| part.row_for(number))) {
            entry.parts.push(files.add(finder.find(row)?));
        }
        files.entries.push(entry);
    }

    // pyBinSim's 90 is louder on the left: a source there, or a head that has turned to the right.
    let sign = azimuth_sign(options, kind == SetKind::Head || keys.kind() == Some(SetKind::Head), &mut survey);
    let is_seen_from_the_other_end = (kind == SetKind::Head) != (keys.kind() == Some(SetKind::Head));
    let direction = |&number: &usize| {
        let [azimuth, elevation] = keys.angles(&main[number]);
        match (is_seen_from_the_other_end, kind) {
            (false, _) => Direction::new(sign * azimuth, elevation),
            (true, SetKind::Head) => Direction::new(sign * azimuth, -elevation),
            (true, _) => Direction::new(-sign * azimuth, -elevation),
        }
    };
    let positions = Positions::of_kind(kind, chosen.iter().map(direction).collect());
    files.into_stored(positions, survey)
}

/// The numbers of the rows that make the set.
fn pick(rows: &[Row], keys: &Keys, kind: SetKind, options: &SetOptions, survey: &mut Survey) -> Result<Vec<usize>> {
    let [emitters, seats] = [Role::Emitter, Role::Seat].map(|role| keys.columns(role));
    let numbers = |columns: &[usize]| numbered(rows.iter().map(|row| row.identity(columns)));
    let places = numbers(&emitters).into_iter().zip(numbers(&seats)).map(|(emitter, seat)| Place { emitter, seat });
    let mut options = options.clone();
    // What was guessed to be an emitter may as well be a seat.
    if options.keys.is_none() && seats.is_empty() && !emitters.is_empty() && options.each.emitter.is_none() {
        options.each.emitter = options.seat.take_if(|&mut seat| seat > 0);
        if let Some(number) = options.each.emitter {
            survey.remark(format_args!("seat {number} is taken to mean emitter {number}"));
        }
    }
    let together = if kind == SetKind::Indexed { Together::BOTH } else { Together::NEITHER };
    choose(&places.collect::<Vec<_>>(), &options, together, survey)
}

/// Finds the sound files, also where the list has the absolute paths of its author's machine.
struct Finder<'a> {
    folders: Vec<&'a Path>,
    /// What is taken from the start of each path.
    foreign_start: PathBuf,
}

impl<'a> Finder<'a> {
    fn new(folders: Vec<&'a Path>, example: &Row, survey: &mut Survey) -> Result<Self> {
        let names = example.line.paths()?;
        let name = &names[0];
        let has_drive = name.as_os_str().as_encoded_bytes().get(1) == Some(&b':');
        let mut foreign_start = PathBuf::new();
        if (name.has_root() || has_drive) && !text::locate(&folders, &names).exists() {
            let is_start = |start: &&Path| {
                name.strip_prefix(start).is_ok_and(|rest| folders.iter().any(|folder| folder.join(rest).is_file()))
            };
            // The shortest start leaves the most of the path to agree.
            if let Some(start) = name.ancestors().filter(is_start).last() {
                survey.remark(format_args!(
                    "there is no {name:?}, so what lay in {start:?} is looked for beside the list"
                ));
                foreign_start = start.to_owned();
            }
        }
        Ok(Self { folders, foreign_start })
    }

    fn find(&self, row: &Row) -> Result<PathBuf> {
        let mut names = row.line.paths()?;
        if !self.foreign_start.as_os_str().is_empty()
            && let Ok(rest) = names[0].strip_prefix(&self.foreign_start)
        {
            names.insert(0, rest.to_owned());
        }
        Ok(text::locate(&self.folders, &names))
    }
}
