//! The folder of real responses, which is no part of the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Whether `VEP_CORPUS` names the folder.
pub fn has_corpus() -> bool {
    std::env::var_os("VEP_CORPUS").is_some_and(|root| !root.is_empty())
}

/// A file or folder under `VEP_CORPUS`, for a test that is marked `#[ignore = "needs VEP_CORPUS"]`.
#[track_caller]
pub fn in_corpus(relative: &str) -> PathBuf {
    let root = std::env::var_os("VEP_CORPUS").filter(|root| !root.is_empty()).expect("this test needs VEP_CORPUS");
    let path = std::path::absolute(Path::new(&root).join(relative)).expect("the working folder exists");
    assert!(path.exists(), "VEP_CORPUS is set, but {} is missing", path.display());
    path
}

/// As [`in_corpus`]. Without `VEP_CORPUS`, says that the test is skipped and gives `None`.
#[track_caller]
pub fn corpus(relative: &str) -> Option<PathBuf> {
    if !has_corpus() {
        skip("VEP_CORPUS is not set");
    }
    has_corpus().then(|| in_corpus(relative))
}

/// Says that the running test is skipped, and why.
pub fn skip(reason: &str) {
    let line = format!("skipped {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    // The test runner would hide what `eprintln!` prints.
    let _ = std::io::stderr().write_all(line.as_bytes());
}
