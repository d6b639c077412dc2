//! What can go wrong, in words that name the file or value at fault.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// A value, or why there is none.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Displays as one line, ready for the console.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file that cannot be used.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder at fault.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A line of a text file that cannot be used.
    #[error("{}, line {line}: {cause}", path.display())]
    Line {
        /// The file at fault.
        path: PathBuf,
        /// Counted from 1.
        line: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// A value or a response that cannot be used, with no file to blame.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// Blames a file.
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    /// Blames no file.
    pub fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }

    /// Blames a file for what the system said, in plain words where it can.
    pub fn io(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::file(path, format_args!("no such file or folder{}", searched(path))),
            io::ErrorKind::PermissionDenied => Self::file(path, "permission denied"),
            _ => Self::file(path, error),
        }
    }

    /// Blames `path`, unless the error names a file already.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        match self {
            Self::Invalid(cause) => Self::file(path, cause),
            named => named,
        }
    }
}

/// Where a missing file was looked for, if its path does not show that.
fn searched(path: &Path) -> String {
    let whole = std::path::absolute(path).unwrap_or_default();
    let first_missing = whole.ancestors().skip(1).take_while(|folder| !folder.is_dir()).last();
    match (first_missing, whole.parent()) {
        (Some(folder), _) => format!("; there is no folder {}", folder.display()),
        (None, Some(folder)) if path.is_relative() => format!(" in {}", folder.display()),
        _ => String::new(),
    }
}

/// Returns early with a formatted [`Error::Invalid`].
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)))
    };
}
