//! Notices that a file is no longer the one that a set was opened with.

use std::fs::Metadata;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    pub bytes: u64,
    modified: Option<SystemTime>,
    inode: u64,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Self { bytes: metadata.len(), modified: metadata.modified().ok(), inode }
    }

    /// Call this *after* reading, so that a change in mid-read is noticed too.
    pub fn check(then: Option<Self>, now: io::Result<Metadata>, path: &Path) -> Result<()> {
        let now = now.map_err(|error| Error::io(path, &error))?;
        if then != Some(Self::of(&now)) {
            let cause = "the file has changed since the set was opened; read the set again";
            return Err(Error::file(path, cause));
        }
        Ok(())
    }
}
