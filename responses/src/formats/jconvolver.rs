//! The configuration files of jconvolver and of mcfx_convolver: a matrix of responses, built up line by line.
//!
//! mcfx needs no `/convolver/new`, and knows no maximum length. It adds `/impulse/packedmatrix`.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use crate::formats::text::{self, Line};
use crate::{Error, Findings, Response, Result, Route, SoundFile, limits};
use vep_samples::{check_finite, pad_to_longest, refuse};

/// An input and an output, counted from 0.
type Cell = (usize, usize);

enum Content {
    Taps(Vec<f32>),
    /// Shares the taps of another cell, with all that is added to them later.
    Copy(Cell),
}

#[derive(Default)]
struct Matrix {
    inputs: usize,
    outputs: usize,
    max_frames: usize,
    cells: BTreeMap<Cell, Content>,
    /// The cells that are no copies, and the longest of them so far.
    channels: usize,
    frames: usize,
    /// Whether the maximum length has cut anything off.
    is_cut: bool,
    /// Of the first sound file; delays count its frames.
    sample_rate: Option<f64>,
    /// Line after line takes one channel from the same file.
    last_sound: Option<Sound>,
}

/// A part of a sound file.
struct Sound {
    path: PathBuf,
    range: (u64, u64),
    channels: Vec<Vec<f32>>,
}

/// Whether jconvolver could not read it, and mcfx could.
fn is_mcfx(path: &Path, text: &str) -> bool {
    let mut has_sizes = false;
    for mut line in text::lines(path, text) {
        match line.word() {
            "/impulse/packedmatrix" => return true,
            // Inputs and outputs, and then a partition size.
            "/convolver/new" => {
                has_sizes |= line.rest().split('#').next().is_some_and(|sizes| sizes.split_whitespace().count() > 2)
            }
            _ => {}
        }
    }
    !has_sizes
}

/// A configuration that reads no sound has no rate of its own, and takes `default_rate`.
pub(crate) fn read(path: &Path, default_rate: f64, findings: &mut Findings) -> Result<Response> {
    let text = text::read_text(path)?;
    let home = path.parent().unwrap_or(Path::new(""));
    let mut folder = home.to_owned();
    let is_mcfx = is_mcfx(path, &text);
    let mut matrix = is_mcfx.then(|| Matrix::of_size(limits::MAX_CHANNELS, limits::MAX_CHANNELS, usize::MAX));
    for mut line in text::lines(path, &text) {
        match (line.word(), &mut matrix) {
            ("/cd", _) if line.is_done() => folder = home.to_owned(),
            ("/cd", _) if is_mcfx => folder = text::locate(&[home], &line.paths()?),
            ("/convolver/new", _) if is_mcfx => {}
            ("/cd", _) => folder = text::locate(&[&folder, home], &line.paths()?),
            ("/jack/client" | "/jack/server" | "/input/name" | "/output/name", _) => {}
            ("/convolver/new", None) => matrix = Some(Matrix::new(line)?),
            ("/convolver/new", Some(_)) => return Err(line.error("a second /convolver/new")),
            // Shared files seldom have their `/cd` put right, but their sounds lie beside them.
            ("/impulse/read", Some(matrix)) => matrix.read(line, &[&folder, home])?,
            ("/impulse/packedmatrix", Some(matrix)) => matrix.packed(line, &[&folder, home])?,
            ("/impulse/dirac", Some(matrix)) => matrix.dirac(line)?,
            ("/impulse/hilbert", Some(matrix)) => matrix.hilbert(line)?,
            ("/impulse/copy", Some(matrix)) => matrix.copy(line)?,
            (command, None) if command.starts_with("/impulse/") => {
                return Err(line.error("/convolver/new must come first"));
            }
            (command, _) => {
                let command = text::quoted(command);
                let program = if is_mcfx { "jconvolver or mcfx" } else { "jconvolver" };
                return Err(line.error(format_args!("unknown {program} command {command}")));
            }
        }
    }
    let matrix = matrix.ok_or_else(|| Error::file(path, "it has no /convolver/new line"))?;
    if is_mcfx {
        findings.fact("format", "mcfx");
    }
    if matrix.is_cut {
        findings.remark(format_args!("its responses are cut to its maximum length of {} frames", matrix.max_frames));
    }
    matrix.into_response(default_rate)
}

