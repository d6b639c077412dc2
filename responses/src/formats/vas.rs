//! The text format of the VAS library: a block of metadata, then a block for each ear.
//!
//! ```text
//! metadata {
//! length 3
//! directionformat azimuth
//! }
//! left {
//! 0, 1.0, 0.5, 0.25,
//! 90, 0.3, 0.2, 0.1, }
//! right {
//! …
//! ```

use std::path::Path;

use vep_samples::{Findings, Response, Result, limits, refuse};

use super::taps::{Taps, push};
use super::text::{self, Line};

const EARS: [&str; 2] = ["left", "right"];

/// Whether a text that begins so is in this format.
pub(crate) fn is_vas(head: &str) -> bool {
    let mut lines = text::lines(Path::new(""), head);
    lines.next().is_some_and(|line| block_name(line) == Some("metadata"))
}

/// Whether a file that begins so has responses for several directions.
pub(crate) fn has_directions(head: &str) -> bool {
    Metadata::read(&mut text::lines(Path::new(""), head)).is_ok_and(|metadata| metadata.angles > 0)
}

fn block_name<'a>(line: Line<'a>) -> Option<&'a str> {
    line.rest().split_once('{').map(|(name, _)| name.trim())
}

struct Metadata {
    frames: usize,
    /// How many stand before the taps of a response: none, the azimuth, or the elevation and the azimuth.
    angles: usize,
    is_mono: bool,
}

impl Metadata {
    fn read<'a>(lines: &mut impl Iterator<Item = Line<'a>>) -> Result<Self> {
        let mut metadata = Self { frames: 0, angles: 0, is_mono: false };
        for mut line in lines.skip(1) {
            let is_last = line.rest().ends_with('}');
            match line.word() {
                "length" => {
                    metadata.frames = line.count("length")?;
                    limits::check_size(2, metadata.frames as u64).map_err(|error| line.error(error))?;
                }
                "directionformat" => {
                    metadata.angles = match line.word() {
                        "single" => 0,
                        "azimuth" | "multiazimuth" => 1,
                        "multi" | "multiall" => 2,
                        word => {
                            let word = text::quoted(word);
                            return Err(line.error(format_args!("it must be single, azimuth or multi, not {word}")));
                        }
                    }
                }
                "audioformat" => metadata.is_mono = line.word() == "mono",
                // The strides, the range and the form of the lines show in the lines themselves.
                _ => {}
            }
            if is_last && metadata.frames == 0 {
                return Err(line.error("the metadata give no length"));
            } else if is_last {
                return Ok(metadata);
            }
        }
        refuse!("damaged: the metadata are not closed by a brace");
    }
}

/// One ear's response to one direction.
#[derive(Default)]
struct Row {
    /// The elevation and the azimuth, as stored.
    angles: [f64; 2],
    taps: Vec<f32>,
}

/// All that a file holds.
pub(crate) struct VasFile {
    /// The rows of each ear, in the same order of directions.
    ears: Vec<Vec<Row>>,
    pub frames: usize,
    pub has_directions: bool,
}

impl VasFile {
    pub fn read(path: &Path, findings: &mut Findings) -> Result<Self> {
        let text = text::read_text(path)?;
        let mut lines = text::lines(path, &text).peekable();
        let metadata = Metadata::read(&mut lines)?;
        let mut ears: [Vec<Row>; 2] = Default::default();
        while let Some(&line) = lines.peek() {
            // A mono file needs no name before its lines.
            let name = block_name(line).or(metadata.is_mono.then_some(EARS[0]));
            let ear = EARS.iter().position(|&ear| Some(ear) == name).or(metadata.is_mono.then_some(0));
            let Some(ear) = ear.filter(|&ear| ears[ear].is_empty()) else {
                return Err(line.error("there must be one block `left {` and one block `right {`"));
            };
            ears[ear] = read_block(&mut lines, &metadata)?;
        }
        let count = if metadata.is_mono && ears[1].is_empty() { 1 } else { 2 };
        let ears: Vec<_> = ears.into_iter().take(count).collect();
        if let Some(ear) = ears.iter().position(Vec::is_empty) {
            refuse!("it has no taps for the {} ear", EARS[ear]);
        }
        if !ears[0].iter().map(|row| row.angles).eq(ears[count - 1].iter().map(|row| row.angles)) {
            refuse!("its left and right ear do not list the same directions");
        }
        let mut file = Self { ears, frames: metadata.frames, has_directions: metadata.angles > 0 };
        file.cut_to_length(findings);
        findings.fact("format", "vas");
        Ok(file)
    }

