//! A set whose entries are sound files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use arrayvec::ArrayVec;

use super::detect::is_sound;
use super::single::{Single, SingleReader};
use super::stored::{Entries, Stored};
use super::taps::raw;
use crate::stamp::Stamp;
use crate::{Error, Findings, Note, Response, Result, SetKind, SetOptions, SoundFile, limits, paths};
use vep_samples::pad_to_longest;
use vep_samples::refuse;
use vep_space::{Positions, Survey};

/// Up to this many files, every header is read. Beyond, one stands for all files of its size.
const MAX_FILES_ALL_PROBED: usize = 1024;
/// About the files of one set, most of which have the same to tell.
const MAX_NOTES: usize = 8;

/// How the files of an entry make one response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combine {
    Sum,
    /// The left ear's file, then the right ear's.
    SideBySide,
}

#[derive(Clone, Default)]
pub(super) struct EntryFiles {
    /// Numbers that [`Files::add`] gave.
    pub parts: ArrayVec<u32, 3>,
    pub swaps_ears: bool,
}

struct Part {
    name: Box<Path>,
    /// `None` if the file was missing.
    stamp: Option<Stamp>,
}

pub(super) struct Files {
    folder: PathBuf,
    parts: Vec<Part>,
    pub entries: Vec<EntryFiles>,
    combine: Combine,
    /// In an indexed set, a mono file plays on this many channels.
    spread_mono: usize,
    reader: SingleReader,
}

/// What the header of a file says, and for how many files it stands.
struct Probe {
    part: usize,
    channels: usize,
    sample_rate: f64,
    frames: u64,
    files: usize,
}

impl Files {
    pub fn new(folder: &Path, combine: Combine, options: &SetOptions) -> Self {
        let reader = SingleReader { keys: options.each.file, target_rate: options.target_rate, measurement: None };
        Self { folder: folder.to_owned(), parts: Vec::new(), entries: Vec::new(), combine, spread_mono: 1, reader }
    }

    /// Notes the file as it is now. `name` is relative to the folder, or absolute.
    pub fn add(&mut self, name: PathBuf) -> u32 {
        let stamp = self.folder.join(&name).metadata().ok().map(|metadata| Stamp::of(&metadata));
        self.parts.push(Part { name: name.into(), stamp });
        self.parts.len() as u32 - 1
    }

    fn path(&self, part: usize) -> PathBuf {
        self.folder.join(&self.parts[part].name)
    }

    fn open(&self, path: &Path, findings: &mut Findings) -> Result<Single> {
        // A head that turns cannot wait for each sound to be opened twice.
        if is_sound(path) && !paths::has_extension(path, &["wir"]) {
            return SoundFile::open(path).map(Single::Sound);
        }
        self.reader.open(path, self.reader.format_of(path)?, findings)
    }

    fn probe(&self, part: usize, findings: &mut Findings) -> Result<Probe> {
        let (sample_rate, channels, frames) = self.open(&self.path(part), findings)?.shape()?;
        limits::check_sample_rate(sample_rate)?;
        limits::check_size(channels, frames)?;
        crate::shape::check_not_empty(frames as usize, &Default::default())?;
        Ok(Probe { part, channels, sample_rate, frames, files: 1 })
    }

    /// Files that cannot be read are passed over here; each is reported when it is wanted.
    fn probe_all(&self, notes: &mut Vec<Note>) -> Result<Vec<Probe>> {
        let mut probes: Vec<Probe> = Vec::new();
        let mut probe_of_size: HashMap<u64, usize> = HashMap::new();
        let mut first_error = None;
        for (part, Part { stamp, name }) in self.parts.iter().enumerate() {
            let bytes = stamp.map_or(0, |stamp| stamp.bytes);
            // The size of a text does not tell its length.
            if self.parts.len() > MAX_FILES_ALL_PROBED
                && (is_sound(name) || raw::is_named_so(name))
                && let Some(&known) = probe_of_size.get(&bytes)
            {
                probes[known].files += 1;
                continue;
            }
            let mut findings = Findings::default();
            match self.probe(part, &mut findings) {
                Ok(probe) => {
                    let news: Vec<_> = findings.notes.into_iter().filter(|note| !notes.contains(note)).collect();
                    notes.extend(news.into_iter().take(MAX_NOTES.saturating_sub(notes.len())));
                    probe_of_size.insert(bytes, probes.len());
                    probes.push(probe);
                }
                Err(error) => drop(first_error.get_or_insert_with(|| error.in_file(&self.path(part)))),
            }
        }
        match first_error {
            Some(error) if probes.is_empty() => refuse!("none of its files can be read: {error}"),
            _ => Ok(probes),
        }
    }

