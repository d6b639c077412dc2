//! What the `key value` pairs of a command ask for. docs/files.md explains each key.

use vep_samples::{ONSET_DB, Pair, Result, Value, refuse};
use vep_space::SetKind;
use vep_space::ambisonics::Format;

use crate::file_keys::FileKeys;
use crate::room_keys::RoomKeys;

/// How a file or folder is organised, where that cannot be seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// A sound file's channels as they are.
    Plain,
    /// HeSuVi's 7 or 14 channels.
    HeSuVi,
    /// A jconvolver configuration.
    Jconvolver,
    /// A SOFA file.
    Sofa,
    /// SoundScape Renderer.
    Ssr,
    /// A pyBinSim list.
    PyBinSim,
    /// MIT KEMAR.
    Kemar,
    /// IRCAM Listen.
    Listen,
    /// A folder of responses, in natural order.
    Indexed,
    /// Four channels: left to left, left to right, right to left, right to right.
    TrueStereo,
    /// B-format: W, X, Y, Z, with W at 1/√2.
    FuMa,
    /// B-format: W, Y, Z, X, and perhaps higher orders.
    AmbiX,
}

const KERNEL_LAYOUTS: &[(&str, Layout)] = &[
    ("plain", Layout::Plain),
    ("hesuvi", Layout::HeSuVi),
    ("jconvolver", Layout::Jconvolver),
    ("sofa", Layout::Sofa),
    ("truestereo", Layout::TrueStereo),
    ("fuma", Layout::FuMa),
    ("ambix", Layout::AmbiX),
];

const SET_LAYOUTS: &[(&str, Layout)] = &[
    ("sofa", Layout::Sofa),
    ("ssr", Layout::Ssr),
    ("pybinsim", Layout::PyBinSim),
    ("kemar", Layout::Kemar),
    ("listen", Layout::Listen),
    ("indexed", Layout::Indexed),
];

/// What `normalize` brings to 1, in the channel where it is largest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Normalize {
    /// The sum of squares, so that noise keeps its level.
    Energy,
    /// The largest sample.
    Peak,
    /// The largest gain at any frequency.
    Spectrum,
}

/// All that `normalize` can bring to 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Loudest(Normalize),
    /// The factor on the loudness of pink noise.
    Loudness,
}

const LEVELS: &[(&str, Level)] = &[
    ("energy", Level::Loudest(Normalize::Energy)),
    ("peak", Level::Loudest(Normalize::Peak)),
    ("spectrum", Level::Loudest(Normalize::Spectrum)),
    ("loudness", Level::Loudness),
];

/// How to load one response. The default gives the file's samples, exactly.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct LoadOptions {
    pub(crate) start: u64,
    pub(crate) frames: Option<u64>,
    pub(crate) crossfade_frames: i64,
    pub(crate) gain: Option<f64>,
    pub(crate) normalize: Option<Level>,
    /// Empty for all.
    pub(crate) channels: Vec<usize>,
    pub(crate) predelay_seconds: f64,
    pub(crate) trim_db: Option<f64>,
    pub(crate) reverse: bool,
    pub(crate) decay_seconds: Option<f64>,
    pub(crate) stretch: Option<f64>,
    pub(crate) layout: Option<Layout>,
    pub(crate) measurement: Option<usize>,
    pub(crate) emitter: Option<usize>,
    /// What the filters of a ready-made decoder expect.
    pub(crate) decoder: Option<Format>,
    pub(crate) room: RoomKeys,
    pub(crate) file: FileKeys,
    pub(crate) minimum_phase: bool,
    pub(crate) max_partition: Option<usize>,
}

impl LoadOptions {
    /// The keys that set these options.
    pub const KEYS: &[&str] = &[
        "start",
        "frames",
        "crossfade",
        "gain",
        "normalize",
        "channels",
        "predelay",
        "trim",
        "reverse",
        "decay",
        "stretch",
        "layout",
        "measurement",
        "emitter",
        "decoder",
        "stereo",
        "reverbTime",
        "damping",
        "attack",
        "lowCut",
        "highCut",
        "width",
        "minimumPhase",
        "sourceRate",
        "encoding",
        "maxPartition",
    ];

    /// From the START, FRAMES and CROSSFADE of a command, which count the file's own frames.
    pub fn with_range(start: i64, frames: i64, crossfade: i64) -> Result<Self> {
        let mut options = Self::default();
        options.set("start", Value::Number(start as f64))?;
        options.set("frames", Value::Number(frames as f64))?;
        options.set("crossfade", Value::Number(crossfade as f64))?;
        Ok(options)
    }

    /// The largest partition that `maxPartition` allows, in frames at the server's rate.
    pub fn max_partition(&self) -> Option<usize> {
        self.max_partition
    }

