//! The folder of real responses, which is no part of the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file or folder under `VEP_CORPUS`. Without that variable, says that the test is skipped and gives `None`.
#[track_caller]
pub fn corpus(relative: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("VEP_CORPUS").filter(|root| !root.is_empty()) else {
        skip("VEP_CORPUS is not set");
        return None;
    };
    let path = std::path::absolute(Path::new(&root).join(relative)).expect("the working folder exists");
    assert!(path.exists(), "VEP_CORPUS is set, but {} is missing", path.display());
    Some(path)
}

/// Says that the running test is skipped, and why.
pub fn skip(reason: &str) {
    let line = format!("skipped {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    // The test runner would hide what `eprintln!` prints.
    let _ = std::io::stderr().write_all(line.as_bytes());
}
