//! A file that holds the taps of one response and no routing: sound, text, raw samples or a Waves file.

use std::path::Path;

use vep_samples::edit::cut;
use vep_samples::{Error, Findings, Response, Result};

use super::detect::{Format, detect, is_sound};
use super::sound_file::SoundFile;
use super::taps::{Taps, raw, table, wir};
use super::{text, vas};
use crate::file_keys::{Encoding, FileKeys};
use crate::paths;

/// The first bytes of the common sound files. If libsndfile refuses one of these, its reason is the whole truth.
const SOUND_SIGNATURES: [&[u8]; 11] =
    [b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"FORM", b"fLaC", b"OggS", b"caff", b".snd", b"ID3"];
const OTHER_FORMATS: &str = "nor SOFA, a jconvolver or mcfx configuration, an ambiX preset, a pyBinSim list, taps as \
    text, Room EQ Wizard's or VAS's text, a Waves .wir file or raw floats. Raw integers need the key encoding";

/// What a file is that shows no format in its first bytes.
pub(crate) enum Unmarked {
    Sound(SoundFile),
    Raw(Encoding),
}

impl Unmarked {
    /// The error for a file that is neither lists every format.
    pub fn identify(path: &Path) -> Result<Self> {
        let head = text::first_bytes(path, 4)?;
        if SOUND_SIGNATURES.iter().any(|signature| head.starts_with(signature)) {
            return SoundFile::open(path).map(Self::Sound);
        }
        // libsndfile takes some floats for the start of an MP3 frame, and a byte-order mark too.
        let (is_named_raw, has_mark) = (raw::is_named_so(path), matches!(head[..], [0xFF, 0xFE, ..]));
        if let Some(encoding) = if is_named_raw { raw::guess(path)? } else { None } {
            return Ok(Self::Raw(encoding));
        }
        if (!has_mark || is_sound(path))
            && let Ok(file) = SoundFile::open(path)
        {
            return Ok(Self::Sound(file));
        }
        match if is_named_raw || is_sound(path) { None } else { raw::guess(path)? } {
            Some(encoding) => Ok(Self::Raw(encoding)),
            None => Err(Error::file(path, format_args!("unknown format: not a readable sound file, {OTHER_FORMATS}"))),
        }
    }
}

/// Reads such files in one way.
#[derive(Clone, Copy)]
pub(crate) struct SingleReader {
    pub keys: FileKeys,
    /// For a file that has no rate, unless a key gives one.
    pub target_rate: f64,
    /// Which response of a VAS file.
    pub measurement: Option<usize>,
}

/// A sound file is read in part, and the others whole.
pub(crate) enum Single {
    Sound(SoundFile),
    Whole(Response),
}

impl SingleReader {
    /// The key `encoding` says that the file is raw, whatever its samples look like.
    pub fn format_of(&self, path: &Path) -> Result<Format> {
        if self.keys.encoding.is_some() { Ok(Format::Sound) } else { detect(path) }
    }

    pub fn open(&self, path: &Path, format: Format, findings: &mut Findings) -> Result<Single> {
        let taps = match (format, self.keys.encoding) {
            (Format::Table, _) => table::read(path, findings),
            (Format::Wir, _) => wir::read(path, findings),
            (Format::Vas { .. }, _) => vas::read_measurement(path, self.measurement, findings),
            (Format::Sound, Some(encoding)) => read_as_told(path, encoding, findings),
            (Format::Sound, None) => match Unmarked::identify(path)? {
                Unmarked::Sound(file) => return Ok(Single::Sound(file)),
                Unmarked::Raw(encoding) => {
                    let name = encoding.name();
                    findings.remark(format_args!("it is taken for raw {name} in one channel; encoding overrules that"));
                    raw::read(path, encoding, findings)
                }
            },
            _ => return SoundFile::open(path).map(Single::Sound),
        };
        let taps = taps.map_err(|error| error.in_file(path))?;
        SoundFile::tell_observer(path);
        Ok(Single::Whole(taps.into_response(&self.keys, self.target_rate, findings)))
    }
}

/// A header that is read as samples makes a click of any size.
fn read_as_told(path: &Path, encoding: Encoding, findings: &mut Findings) -> Result<Taps> {
    paths::regular_file(path)?;
    let head = text::first_bytes(path, 4)?;
    if SOUND_SIGNATURES.iter().chain([&wir::SIGNATURE]).any(|signature| head.starts_with(signature)) {
        return Err(Error::file(path, "the key encoding is for raw samples, but this file has a header"));
    }
    raw::read(path, encoding, findings)
}

impl Single {
    /// `frames` frames from `start`, or all that there are.
    pub fn read(self, start: u64, frames: Option<u64>) -> Result<Response> {
        match self {
            Self::Sound(mut file) => Ok(Response::new(file.sample_rate(), file.read(start, frames)?)),
            Self::Whole(mut response) => {
                response.channels.iter_mut().for_each(|channel| cut(channel, start, frames));
                Ok(response)
            }
        }
    }

    /// Its sample rate, channels and frames.
    pub fn shape(self) -> Result<(f64, usize, u64)> {
        match self {
            Self::Sound(mut file) => Ok((file.sample_rate(), file.channels(), file.count_frames()?)),
            Self::Whole(response) => Ok((response.sample_rate, response.channels.len(), response.frames() as u64)),
        }
    }
}

/// Whether a path is better opened as a set than as one response, for those who must guess.
pub fn holds_set(path: &Path) -> Result<bool> {
    let path = &paths::source(path)?;
    Ok(path.is_dir()
        || match detect(path)? {
            Format::Sofa | Format::PyBinSim => true,
            Format::Vas { has_directions } => has_directions,
            // A SoundScape Renderer file.
            Format::Sound => matches!(Unmarked::identify(path)?, Unmarked::Sound(file) if file.channels() == 720),
            _ => false,
        })
}