impl Matrix {
    fn new(mut line: Line) -> Result<Self> {
        let inputs = line.count("number of inputs")?;
        let outputs = line.count("number of outputs")?;
        line.count("partition size")?;
        let max_frames = line.count("maximum length")?;
        limits::check_size(inputs.max(outputs), 0).map_err(|error| line.error(error))?;
        Ok(Self::of_size(inputs, outputs, max_frames))
    }

    fn of_size(inputs: usize, outputs: usize, max_frames: usize) -> Self {
        Self { inputs, outputs, max_frames, ..Self::default() }
    }

    fn cell(&self, line: &mut Line) -> Result<Cell> {
        let mut port = |what, count| match line.count(what)? {
            number if (1..=count).contains(&number) => Ok(number - 1),
            number => Err(line.error(format_args!("{what} {number} is not from 1 to {count}"))),
        };
        Ok((port("input", self.inputs)?, port("output", self.outputs)?))
    }

    /// Adds `taps` to a cell, as far as the maximum length allows.
    fn add(&mut self, line: Line, cell: Cell, gain: f64, delay: usize, taps: &[f32]) -> Result<()> {
        let end = (delay + taps.len()).min(self.max_frames);
        self.is_cut |= !taps.is_empty() && end < delay + taps.len();
        if end <= delay {
            return Ok(());
        }
        self.frames = self.frames.max(end);
        self.channels += usize::from(!self.cells.contains_key(&cell));
        limits::check_size(self.channels, self.frames as u64).map_err(|error| line.error(error))?;
        let content = self.cells.entry(cell).or_insert(Content::Taps(Vec::new()));
        let Content::Taps(sum) = content else {
            return Err(line.error("this input and output hold a copy, which cannot be added to"));
        };
        limits::resize(sum, end.max(sum.len())).map_err(|error| line.error(error))?;
        for (sum, tap) in sum[delay..].iter_mut().zip(taps) {
            *sum += gain as f32 * tap;
        }
        Ok(())
    }

    fn read(&mut self, mut line: Line, folders: &[&Path]) -> Result<()> {
        let cell = self.cell(&mut line)?;
        let (gain, delay) = (line.number("gain")?, line.count("delay")?);
        let (offset, length) = (line.count("offset")?, line.count("length")?);
        let channel = line.count("channel")?;
        // One frame more than there is room for shows that the rest is cut off.
        let room = self.max_frames.saturating_sub(delay).saturating_add(1);
        let frames = if length == 0 { room } else { length.min(room) };
        let sound = self.sound(line, folders, (offset as u64, frames as u64))?;
        let Some(taps) = channel.checked_sub(1).and_then(|number| sound.channels.get(number)) else {
            let cause = format!("channel {channel} is not from 1 to {}", sound.channels.len());
            return Err(line.error(Error::file(&sound.path, cause)));
        };
        self.add(line, cell, gain, delay, taps)?;
        self.last_sound = Some(sound);
        Ok(())
    }

    /// Each channel of the sound is an output, and holds the responses to the inputs one after another.
    fn packed(&mut self, mut line: Line, folders: &[&Path]) -> Result<()> {
        let inputs = line.count("number of inputs")?;
        let (gain, delay) = (line.number("gain")?, line.count("delay")?);
        let (offset, length) = (line.count("offset")?, line.count("length")?);
        let sound = self.sound(line, folders, (0, u64::MAX))?;
        let (all, fail) = (sound.channels[0].len(), |cause| Err(line.error(Error::file(&sound.path, cause))));
        if all == 0 || !all.is_multiple_of(inputs) {
            return fail(format!("its {all} frames do not divide into the responses to {inputs} inputs"));
        }
        let each = all / inputs;
        if offset >= each {
            return fail(format!("offset {offset} is past the {each} frames of each response"));
        }
        let end = if length == 0 { each } else { each.min(offset + length) };
        for (output, channel) in sound.channels.iter().enumerate() {
            for (input, taps) in channel.chunks(each).enumerate() {
                self.add(line, (input, output), gain, delay, &taps[offset..end])?;
            }
        }
        Ok(())
    }

