//! The checkout that this code was compiled from.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The root of the checkout.
pub fn project_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the workspace")
}

/// Where cargo puts what it builds.
pub fn target_folder() -> PathBuf {
    project_folder().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// A cargo command in the checkout.
pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(project_folder());
    command
}