    pub fn into_stored(mut self, positions: Positions, mut survey: Survey) -> Result<Stored> {
        let mut notes = Vec::new();
        let mut probes = self.probe_all(&mut notes)?;
        survey.notes.extend(notes);
        let mut channels = commonest(&probes, |probe| probe.channels);
        if positions.kind() == SetKind::Indexed && self.combine == Combine::Sum {
            let widest = probes.iter().max_by_key(|probe| probe.channels).unwrap_or(&probes[0]);
            channels = widest.channels;
            self.spread_mono = channels;
            if let Some(odd) = probes.iter().find(|probe| ![1, channels].contains(&probe.channels)) {
                let (count, widest) = (odd.channels, self.path(widest.part));
                let cause = format!("it has {count} channels, but {} has {channels}", widest.display());
                return Err(Error::file(&self.path(odd.part), cause));
            }
        } else {
            probes.retain(|probe| probe.channels == channels);
        }
        let mut lengths = vec![(commonest(&probes, |probe| probe.sample_rate), 0)];
        for probe in &probes {
            match lengths.iter_mut().find(|(rate, _)| *rate == probe.sample_rate) {
                Some((_, frames)) => *frames = probe.frames.max(*frames),
                None => lengths.push((probe.sample_rate, probe.frames)),
            }
        }
        if self.combine == Combine::SideBySide {
            channels *= 2;
        }
        self.parts.shrink_to_fit();
        self.entries.shrink_to_fit();
        Ok(Stored { positions, channels, lengths, entries: Box::new(self), survey })
    }

    fn read_part(&self, part: usize, start: u64, frames: u64) -> Result<Response> {
        let path = self.path(part);
        let read = self.open(&path, &mut Findings::default()).and_then(|file| {
            if matches!(&file, Single::Sound(file) if file.frames() == Some(0)) {
                return Err(Error::file(&path, "the file is empty: it has no frames"));
            }
            file.read(start, Some(frames))
        });
        let stamp = self.parts[part].stamp;
        Stamp::check(stamp, path.metadata(), &path).map_err(|error| match stamp.and(highest_gone(&path)) {
            Some(folder) => Error::file(folder, "no such file or folder"),
            None => error,
        })?;
        let mut response = read?;
        if response.channels.len() == 1 {
            for _ in 1..self.spread_mono {
                response.channels.push(limits::copied(&response.channels[0])?);
            }
        }
        Ok(response)
    }
}

/// The highest folder above `file` that is not there. A disk that has gone is then one report, and not one for each file.
fn highest_gone(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists()).last()
}

/// The value that most files have; the first of them in a tie. `probes` is not empty.
fn commonest<T: Copy + PartialEq>(probes: &[Probe], value: impl Fn(&Probe) -> T) -> T {
    let mut votes: Vec<(T, usize)> = Vec::new();
    for probe in probes {
        match votes.iter_mut().find(|(known, _)| *known == value(probe)) {
            Some((_, files)) => *files += probe.files,
            None => votes.push((value(probe), probe.files)),
        }
    }
    votes.sort_by_key(|&(_, files)| std::cmp::Reverse(files));
    votes[0].0
}

impl Entries for Files {
    fn read(&self, entry: usize, start: u64, frames: u64) -> Result<Response> {
        let EntryFiles { parts, swaps_ears } = &self.entries[entry];
        let mut whole = self.read_part(parts[0] as usize, start, frames)?;
        for part in parts[1..].iter().map(|&part| part as usize) {
            let next = self.read_part(part, start, frames)?;
            if (next.sample_rate, next.channels.len()) != (whole.sample_rate, whole.channels.len()) {
                let first = self.path(parts[0] as usize);
                let cause = format!("its sample rate or channels differ from those of {}", first.display());
                return Err(Error::file(&self.path(part), cause));
            }
            if self.combine == Combine::SideBySide {
                whole.channels.extend(next.channels);
                pad_to_longest(&mut whole.channels)?;
                continue;
            }
            for (sum, addend) in whole.channels.iter_mut().zip(next.channels) {
                limits::resize(sum, sum.len().max(addend.len()))?;
                sum.iter_mut().zip(addend).for_each(|(sum, sample)| *sum += sample);
            }
        }
        if *swaps_ears {
            whole.channels.reverse();
        }
        Ok(whole)
    }

    fn file(&self, entry: usize) -> Option<PathBuf> {
        Some(self.path(self.entries[entry].parts[0] as usize))
    }
}
