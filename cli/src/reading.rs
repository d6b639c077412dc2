//! The flags that say how a file or a set is read.

use crate::keys::{self, Pair};
use crate::{console, files};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use vep_responses::layouts::{self, Description, Survey};
use vep_responses::sets::{Monitor, Set};
use vep_responses::{LoadOptions, Loaded, SetOptions, SoundFile, Value};

/// Only a few responses are wanted, so a set is not worth reading whole.
const SET_MEBIBYTES: f64 = 4.0;
/// At which a file is first opened, to learn its own.
pub const TRIAL_RATE: f64 = 48_000.0;
const KERNEL_LAYOUTS: [&str; 6] = ["plain", "hesuvi", "jconvolver", "truestereo", "fuma", "ambix"];

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// What the path holds, where that cannot be seen
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = [
        "plain", "hesuvi", "jconvolver", "truestereo", "fuma", "ambix", "sofa", "ssr", "pybinsim", "kemar", "listen", "indexed",
    ])]
    pub layout: Option<String>,
    /// Add the channels of another sound file; may be repeated
    #[arg(long, value_name = "PATH")]
    pub file: Vec<PathBuf>,
    /// Take one measurement of a SOFA file, counted from 0
    #[arg(long, value_name = "N")]
    measurement: Option<f64>,
    /// Read a ready-made binaural decoder, whose filters expect this format
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = ["ambix", "n3d", "fuma"])]
    pub decoder: Option<String>,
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

    pub fn common_pairs(&self) -> Vec<Pair<'_>> {
        keys::pairs!(self; layout, measurement, decoder, emitter, start, frames, crossfade, channels, source_rate as "sourceRate", encoding)
    }

    pub fn set_pairs(&self) -> Vec<Pair<'_>> {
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

    pub fn open(&self, path: &Path, rate: f64) -> Result<Set> {
        let mut options = self.set_options()?;
        options.set("memory", Value::Number(SET_MEBIBYTES))?;
        open_set(path, &options, rate)
    }

    pub fn set_options(&self) -> Result<SetOptions> {
        let mut options = SetOptions::default();
        self.common_pairs().into_iter().chain(self.set_pairs()).try_for_each(|(key, value)| options.set(key, value))?;
        Ok(options)
    }
}

pub fn open_set(path: &Path, options: &SetOptions, rate: f64) -> Result<Set> {
    Ok(Set::open(path, options, rate, Arc::new(Monitor::new(|line| console::warn(line))))?)
}

pub fn load_options(pairs: &[Pair]) -> Result<LoadOptions> {
    let mut options = LoadOptions::default();
    pairs.iter().try_for_each(|&(key, value)| options.set(key, value))?;
    Ok(options)
}

/// Opens something at `rate`, or without one, at the rate that it turns out to have.
pub fn at_rate<T>(rate: Option<f64>, open: impl Fn(f64) -> Result<T>, own_rate: impl Fn(&T) -> f64) -> Result<T> {
    let opened = open(rate.unwrap_or(TRIAL_RATE))?;
    let own_rate = own_rate(&opened);
    if rate.is_some() || own_rate == TRIAL_RATE {
        return Ok(opened);
    }
    drop(opened);
    open(own_rate)
}
