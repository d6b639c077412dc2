//! target/cross, which keeps all that is fetched or built for other systems.

use crate::shell::printed;
use anyhow::{Context, Result};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::checkout::target_folder;

pub fn folder() -> PathBuf {
    target_folder().join("cross")
}

/// A folder that `make` fills once. It is made anew when `recipe` changes, or if `make` did not finish.
pub fn once(name: &str, recipe: impl Hash, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    recipe.hash(&mut hasher);
    let made = folder().join("made").join(format!("{name}-{:08x}", hasher.finish() as u32));
    let mark = made.join("complete");
    if !mark.exists() {
        eprintln!("Preparing {name}");
        make(&emptied(made.clone())?).with_context(|| format!("cannot prepare {name}"))?;
        fs::write(mark, "")?;
    }
    Ok(made)
}

pub fn emptied(folder: PathBuf) -> Result<PathBuf> {
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// A folder with one Python package in it.
pub fn python_package(name: &str, version: &str) -> Result<PathBuf> {
    once(name, version, |folder| {
        let install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--only-binary=:all:"];
        let mut pip = Command::new("python3");
        printed(pip.args(install).arg("--target").arg(folder).arg(format!("{name}=={version}"))).map(drop)
    })
}

/// Writes a shell script, and gives its path.
pub fn script(path: PathBuf, body: &str) -> Result<PathBuf> {
    fs::create_dir_all(path.parent().context("a script lies in a folder")?)?;
    fs::write(&path, format!("#!/bin/bash\n{body}\n"))?;
    #[cfg(unix)]
    fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    Ok(path)
}

/// A path as one word of a script.
pub fn quoted(path: impl AsRef<Path>) -> String {
    format!("'{}'", path.as_ref().display().to_string().replace('\'', r"'\''"))
}