    /// The start and the frames that `range` gives of the file that the rest of the line names.
    fn sound(&mut self, line: Line, folders: &[&Path], range: (u64, u64)) -> Result<Sound> {
        let mut names = line.paths()?;
        // jconvolver ignores whatever follows the name.
        names.push(PathBuf::from({ line }.word()));
        let path = text::locate(folders, &names);
        if let Some(sound) = self.last_sound.take().filter(|last| (&last.path, last.range) == (&path, range)) {
            return Ok(sound);
        }
        let channels = self.read_range(&path, range).map_err(|error| line.error(error.in_file(&path)))?;
        Ok(Sound { path, range, channels })
    }

    fn read_range(&mut self, path: &Path, (start, frames): (u64, u64)) -> Result<Vec<Vec<f32>>> {
        let mut file = SoundFile::open(path)?;
        let rate = file.sample_rate();
        let first_rate = *self.sample_rate.get_or_insert(rate);
        if rate != first_rate {
            refuse!("its sample rate is {rate} Hz, but the sounds before it have {first_rate} Hz");
        }
        if file.frames().is_some_and(|all| start > all) {
            refuse!("offset {start} is past the last frame");
        }
        let channels = file.read(start, Some(frames))?;
        check_finite(&channels, start)?;
        Ok(channels)
    }

    fn dirac(&mut self, mut line: Line) -> Result<()> {
        let cell = self.cell(&mut line)?;
        let (gain, delay) = (line.number("gain")?, line.count("delay")?);
        self.add(line, cell, gain, delay, &[1.0])
    }

    /// A 90° phase shift centred on the delay, with the sign and window that jconvolver has.
    fn hilbert(&mut self, mut line: Line) -> Result<()> {
        let cell = self.cell(&mut line)?;
        let (gain, delay) = (line.number("gain")?, line.count("delay")?);
        let length = line.count("length")?;
        let half = length / 2;
        if !(64..=65536).contains(&length) {
            return Err(line.error(format_args!("length {length} is not from 64 to 65536")));
        }
        if delay < half {
            return Err(line.error(format_args!("delay {delay} is less than half the length")));
        }
        let tap = |frame: usize| {
            let distance = frame.abs_diff(half);
            if distance.is_multiple_of(2) || distance >= half {
                return 0.0;
            }
            let ahead = half as f64 - frame as f64;
            let window = 0.43 + 0.57 * (PI * ahead / half as f64).cos();
            (2.0 / (PI * ahead) * window) as f32
        };
        let taps: Vec<f32> = (0..length).map(tap).collect();
        self.add(line, cell, gain, delay - half, &taps)
    }

    fn copy(&mut self, mut line: Line) -> Result<()> {
        let cell = self.cell(&mut line)?;
        let mut original = self.cell(&mut line)?;
        if let Some(&Content::Copy(earlier)) = self.cells.get(&original) {
            original = earlier;
        }
        if cell == original || self.cells.contains_key(&cell) {
            return Err(line.error("a copy needs an input and output that are still free"));
        }
        if !self.cells.contains_key(&original) {
            return Err(line.error("there is nothing to copy from that input and output yet"));
        }
        self.cells.insert(cell, Content::Copy(original));
        Ok(())
    }

    fn into_response(self, default_rate: f64) -> Result<Response> {
        let mut channels = Vec::new();
        let mut channel_of = BTreeMap::new();
        let mut originals = Vec::new();
        for (cell, content) in self.cells {
            match content {
                Content::Taps(taps) => {
                    channel_of.insert(cell, channels.len());
                    channels.push(taps);
                    originals.push((cell, cell));
                }
                Content::Copy(original) => originals.push((cell, original)),
            }
        }
        pad_to_longest(&mut channels)?;
        let route = |((input, output), original): (Cell, Cell)| Route { input, output, channel: channel_of[&original] };
        let mut response = Response::new(self.sample_rate.unwrap_or(default_rate), channels);
        response.routes = Some(originals.into_iter().map(route).collect());
        Ok(response)
    }
}
