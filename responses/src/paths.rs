//! Paths as users type them.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::{Error, Result, builtin};

/// Replaces a leading `~` by the home folder. A `~` anywhere else is part of a name.
pub fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// The file or folder that a user's path to a response or a set stands for.
pub(crate) fn source(path: &Path) -> Result<PathBuf> {
    if builtin::is_builtin(path) && !path.exists() { builtin::find(path) } else { Ok(expand_home(path)) }
}

/// Refuses all but a file with something in it; opening a pipe would block for ever.
pub(crate) fn regular_file(path: &Path) -> Result<Metadata> {
    if path.as_os_str().is_empty() {
        return Err(Error::invalid("the path is empty"));
    }
    let metadata = path.metadata().map_err(|error| Error::io(path, &error))?;
    let cause = if metadata.is_dir() {
        "is a folder, not a file"
    } else if !metadata.is_file() {
        "is not a regular file"
    } else if metadata.len() == 0 {
        "the file is empty"
    } else {
        return Ok(metadata);
    };
    Err(Error::file(path, cause))
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|one| own.eq_ignore_ascii_case(one))
}
