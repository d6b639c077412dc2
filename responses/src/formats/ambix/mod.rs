//! Presets of the ambiX plugins: responses of virtual loudspeakers, and the matrix that feeds them from a scene.
//!
//! ```text
//! #GLOBAL
//! /coeff_scale n3d
//! #END
//! #HRTF
//! left.wav 1 0 0        FILE [GAIN [MILLISECONDS [SWAP]]], a line for each loudspeaker
//! #END
//! #DECODERMATRIX
//! 0.5 0.35 0 0.35       a row for each loudspeaker, a column for each harmonic
//! #END
//! ```

mod settings;

use std::path::{Path, PathBuf};

use vep_samples::{check_finite, pad_to_longest, refuse};
use vep_space::ambisonics::Order;

use super::text::{self, Line};
use crate::{Error, Findings, Response, Result, SoundFile, limits};
use settings::Settings;

const MAX_LOUDSPEAKERS: usize = 1024;
/// Of all loudspeakers together. Each frame is added to up to 128 filters.
const MAX_READ_FRAMES: usize = 1 << 26;
const MAX_DELAY_MILLISECONDS: f64 = 10_000.0;
/// A name ends with one of these, and may hold spaces.
const EXTENSIONS: [&str; 5] = [".wav", ".aiff", ".aif", ".flac", ".caf"];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Global,
    Loudspeakers,
    Matrix,
    Outside,
}

impl Section {
    /// The one that a line opens. Any text may follow the mark.
    fn opened_by(line: &str) -> Option<Self> {
        let marks = [
            ("#GLOBAL", Self::Global),
            ("#HRTF", Self::Loudspeakers),
            ("#DECODERMATRIX", Self::Matrix),
            ("#END", Self::Outside),
        ];
        let first_word = line.split(|c: char| c != '#' && !c.is_alphabetic()).next()?;
        marks.into_iter().find(|(mark, _)| first_word.eq_ignore_ascii_case(mark)).map(|(_, section)| section)
    }
}

/// Whether the start of a text is that of a preset.
pub(crate) fn is_preset(head: &str) -> bool {
    head.lines().any(|line| matches!(line.trim(), "#GLOBAL" | "#HRTF") || line.trim().starts_with("#DECODERMATRIX"))
}

struct Loudspeaker<'a> {
    line: Line<'a>,
    names: Vec<PathBuf>,
    gain: f64,
    delay_milliseconds: f64,
    swaps_ears: bool,
}

/// The decoder for AmbiX that the preset amounts to: for each harmonic the left ear's filter, then the right ear's.
pub(crate) fn read(path: &Path, findings: &mut Findings) -> Result<Response> {
    let text = text::read_text(path)?;
    let (mut section, mut settings) = (Section::Outside, Settings::default());
    let (mut loudspeakers, mut rows) = (Vec::new(), Vec::new());
    for (number, whole) in (1..).zip(text.lines().map(str::trim)) {
        let content = without_comment(whole);
        let line = Line::new(path, number, content);
        if let Some(opened) = Section::opened_by(whole) {
            section = opened;
            let replaced = match opened {
                Section::Loudspeakers => std::mem::take(&mut loudspeakers).len(),
                Section::Matrix => std::mem::take(&mut rows).len(),
                _ => 0,
            };
            if replaced > 0 {
                findings.remark(format_args!("the section at line {number} replaces the earlier one, as in ambiX"));
            }
            continue;
        }
        match section {
            _ if line.is_done() => {}
            Section::Global => settings.take(line, findings)?,
            Section::Loudspeakers => loudspeakers.push(Loudspeaker::parse(line, content, &settings)?),
            Section::Matrix => rows.push(settings.row(line, content)?),
            Section::Outside if content.starts_with('/') => {
                findings.remark(format_args!("line {number} is ignored, as in ambiX: it lies outside #GLOBAL"));
            }
            Section::Outside => {}
        }
        if loudspeakers.len().max(rows.len()) > MAX_LOUDSPEAKERS {
            return Err(line.error(format_args!("a preset may have at most {MAX_LOUDSPEAKERS} loudspeakers")));
        }
    }
    match (loudspeakers.len(), rows.len()) {
        (_, 0) => refuse!("this ambiX preset has no #DECODERMATRIX"),
        (0, _) => refuse!("this ambiX preset is for real loudspeakers: it lists no responses under #HRTF"),
        (files, rows) if files != rows => refuse!("#HRTF lists {files} responses, but #DECODERMATRIX has {rows} rows"),
        _ => {}
    }
    let order = rows.iter().filter_map(|row| Order::holding(row.len())).max().unwrap_or(Order::MAX);
    findings.fact("order", order.get());
    sum(path.parent().unwrap_or(Path::new("")), order, &loudspeakers, &rows)
}

