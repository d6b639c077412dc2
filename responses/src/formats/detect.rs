//! Tells from its first bytes what a file holds.

use std::path::Path;

use super::{ambix, text};
use crate::{Result, SoundFile, paths};

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Sofa,
    Jconvolver,
    AmbixPreset,
    OtherText,
    /// Or anything else: libsndfile has the last word.
    Sound,
}

/// Text is told apart first, since libsndfile takes a UTF-16 byte-order mark for MPEG.
pub(crate) fn detect(path: &Path) -> Result<Format> {
    paths::regular_file(path)?;
    let head = text::first_bytes(path, 4096)?;
    if head.starts_with(HDF5_SIGNATURE) || has_extension(path, &["sofa"]) {
        return Ok(Format::Sofa);
    }
    let head = text::decode(&head);
    if head.contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        return Ok(Format::Sound);
    }
    let is_command = |line: &str| {
        let commands = ["/convolver/", "/impulse/", "/jack/", "/cd"];
        commands.iter().any(|c| line.trim_start().starts_with(c))
    };
    Ok(if head.lines().any(is_command) || has_extension(path, &["conf"]) {
        Format::Jconvolver
    } else if ambix::is_preset(&head) {
        Format::AmbixPreset
    } else {
        Format::OtherText
    })
}

/// Whether a path is better opened as a set than as one response, for those who must guess.
pub fn holds_set(path: &Path) -> Result<bool> {
    let path = &paths::source(path)?;
    Ok(path.is_dir()
        || match detect(path)? {
            Format::Sofa => true,
            Format::Jconvolver | Format::AmbixPreset => false,
            Format::OtherText => SoundFile::open(path).is_err(),
            // A SoundScape Renderer file.
            Format::Sound => SoundFile::open(path)?.channels() == 720,
        })
}

/// Whether a path holds what can only be a binaural decoder for Ambisonics.
pub fn holds_decoder(path: &Path) -> bool {
    paths::source(path).and_then(|path| detect(&path)) == Ok(Format::AmbixPreset)
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|one| own.eq_ignore_ascii_case(one))
}
