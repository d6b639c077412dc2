//! A file or folder that appears under its name only once it is whole.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempDir};

use crate::{Error, Result, expand_home};

/// Larger files are not forced to the disk: that would take longer than rendering them again.
const SYNCED_BYTES: u64 = 64 << 20;

/// It is written beside its destination, and vanishes if it is dropped before `commit`.
pub struct Draft {
    file: NamedTempFile,
    name: PathBuf,
    destination: PathBuf,
}

impl Draft {
    /// Begins the file that is to stand at `path`.
    pub fn new(path: &Path) -> Result<Self> {
        let name = expand_home(path);
        let destination = resolve(&name)?;
        if name.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Error::file(&name, "cannot write: it names a folder, not a file"));
        }
        Self::at(destination, name)
    }

    fn at(destination: PathBuf, name: PathBuf) -> Result<Self> {
        let existing = destination.metadata().ok();
        if let Some(existing) = &existing {
            if !existing.is_file() {
                return Err(Error::file(&name, "cannot write: it is a folder or a device, not a file"));
            }
            if existing.permissions().readonly() {
                return Err(Error::file(&name, "cannot write: it is read-only"));
            }
        }
        let file = hidden(0o666).tempfile_in(destination.parent().unwrap_or(&destination));
        let file = file.map_err(|error| write_error(&name, &error))?;
        if let Some(existing) = existing {
            let _some_disks_have_none = file.as_file().set_permissions(existing.permissions());
        }
        Ok(Self { file, name, destination })
    }

    /// As the user gave it.
    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// Adds bytes at its end.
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

/// It vanishes with all that it holds if it is dropped before `commit`.
pub struct DraftFolder {
    folder: TempDir,
    name: PathBuf,
    destination: PathBuf,
}

impl DraftFolder {
    /// `path` must be new or an empty folder.
    pub fn new(path: &Path) -> Result<Self> {
        let name = expand_home(path);
        let destination = resolve(&name)?;
        let exists = destination.symlink_metadata().is_ok();
        if exists && !destination.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
            return Err(Error::file(&name, "it exists already; name a new or empty folder"));
        }
        let parent = if exists { &destination } else { destination.parent().unwrap_or(&destination) };
        let folder = hidden(0o777).tempdir_in(parent).map_err(|error| write_error(&name, &error))?;
        Ok(Self { folder, name, destination })
    }

    /// A file in it, or in a subfolder.
    pub fn file(&self, relative: &Path) -> Result<Draft> {
        let (destination, name) = (self.folder.path().join(relative), self.name.join(relative));
        destination.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(|error| write_error(&name, &error))?;
        Draft::at(destination, name)
    }

    /// Puts the finished file in its place.
    pub fn commit(mut self) -> Result<()> {
        // A folder that exists may be a shell's working folder or a mount point, so it is filled and not replaced.
        let moved = if self.folder.path().parent() == Some(&self.destination) {
            let move_up =
                |entry: std::fs::DirEntry| std::fs::rename(entry.path(), self.destination.join(entry.file_name()));
            self.folder.path().read_dir().and_then(|mut entries| entries.try_for_each(|entry| move_up(entry?)))
        } else {
            std::fs::rename(self.folder.path(), &self.destination).inspect(|()| self.folder.disable_cleanup(true))
        };
        moved.map_err(|error| write_error(&self.name, &error))
    }
}

/// A link keeps pointing at its file.
fn resolve(path: &Path) -> Result<PathBuf> {
    if path.as_os_str().is_empty() {
        return Err(Error::invalid("the path to write is empty"));
    }
    path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(|error| write_error(path, &error))
}

/// With the permissions of any new file, where a temporary one would be private.
fn hidden(#[cfg_attr(not(unix), expect(unused))] mode: u32) -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".vep-").suffix(".part");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder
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