fn without_comment(line: &str) -> &str {
    let begins_word = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
    let marks = ["//", "% ", "# "].into_iter().flat_map(|mark| line.match_indices(mark).map(|(at, _)| at));
    let end = if line.starts_with('%') { Some(0) } else { marks.filter(begins_word).min() };
    line[..end.unwrap_or(line.len())].trim_end()
}

impl<'a> Loudspeaker<'a> {
    fn parse(line: Line<'a>, content: &'a str, settings: &Settings) -> Result<Self> {
        let lower = content.to_ascii_lowercase();
        let ends = EXTENSIONS.iter().flat_map(|extension| lower.match_indices(extension)).map(|(at, it)| at + it.len());
        let Some(end) = ends.max() else {
            return Err(line.error("a loudspeaker needs the name of a WAV or AIFF file"));
        };
        let numbers = content[end..].trim_start_matches(['"', '\'', '”', '’']);
        let names = line.with(&content[..content.len() - numbers.len()]).paths()?;
        let mut numbers = line.with(numbers);
        let mut optional = |what, default| if numbers.is_done() { Ok(default) } else { numbers.number(what) };
        let (gain, delay_milliseconds) = (optional("gain", 1.0)? * settings.response_gain, optional("delay", 0.0)?);
        let swaps_ears = optional("switch that swaps the ears", 0.0)? > 0.0;
        if !numbers.is_done() {
            return Err(line.error("only a gain, a delay and a switch that swaps the ears may follow the file"));
        }
        if !(0.0..=MAX_DELAY_MILLISECONDS).contains(&delay_milliseconds) {
            return Err(line.error(format_args!("the delay must be from 0 to {MAX_DELAY_MILLISECONDS} ms")));
        }
        Ok(Self { line, names, gain, delay_milliseconds, swaps_ears })
    }

    /// Its two ears, of at most so many frames, at the rate of those before it.
    fn read(&self, folder: &Path, max_frames: usize, rate: &mut Option<f64>) -> Result<Vec<Vec<f32>>> {
        let path = text::locate(&[folder], &self.names);
        let read = |rate: &mut Option<f64>| {
            let mut file = SoundFile::open(&path)?;
            let (own_rate, first_rate) = (file.sample_rate(), *rate.get_or_insert(file.sample_rate()));
            limits::check_sample_rate(own_rate)?;
            if file.channels() != 2 {
                refuse!("a loudspeaker needs a channel for each ear, but this has {}", file.channels());
            } else if own_rate != first_rate {
                refuse!("its sample rate is {own_rate} Hz, but the sounds before it have {first_rate} Hz");
            }
            let mut ears = file.read(0, Some(max_frames as u64 + 1))?;
            if ears[0].len() > max_frames {
                refuse!("a preset's responses may have at most {MAX_READ_FRAMES} frames in all");
            }
            check_finite(&ears, 0)?;
            ears.rotate_left(self.swaps_ears.into());
            Ok(ears)
        };
        read(rate).map_err(|error: Error| self.line.error(error.in_file(&path)))
    }
}

fn sum(folder: &Path, order: Order, loudspeakers: &[Loudspeaker], rows: &[Vec<f64>]) -> Result<Response> {
    let (mut filters, mut rate) = (vec![Vec::<f32>::new(); 2 * order.channels()], None);
    let mut frames_left = MAX_READ_FRAMES;
    for (loudspeaker, row) in loudspeakers.iter().zip(rows) {
        let ears = loudspeaker.read(folder, frames_left, &mut rate)?;
        frames_left -= ears[0].len();
        // Rounded down as in ambiX, but not for want of the last digit.
        let delay = (loudspeaker.delay_milliseconds / 1000.0 * rate.unwrap_or(0.0) + 1e-6) as usize;
        let end = delay + ears[0].len();
        limits::check_size(filters.len(), end as u64).map_err(|error| loudspeaker.line.error(error))?;
        for (pair, gain) in filters.chunks_mut(2).zip(row) {
            for (filter, taps) in pair.iter_mut().zip(&ears) {
                limits::resize(filter, end.max(filter.len()))?;
                let gain = (gain * loudspeaker.gain) as f32;
                filter[delay..].iter_mut().zip(taps).for_each(|(sum, tap)| *sum += gain * tap);
            }
        }
    }
    pad_to_longest(&mut filters)?;
    Ok(Response::new(rate.unwrap_or(0.0), filters))
}