    /// Takes one `key value` pair. Each `channels` adds to the list; any other key's last value wins.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "start" => {
                let start = u64::try_from(pair.frames()?);
                self.start = start.map_err(|_| pair.expected("a frame from 0"))?;
            }
            "frames" => self.frames = u64::try_from(pair.frames()?).ok().filter(|&n| n > 0),
            "crossfade" => self.crossfade_frames = pair.frames()?,
            "gain" => self.gain = Some(pair.factor()?),
            "normalize" => {
                self.normalize = match pair.switch() {
                    Ok(on) => on.then_some(Level::Loudest(Normalize::Energy)),
                    Err(_) => Some(
                        pair.choice(LEVELS).map_err(|_| pair.expected("0, 1, loudness, energy, peak or spectrum"))?,
                    ),
                }
            }
            "channels" => pair.append_channels(&mut self.channels)?,
            "predelay" => self.predelay_seconds = pair.number(0.0..=3600.0, "0 to 3600 seconds")?,
            "trim" => {
                self.trim_db = match pair.switch() {
                    Ok(on) => on.then_some(ONSET_DB),
                    Err(_) => Some(pair.number(-300.0..=0.0, "0, 1 or a negative level in dB")?),
                }
            }
            "reverse" => self.reverse = pair.switch()?,
            "decay" => {
                let seconds = pair.number(0.0..=f64::INFINITY, "seconds, or 0 for none")?;
                self.decay_seconds = (seconds > 0.0).then_some(seconds);
            }
            "stretch" => {
                self.stretch = Some(pair.number(1.0 / 64.0..=64.0, "a factor from 1/64 to 64")?);
            }
            "layout" => self.layout = Some(pair.choice(KERNEL_LAYOUTS)?),
            "measurement" => self.measurement = Some(pair.index()?),
            "decoder" => self.decoder = Some(pair.choice(&Format::NAMES)?),
            "emitter" => self.emitter = Some(pair.index()?),
            "minimumPhase" => self.minimum_phase = pair.switch()?,
            "maxPartition" => self.max_partition = Some(pair.index()?).filter(|&frames| frames > 0),
            _ if self.room.set(pair)? || self.file.set(pair)? => {}
            _ => refuse!("unknown key {key:?}; the keys are {}", Self::KEYS.join(", ")),
        }
        Ok(())
    }
}

/// How to open a set.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SetOptions {
    /// The keys that treat every entry alike.
    pub(crate) each: LoadOptions,
    pub(crate) layout: Option<Layout>,
    pub(crate) kind: Option<SetKind>,
    pub(crate) pattern: Option<String>,
    pub(crate) clockwise: Option<bool>,
    pub(crate) distance_metres: Option<f64>,
    pub(crate) seat: Option<usize>,
    pub(crate) keys: Option<String>,
    pub(crate) relative: Option<bool>,
    pub(crate) is_equalized: bool,
    /// No key, but the rate that the set is being opened for. Files that have none take it.
    pub(crate) target_rate: f64,
    memory_bytes: Option<usize>,
}

impl SetOptions {
    /// The keys that set these options.
    pub const KEYS: &[&str] = &[
        "start",
        "frames",
        "crossfade",
        "gain",
        "channels",
        "memory",
        "layout",
        "emitter",
        "kind",
        "pattern",
        "clockwise",
        "distance",
        "seat",
        "keys",
        "relative",
        "normalize",
        "equalize",
        "sourceRate",
        "encoding",
        "maxPartition",
    ];

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "start" | "frames" | "crossfade" | "gain" | "normalize" | "channels" | "emitter" | "maxPartition" => {
                self.each.set(key, value)?;
            }
            "sourceRate" | "encoding" => self.each.set(key, value)?,
            "equalize" => {
                self.is_equalized = pair.switch().or_else(|_| pair.choice(&[("diffuse", true), ("none", false)]))?
            }
            "memory" => {
                let mebibytes = pair.number(0.0..=1e9, "a size in MiB")?;
                self.memory_bytes = Some((mebibytes * f64::from(1 << 20)) as usize);
            }
            "layout" => self.layout = Some(pair.choice(SET_LAYOUTS)?),
            "kind" => {
                self.kind = Some(pair.choice(&[
                    ("source", SetKind::Source),
                    ("head", SetKind::Head),
                    ("indexed", SetKind::Indexed),
                ])?);
            }
            "pattern" => match value {
                Value::Text(text) => self.pattern = Some(text.to_owned()),
                Value::Number(_) => return Err(pair.expected("text such as \"az{azimuth}.wav\"")),
            },
            "distance" => self.distance_metres = Some(pair.number(0.0..=1e9, "metres")?),
            "seat" => self.seat = Some(pair.index()?),
            "keys" => match value {
                Value::Text(text) => self.keys = Some(text.to_owned()),
                Value::Number(_) => return Err(pair.expected("text such as \"azimuth,emitter\"")),
            },
            "relative" => self.relative = Some(pair.switch()?),
            "clockwise" => self.clockwise = Some(pair.switch()?),
            _ => refuse!("unknown key {key:?}; the keys are {}", Self::KEYS.join(", ")),
        }
        Ok(())
    }

    /// As [`LoadOptions::max_partition`].
    pub fn max_partition(&self) -> Option<usize> {
        self.each.max_partition
    }

    /// The cache budget that `memory` asked for.
    pub fn memory_bytes(&self) -> Option<usize> {
        self.memory_bytes
    }
}
