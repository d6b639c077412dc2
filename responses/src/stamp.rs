//! Notices that a file is no longer the one that a set was opened with, and finds it again after an outage.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::{Error, Result, paths};

/// The coarsest step of any file system's clock.
const CLOCK_STEP: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    pub bytes: u64,
    modified: Option<SystemTime>,
    inode: u64,
    /// When the inode last changed, as by a new name, in seconds since 1970.
    changed_seconds: u64,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let (inode, changed_seconds) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime() as u64)
        };
        #[cfg(not(unix))]
        let (inode, changed_seconds) = (0, 0);
        Self { bytes: metadata.len(), modified: metadata.modified().ok(), inode, changed_seconds }
    }

    /// Call this *after* reading, so that a change in mid-read is noticed too.
    pub fn check(then: Option<Self>, now: io::Result<Metadata>, path: &Path) -> Result<()> {
        let now = Self::of(&now.map_err(|error| Error::io(path, &error))?);
        if !then.is_some_and(|then| then.is_same_file(now)) {
            let cause = "the file has changed since the set was opened; read the set again";
            return Err(Error::file(path, cause));
        }
        Ok(())
    }

    /// FAT and network disks number their files anew when they are mounted again. Another file that
    /// took this one's name would have changed just now.
    pub fn is_same_file(self, now: Self) -> bool {
        let age = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let is_renumbered = self.changed_seconds == now.changed_seconds
            && age.saturating_sub(Duration::from_secs(now.changed_seconds)) > CLOCK_STEP;
        (self.bytes, self.modified) == (now.bytes, now.modified) && (self.inode == now.inode || is_renumbered)
    }
}

/// A file that stays open while a set plays. A disk that was unplugged leaves the handle dead, so it is opened again.
pub(crate) struct StampedFile {
    pub path: PathBuf,
    pub stamp: Stamp,
    handle: Mutex<Arc<File>>,
}

impl StampedFile {
    pub fn new(file: File, path: &Path, stamp: Stamp) -> Self {
        Self { path: path.to_owned(), stamp, handle: Mutex::new(Arc::new(file)) }
    }

    /// The outer error says that the file is away or has changed, which may pass. The inner one is about its content.
    pub fn read<T>(&self, mut read: impl FnMut(&File) -> io::Result<T>) -> Result<io::Result<T>> {
        let handle = || self.handle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut attempt = |file: &File| {
            let result = read(file);
            Stamp::check(Some(self.stamp), file.metadata(), &self.path)?;
            match result {
                Err(error) if is_outage(&error) => Err(Error::io(&self.path, &error)),
                result => Ok(result),
            }
        };
        let file = handle().clone();
        attempt(&file).or_else(|_| {
            Stamp::check(Some(self.stamp), Ok(paths::regular_file(&self.path)?), &self.path)?;
            let file = Arc::new(File::open(&self.path).map_err(|error| Error::io(&self.path, &error))?);
            let result = attempt(&file)?;
            *handle() = file;
            Ok(result)
        })
    }
}

/// Reading fills no disk: such an error is about where the result was to go.
fn is_outage(error: &io::Error) -> bool {
    error.raw_os_error().is_some() && !matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_on_a_disk_that_was_mounted_again_is_the_same() {
        let then = Stamp { bytes: 9, modified: Some(SystemTime::UNIX_EPOCH), inode: 1, changed_seconds: 1000 };
        assert!(then.is_same_file(Stamp { inode: 2, ..then }));
        assert!(then.is_same_file(Stamp { changed_seconds: 2000, ..then }));
        assert!(!then.is_same_file(Stamp { inode: 2, changed_seconds: 2000, ..then }));
        assert!(!then.is_same_file(Stamp { bytes: 8, ..then }));
    }

    #[test]
    fn a_dead_handle_is_replaced_once_the_file_is_back() {
        let folder = tempfile::tempdir().unwrap();
        let (path, away) = (folder.path().join("set"), folder.path().join("away"));
        std::fs::write(&path, "taps").unwrap();
        // The system refuses to read from it, as from a disk that has gone.
        let dead = File::options().write(true).open(&path).unwrap();
        let file = StampedFile::new(dead, &path, Stamp::of(&path.metadata().unwrap()));
        std::fs::rename(&path, &away).unwrap();
        assert!(file.read(|file| io::read_to_string(file)).is_err());
        std::fs::rename(&away, &path).unwrap();
        assert_eq!(file.read(|file| io::read_to_string(file)).unwrap().unwrap(), "taps");
    }
}
