//! jconvolver's configuration files: a matrix of responses, built up line by line.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use crate::formats::text::{self, Line};
use crate::{Error, Response, Result, Route, SoundFile, limits};
use vep_samples::{check_finite, pad_to_longest};

/// An input and an output, counted from 0.
type Cell = (usize, usize);

enum Content {
    Taps(Vec<f32>),
    /// Shares the taps of another cell, with all that is added to them later.
    Copy(Cell),
}

struct Matrix {
    inputs: usize,
    outputs: usize,
    max_frames: usize,
    cells: BTreeMap<Cell, Content>,
    /// The longest cell so far.
    frames: usize,
    /// Of the first sound file; delays count its frames.
    sample_rate: Option<f64>,
}

/// A configuration that reads no sound has no rate of its own, and takes `target_rate`.
pub(crate) fn read(path: &Path, target_rate: f64) -> Result<Response> {
    let text = text::read_text(path)?;
    let home = path.parent().unwrap_or(Path::new(""));
    let mut folder = home.to_owned();
    let mut matrix: Option<Matrix> = None;
    for mut line in text::lines(path, &text) {
        match (line.word(), &mut matrix) {
            ("/cd", _) => folder = text::locate(&[&folder, home], &line.paths()?),
            ("/jack/client" | "/jack/server" | "/input/name" | "/output/name", _) => {}
            ("/convolver/new", None) => matrix = Some(Matrix::new(line)?),
            ("/convolver/new", Some(_)) => return Err(line.error("a second /convolver/new")),
            // Shared files seldom have their `/cd` put right, but their sounds lie beside them.
            ("/impulse/read", Some(matrix)) => matrix.read(line, &[&folder, home])?,
            ("/impulse/dirac", Some(matrix)) => matrix.dirac(line)?,
            ("/impulse/hilbert", Some(matrix)) => matrix.hilbert(line)?,
            ("/impulse/copy", Some(matrix)) => matrix.copy(line)?,
            (command, None) if command.starts_with("/impulse/") => {
                return Err(line.error("/convolver/new must come first"));
            }
            (command, _) => {
                let command = text::quoted(command);
                return Err(line.error(format_args!("unknown jconvolver command {command}")));
            }
        }
    }
    let matrix = matrix.ok_or_else(|| Error::file(path, "it has no /convolver/new line"))?;
    matrix.into_response(target_rate)
}

impl Matrix {
    fn new(mut line: Line) -> Result<Self> {
        let inputs = line.count("number of inputs")?;
        let outputs = line.count("number of outputs")?;
        line.count("partition size")?;
        let max_frames = line.count("maximum length")?;
        limits::check_size(inputs.max(outputs), 0).map_err(|error| line.error(error))?;
        Ok(Self { inputs, outputs, max_frames, cells: BTreeMap::new(), frames: 0, sample_rate: None })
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
        if end <= delay {
            return Ok(());
        }
        self.frames = self.frames.max(end);
        let content = self.cells.entry(cell).or_insert(Content::Taps(Vec::new()));
        let Content::Taps(sum) = content else {
            return Err(line.error("this input and output hold a copy, which cannot be added to"));
        };
        limits::check_size(1, end as u64)
            .and_then(|()| limits::resize(sum, end.max(sum.len())))
            .map_err(|error| line.error(error))?;
        for (sum, tap) in sum[delay..].iter_mut().zip(taps) {
            *sum += gain as f32 * tap;
        }
        let has_taps = |content: &&Content| matches!(content, Content::Taps(_));
        let channels = self.cells.values().filter(has_taps).count();
        limits::check_size(channels, self.frames as u64).map_err(|error| line.error(error))
    }

    fn read(&mut self, mut line: Line, folders: &[&Path]) -> Result<()> {
        let cell = self.cell(&mut line)?;
        let (gain, delay) = (line.number("gain")?, line.count("delay")?);
        let (offset, length) = (line.count("offset")?, line.count("length")?);
        let channel = line.count("channel")?;
        let mut names = line.paths()?;
        // jconvolver ignores whatever follows the name.
        names.push(PathBuf::from({ line }.word()));
        let path = text::locate(folders, &names);
        let room = self.max_frames.saturating_sub(delay);
        let frames = if length == 0 { room } else { length.min(room) };
        let taps = self.read_channel(&path, channel, offset as u64, frames as u64);
        let taps = taps.map_err(|error| line.error(error.in_file(&path)))?;
        self.add(line, cell, gain, delay, &taps)
    }

    fn read_channel(&mut self, path: &Path, channel: usize, start: u64, frames: u64) -> Result<Vec<f32>> {
        let mut file = SoundFile::open(path)?;
        let (count, rate) = (file.channels(), file.sample_rate());
        let first_rate = *self.sample_rate.get_or_insert(rate);
        let cause = if !(1..=count).contains(&channel) {
            format!("channel {channel} is not from 1 to {count}")
        } else if rate != first_rate {
            format!("its sample rate is {rate} Hz, but the sounds before it have {first_rate} Hz")
        } else if file.frames().is_some_and(|all| start > all) {
            format!("offset {start} is past the last frame")
        } else {
            let mut channels = file.read(start, Some(frames))?;
            check_finite(&channels, start)?;
            return Ok(channels.swap_remove(channel - 1));
        };
        Err(Error::file(path, cause))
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

    fn into_response(self, target_rate: f64) -> Result<Response> {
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
        let mut response = Response::new(self.sample_rate.unwrap_or(target_rate), channels);
        response.routes = Some(originals.into_iter().map(route).collect());
        Ok(response)
    }
}