    /// As in VAS, `length` wins. Where it is longer than every row, zeros would only take room.
    fn cut_to_length(&mut self, findings: &mut Findings) {
        let lengths = || self.ears.iter().flatten().map(|row| row.taps.len());
        let (shortest, longest, frames) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0), self.frames);
        if longest > frames {
            findings.remark(format_args!("its length is {frames}, so the last {} taps are left out", longest - frames));
        }
        if shortest < frames {
            findings.remark(format_args!("its length is {frames}, but a response has only {shortest} taps"));
        }
        self.frames = frames.min(longest);
        self.ears.iter_mut().flatten().for_each(|row| row.taps.truncate(frames));
    }

    pub fn channels(&self) -> usize {
        self.ears.len()
    }

    /// The stored elevation and azimuth of each response.
    pub fn angles(&self) -> impl Iterator<Item = [f64; 2]> {
        self.ears[0].iter().map(|row| row.angles)
    }

    pub fn response(&self, entry: usize, sample_rate: f64) -> Result<Response> {
        let channel = |rows: &Vec<Row>| {
            let mut taps = limits::copied(&rows[entry].taps)?;
            limits::resize(&mut taps, self.frames).map(|()| taps)
        };
        Ok(Response::new(sample_rate, self.ears.iter().map(channel).collect::<Result<_>>()?))
    }
}

/// One response of the file, as a kernel.
pub(super) fn read_measurement(path: &Path, measurement: Option<usize>, findings: &mut Findings) -> Result<Taps> {
    let file = VasFile::read(path, findings)?;
    let (entry, count) = (measurement.unwrap_or(0), file.angles().count());
    if entry >= count {
        refuse!("there is no measurement {entry}: it has {count}, counted from 0");
    }
    if measurement.is_none() && count > 1 {
        findings
            .remark(format_args!("it is a set of {count} responses, and the first is taken; measurement picks one"));
    }
    Ok(Taps { channels: file.response(entry, 0.0)?.channels, sample_rate: None })
}

/// With directions, each line is a response. Without, the whole block is one.
fn read_block<'a>(lines: &mut impl Iterator<Item = Line<'a>>, metadata: &Metadata) -> Result<Vec<Row>> {
    let (mut rows, mut is_open, mut is_first_whole) = (Vec::<Row>::new(), false, false);
    for line in lines {
        let rest = line.rest().split_once('{').inspect(|_| is_open = true).map_or(line.rest(), |(_, rest)| rest);
        let (rest, is_last) = rest.split_once('}').map_or((rest, false), |(rest, _)| (rest, true));
        let words = rest.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
        let mut count = 0;
        for word in words {
            let Some(number) = text::number(word).filter(|&number| (number as f32).is_finite()) else {
                return Err(line.error(format_args!("{} is not a finite number", text::quoted(word))));
            };
            if count == 0 && (metadata.angles > 0 || rows.is_empty()) {
                is_first_whole = !word.contains(['.', 'e', 'E']);
                push(&mut rows, Row::default())?;
            }
            let Some(row) = rows.last_mut() else { continue };
            match metadata.angles.checked_sub(count) {
                Some(left @ 1..) => row.angles[2 - left] = number,
                _ => push(&mut row.taps, number as f32)?,
            }
            count += 1;
        }
        if (1..=metadata.angles).contains(&count) {
            return Err(line.error("there are no taps after the direction"));
        }
        if rows.len() > limits::MAX_ENTRIES {
            return Err(line.error(format_args!("the limit is {} responses", limits::MAX_ENTRIES)));
        }
        if is_last {
            is_open = false;
            break;
        }
    }
    if is_open {
        refuse!("damaged: it breaks off in a block that no brace closes");
    }
    // VAS's converter writes an angle of 0 before a single response too, and older files have none.
    if let ([row], 0) = (&mut rows[..], metadata.angles)
        && is_first_whole
        && row.taps.len() > metadata.frames
    {
        row.taps.remove(0);
    }
    Ok(rows)
}
