//! A file that appears under its name only once it is whole.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Result, expand_home};

/// Larger files are not forced to the disk: that would take longer than rendering them again.
const SYNCED_BYTES: u64 = 64 << 20;

/// It is written beside its destination, and vanishes if it is dropped before `commit`.
pub struct Draft {
    file: NamedTempFile,
    /// As the user gave it.
    name: PathBuf,
    destination: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        let name = expand_home(path);
        // A link keeps pointing at its file.
        let destination = name.canonicalize().or_else(|_| std::path::absolute(&name)).map_err(Error::invalid)?;
        if let Ok(existing) = destination.metadata() {
            if !existing.is_file() {
                return Err(Error::file(&name, "cannot write: it is a folder or a device, not a file"));
            }
            if existing.permissions().readonly() {
                return Err(Error::file(&name, "cannot write: it is read-only"));
            }
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".vep-").suffix(".part");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(destination.parent().unwrap_or(&destination));
        Ok(Self { file: file.map_err(|error| write_error(&name, &error))?, name, destination })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.as_file().write_all(bytes).map_err(|error| write_error(&self.name, &error))
    }

    pub(crate) fn rewind(&mut self) -> Result<()> {
        self.file.as_file().seek(SeekFrom::Start(0)).map(drop).map_err(|error| write_error(&self.name, &error))
    }

    /// Replaces whatever had the name.
    pub fn commit(self) -> Result<()> {
        let file = self.file.as_file();
        let is_small = file.metadata().is_ok_and(|metadata| metadata.len() <= SYNCED_BYTES);
        let synced = if is_small { file.sync_all() } else { Ok(()) };
        let renamed = synced.and_then(|()| Ok(self.file.persist(&self.destination)?));
        renamed.map(drop).map_err(|error| write_error(&self.name, &error))
    }

    /// For a file in a folder that is itself a draft.
    pub fn commit_unsynced(self) -> Result<()> {
        self.file.persist(&self.destination).map(drop).map_err(|error| write_error(&self.name, &error.error))
    }
}

fn write_error(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "the disk is full".into(),
        io::ErrorKind::FileTooLarge => "the disk takes no file of this size".into(),
        io::ErrorKind::NotFound => "its folder does not exist".into(),
        kind @ (io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem) => kind.to_string(),
        _ => error.to_string(),
    };
    Error::file(path, format_args!("cannot write: {cause}"))
}
