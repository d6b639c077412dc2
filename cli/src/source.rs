//! The flags that pick and shape a response, from a file or from a set.

use crate::keys::{self, Pair, finite};
use crate::shaping::Shaping;
use crate::{console, files};
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use vep_responses::layouts::{self, Description, Survey};
use vep_responses::sets::{Aim, Monitor, Pose, Set};
use vep_responses::{
    DecoderOptions, Findings, GenerateOptions, LoadOptions, Loaded, Note, Response, Route, SetKind, SetOptions,
    SoundFile, Value,
};
use vep_space::ambisonics::Order;

/// Only a few responses are wanted, so a set is not worth reading whole.
const SET_MEBIBYTES: f64 = 4.0;
/// At which a file is first opened, to learn its own.
const TRIAL_RATE: f64 = 48_000.0;
const KERNEL_LAYOUTS: [&str; 6] = ["plain", "hesuvi", "jconvolver", "truestereo", "fuma", "ambix"];

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// What the path holds, where that cannot be seen
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = [
        "plain", "hesuvi", "jconvolver", "truestereo", "fuma", "ambix", "sofa", "ssr", "pybinsim", "kemar", "listen", "indexed",
    ])]
    layout: Option<String>,
    /// Add the channels of another sound file; may be repeated
    #[arg(long, value_name = "PATH")]
    file: Vec<PathBuf>,
    /// Take one measurement of a SOFA file, counted from 0
    #[arg(long, value_name = "N")]
    measurement: Option<f64>,
    /// Read a ready-made binaural decoder, whose filters expect this format
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = ["ambix", "n3d", "fuma"])]
    decoder: Option<String>,
    /// Take this loudspeaker, counted from 0
    #[arg(long, value_name = "N")]
    emitter: Option<f64>,
    /// Take this place of the listener from a set, counted from 0
    #[arg(long, value_name = "N")]
    seat: Option<f64>,
    /// What each key of a pyBinSim list means, as in "azimuth,emitter"
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    keys: Option<String>,
    /// Whether a SOFA file's source positions count from the listener
    #[arg(long, value_name = "0|1", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    relative: Option<String>,
    /// Read angles or indices from a folder's names, as in "hall_{yaw}_{pitch}"
    #[arg(long)]
    pattern: Option<String>,
    /// How a set is addressed
    #[arg(long, value_parser = ["source", "head", "indexed"])]
    kind: Option<String>,
    /// Whether a set's stored azimuth or yaw grows to the right
    #[arg(long, value_name = "0|1", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    clockwise: Option<String>,
    /// Among SOFA measurements that share a direction, take this distance
    #[arg(long, value_name = "METRES")]
    distance: Option<f64>,
    /// Take a set's mean colour out
    #[arg(long, value_name = "FIELD", value_parser = ["diffuse", "none"])]
    equalize: Option<String>,
    /// The sample rate of a text or raw file that has none
    #[arg(long, alias = "sourceRate", value_name = "HZ")]
    source_rate: Option<f64>,
    /// Read the file as raw samples of this kind
    #[arg(long, value_parser = ["float32", "float64", "int16", "int24", "int32"])]
    encoding: Option<String>,
    /// Begin at this frame of the response's file
    #[arg(long, value_name = "FRAME")]
    start: Option<f64>,
    /// Read only so many frames of the response
    #[arg(long, value_name = "N")]
    frames: Option<f64>,
    /// Fade the last so many frames out; if negative, the first in
    #[arg(long, value_name = "FRAMES")]
    crossfade: Option<f64>,
    /// Keep these channels of the response, counted from 0, as in "0,2,4-7"
    #[arg(long, value_name = "LIST")]
    channels: Option<String>,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Picking from a set")]
pub struct Picking {
    /// The source's direction, to the left
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    azimuth: Option<f64>,
    /// The source's direction, upward
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    elevation: Option<f64>,
    /// The head's turn to the left
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    yaw: Option<f64>,
    /// The head's tilt upward
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    pitch: Option<f64>,
    /// The head's tilt towards the right shoulder
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    roll: Option<f64>,
    /// Take the nearest measurement unchanged, instead of a blend
    #[arg(long)]
    nearest: bool,
    /// A place in a row of responses; a fraction blends two
    #[arg(long, value_parser = finite, conflicts_with_all = ["azimuth", "elevation", "yaw", "pitch", "roll", "nearest"])]
    index: Option<f64>,
}

#[derive(clap::Args)]
pub struct Source {
    /// Pick another generated room, where a number of seconds stands for the response
    #[arg(long, value_name = "N")]
    seed: Option<f64>,
    #[command(flatten)]
    picking: Picking,
    #[command(flatten)]
    shaping: Shaping,
    #[command(flatten)]
    reading: Reading,
}

pub struct Picked {
    pub response: Response,
    pub findings: Findings,
    /// Whether it is the sound of one source in some direction, which takes one input.
    pub has_direction: bool,
}

