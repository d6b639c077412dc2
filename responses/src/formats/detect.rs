//! Tells from its first bytes what a file holds.

use std::path::Path;

use super::taps::{table, wir};
use super::text::{self, Line};
use super::{ambix, vas};
use crate::Result;
use crate::paths::{self, has_extension};

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const SOUND_EXTENSIONS: &[&str] = &[
    "wav", "wave", "flac", "aif", "aiff", "aifc", "caf", "w64", "rf64", "bwf", "amb", "wavex", "ogg", "oga", "opus",
    "mp3", "au", "snd", "sf", "ircam", "nist", "voc", "paf", "sd2", "wir",
];
/// Room for the comments and the header that a text may begin with.
const TEXT_HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Sofa,
    Jconvolver,
    AmbixPreset,
    PyBinSim,
    Vas {
        has_directions: bool,
    },
    /// Taps as text.
    Table,
    Wir,
    /// Or anything else: libsndfile and the test for raw floats have the last word.
    Sound,
}

/// Text is told apart first, since libsndfile takes a UTF-16 byte-order mark for MPEG.
pub(crate) fn detect(path: &Path) -> Result<Format> {
    paths::regular_file(path)?;
    let head = text::first_bytes(path, 4096)?;
    if head.starts_with(HDF5_SIGNATURE) || has_extension(path, &["sofa"]) {
        return Ok(Format::Sofa);
    }
    if head.starts_with(wir::SIGNATURE) {
        return Ok(Format::Wir);
    }
    if text::decode(&head).contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        return Ok(Format::Sound);
    }
    let bytes = text::first_bytes(path, TEXT_HEAD_BYTES)?;
    let head = text::decode(&bytes);
    // The last word may be cut in two.
    let end = head.rfind(|c: char| c.is_whitespace() || c == ',').filter(|_| bytes.len() == TEXT_HEAD_BYTES);
    let head = &head[..end.unwrap_or(head.len())];
    let lines = || text::lines(path, head);
    let is_command =
        |line: Line| ["/convolver/", "/impulse/", "/jack/", "/cd"].iter().any(|c| line.rest().starts_with(c));
    let has_only_slashes = || lines().all(|line| line.rest().starts_with('/'));
    Ok(if lines().any(is_command) || (has_extension(path, &["conf"]) && has_only_slashes()) {
        Format::Jconvolver
    } else if ambix::is_preset(head) {
        Format::AmbixPreset
    } else if vas::is_vas(head) {
        Format::Vas { has_directions: vas::has_directions(head) }
    } else if table::is_table(head) && !lines().next().is_some_and(is_pybinsim) {
        Format::Table
    } else if lines().any(is_pybinsim) {
        Format::PyBinSim
    } else {
        // Some sound formats begin with a long header of text.
        Format::Sound
    })
}

/// The setting that names a list, or some keys and then a file.
fn is_pybinsim(mut line: Line) -> bool {
    if { line }.try_number().is_none() {
        match line.word() {
            "filterList" | "HPFILTER" => return true,
            word if word.bytes().all(|byte| byte.is_ascii_uppercase()) => {}
            _ => return false,
        }
    }
    std::iter::from_fn(|| line.try_number()).count() >= 3
        && !line.is_done()
        && line.rest().contains(char::is_alphabetic)
        && line.rest().contains(['.', '/', '\\'])
}

/// Whether a path holds what can only be a binaural decoder for Ambisonics.
pub fn holds_decoder(path: &Path) -> bool {
    paths::source(path).and_then(|path| detect(&path)) == Ok(Format::AmbixPreset)
}

/// Whether the name is that of a sound file. A folder's other files are no responses, unless a pattern names them.
pub(super) fn is_sound(name: &Path) -> bool {
    has_extension(name, SOUND_EXTENSIONS)
}