impl Source {
    /// At `rate`, or else at the file's own.
    pub fn load(&self, path: &Path, rate: Option<f64>) -> Result<Picked> {
        let shaping = self.shaping.pairs();
        let seconds = path.to_str().and_then(|text| finite(text).ok()).filter(|_| !path.exists());
        ensure!(
            seconds.is_some() || self.seed.is_none(),
            "--seed is for a generated room: give seconds as the response"
        );
        if seconds.is_some() || !self.reading.means_set(path)? {
            let is_picking = self.picking != Picking::default();
            ensure!(!is_picking, "{}: this is read as one response, with no direction or index", path.display());
            let Loaded { response, findings } = match seconds {
                Some(seconds) => self.generate(path, seconds, rate.unwrap_or(TRIAL_RATE))?,
                None => self.reading.load(path, &shaping, rate)?,
            };
            self.print_layout(path, &findings);
            return Ok(Picked { response, findings, has_direction: false });
        }
        let options = load_options(&shaping)?;
        let set = at_rate(rate, |rate| self.reading.open(path, rate), Set::source_rate)?;
        console::print_notes(path, &set.survey().notes);
        let aim = self.picking.aim(&set);
        if let (Aim::Index(index), [first, .., last]) = (aim, set.indices())
            && !(first..=last).contains(&&index)
        {
            console::warn(format_args!("index {index} lies outside {first} to {last}, so the nearer end is taken"));
        }
        if set.kind() == SetKind::Indexed && self.picking == Picking::default() && set.indices().len() > 1 {
            let (name, size) = (path.display(), set.indices().len());
            console::warn(format_args!("{name} holds {size} responses, and the first is taken; --index picks one"));
        }
        let response = Response::new(set.sample_rate(), set.response(aim).map_err(|error| error.in_file(path))?);
        let loaded = vep_responses::load_samples_described(response, &options, set.sample_rate());
        let Loaded { response, findings } = loaded.map_err(|error| error.in_file(path))?;
        console::print_notes(path, &findings.notes);
        self.print_layout(path, &findings);
        Ok(Picked { response, findings, has_direction: !matches!(aim, Aim::Index(_)) })
    }

    /// Whether the response is known to be a decoder for Ambisonics.
    pub fn means_decoder(&self, path: &Path) -> bool {
        self.reading.decoder.is_some() || vep_responses::holds_decoder(path)
    }

    /// A ready-made decoder, or one of this order from a set; and the head that the flags ask for.
    pub fn load_decoder(&self, path: &Path, order: Order, rate: f64) -> Result<(Response, Pose)> {
        let Picking { yaw, pitch, roll, .. } = self.picking;
        let is_head_only = self.seed.is_none() && self.picking == Picking { yaw, pitch, roll, ..Picking::default() };
        ensure!(is_head_only, "a scene holds the directions of its sources; --yaw, --pitch and --roll turn the head");
        let head = Pose::from([None, None, yaw, pitch, roll].map(|angle| angle.unwrap_or(0.0)));
        if !self.reading.means_set(path)? {
            return Ok((self.reading.load(path, &self.shaping.pairs(), Some(rate))?.response, head));
        }
        let mut options = DecoderOptions::default();
        self.shaping.pairs().into_iter().try_for_each(|(key, value)| options.set(key, value))?;
        let set = open_set(path, &self.reading.set_options()?, rate)?;
        let loaded = vep_responses::make_decoder(&set, order, &options).map_err(|error| error.in_file(path))?;
        console::print_notes(path, &loaded.findings.notes);
        Ok((loaded.response, head))
    }

    fn generate(&self, name: &Path, seconds: f64, rate: f64) -> Result<Loaded> {
        ensure!(self.reading.file.is_empty(), "--file cannot add channels to a generated room");
        let mut options = GenerateOptions::default();
        let pairs =
            [self.reading.common_pairs(), self.reading.set_pairs(), self.shaping.pairs(), keys::pairs!(self; seed)];
        pairs.concat().into_iter().try_for_each(|(key, value)| options.set(key, value))?;
        let loaded = vep_responses::generate(seconds, &options, rate)?;
        console::print_notes(name, &loaded.findings.notes);
        Ok(loaded)
    }

    /// Says what `--stereo` took the channels for, where they allow more than one reading.
    fn print_layout(&self, path: &Path, findings: &Findings) {
        let taken_for = match findings.value_of("layout") {
            _ if self.reading.layout.is_some() => return,
            Some("truestereo") => "true stereo",
            Some("fuma") => "B-format (FuMa)",
            Some("ambix") => "B-format (AmbiX)",
            _ => return,
        };
        console::print_notes(path, &[Note::Remark(format!("taken for {taken_for}; --layout overrules that"))]);
    }
}

impl Picking {
    fn aim(&self, set: &Set) -> Aim {
        let pose =
            Pose::from([self.azimuth, self.elevation, self.yaw, self.pitch, self.roll].map(|it| it.unwrap_or(0.0)));
        match self.index {
            Some(index) => Aim::Index(index),
            None if set.kind() == SetKind::Indexed && *self == Self::default() => Aim::Index(set.indices()[0]),
            None if self.nearest => Aim::Nearest(pose),
            None => Aim::Between(pose),
        }
    }
}

impl Reading {
    /// The flags decide where they can, and else what the path holds.
    pub fn means_set(&self, path: &Path) -> Result<bool> {
        files::note_input(path);
        let layout = self.layout.as_deref().map(str::to_ascii_lowercase);
        let is_kernel_layout = layout.as_deref().is_some_and(|layout| KERNEL_LAYOUTS.contains(&layout));
        let wants_kernel =
            is_kernel_layout || self.measurement.is_some() || self.decoder.is_some() || !self.file.is_empty();
        match self.set_pairs().first() {
            Some((key, _)) if wants_kernel => bail!("--{key} is for a set, but the other flags ask for one response"),
            Some(_) => Ok(true),
            None if self.encoding.is_some() => Ok(vep_responses::expand_home(path).is_dir()),
            None => Ok(!wants_kernel && (layout.is_some() || vep_responses::holds_set(path)?)),
        }
    }

    fn common_pairs(&self) -> Vec<Pair<'_>> {
        keys::pairs!(self; layout, measurement, decoder, emitter, start, frames, crossfade, channels, source_rate as "sourceRate", encoding)
    }

    fn set_pairs(&self) -> Vec<Pair<'_>> {
        keys::pairs!(self; pattern, kind, clockwise, distance, equalize, seat, keys, relative)
    }

    /// Prints the notes of the load.
    pub fn load(&self, path: &Path, shaping: &[Pair], rate: Option<f64>) -> Result<Loaded> {
        let options = load_options(&[&self.common_pairs(), shaping].concat())?;
        let paths: Vec<_> = [path].into_iter().chain(self.file.iter().map(PathBuf::as_path)).collect();
        // libsndfile complains aloud of some text and raw files, so only the usual names are worth this short cut.
        let is_sound = path
            .extension()
            .is_some_and(|it| ["wav", "flac", "aif", "aiff"].iter().any(|own| it.eq_ignore_ascii_case(own)));
        let rate = rate.or_else(|| Some(SoundFile::open(Some(path).filter(|_| is_sound)?).ok()?.sample_rate()));
        let load = |rate| Ok(vep_responses::load_described(&paths, &options, rate)?);
        let loaded = at_rate(rate, load, |loaded| loaded.response.source_rate)?;
        console::print_notes(path, &loaded.findings.notes);
        Ok(loaded)
    }

    pub fn describe(&self, path: &Path, rate: Option<f64>) -> Result<(Description, Survey)> {
        let options = self.set_options()?;
        let describe = |rate| {
            let (description, reader) = layouts::open(path, &options, rate)?;
            // Headers do not show that it can be played. Past a damaged response, only the whole set knows.
            if reader.read(0).is_err() {
                self.open(path, rate)?;
            }
            Ok((description, reader.survey().clone()))
        };
        at_rate(rate, describe, |(description, _)| description.source_rate)
    }

    fn open(&self, path: &Path, rate: f64) -> Result<Set> {
        let mut options = self.set_options()?;
        options.set("memory", Value::Number(SET_MEBIBYTES))?;
        open_set(path, &options, rate)
    }

    fn set_options(&self) -> Result<SetOptions> {
        let mut options = SetOptions::default();
        self.common_pairs().into_iter().chain(self.set_pairs()).try_for_each(|(key, value)| options.set(key, value))?;
        Ok(options)
    }
}

/// The inputs and outputs of a response that brings its own routing.
pub fn routed_counts(response: &Response) -> Option<(usize, usize)> {
    let count =
        |(inputs, outputs): (usize, usize), route: &Route| (inputs.max(route.input + 1), outputs.max(route.output + 1));
    Some(response.routes.as_ref()?.iter().fold((1, 1), count))
}

pub fn open_set(path: &Path, options: &SetOptions, rate: f64) -> Result<Set> {
    Ok(Set::open(path, options, rate, Arc::new(Monitor::new(|line| console::warn(line))))?)
}

fn load_options(pairs: &[Pair]) -> Result<LoadOptions> {
    let mut options = LoadOptions::default();
    pairs.iter().try_for_each(|&(key, value)| options.set(key, value))?;
    Ok(options)
}

/// Opens something at `rate`, or without one, at the rate that it turns out to have.
fn at_rate<T>(rate: Option<f64>, open: impl Fn(f64) -> Result<T>, own_rate: impl Fn(&T) -> f64) -> Result<T> {
    let opened = open(rate.unwrap_or(TRIAL_RATE))?;
    let own_rate = own_rate(&opened);
    if rate.is_some() || own_rate == TRIAL_RATE {
        return Ok(opened);
    }
    drop(opened);
    open(own_rate)
}
