//! `cargo xtask package`.

use crate::{notices, packages};
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::checkout::target_folder;
use vep_install::extension;
use vep_install::files::{Placed, replace};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the archive [default: target/package]
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    packages::ensure_for_extension()?;
    let kemar = extension::kemar().with_context(|| format!("an archive needs a head. {}", packages::KEMAR_REMEDY))?;
    let mut files = [extension::binaries()?, extension::manual(), kemar.into()].concat();
    let needs = needs(&files)?;
    // Not in target/: where the repository is a quark, sclang would compile a copy of the classes there.
    let scratch = tempfile::tempdir()?;
    let steps = format!("VEP {VERSION} for {OS} on {ARCH}\n\n{}\n{needs}\n", include_str!("package.txt"));
    for (name, text) in [("INSTALL.txt", steps), ("THIRD-PARTY.txt", notices::text()?)] {
        std::fs::write(scratch.path().join(name), text)?;
        files.push((scratch.path().join(name), name.into()));
    }
    files.extend(extension::language_files());
    extension::write(&scratch.path().join(extension::NAME), &files)?;

    let name = format!("{}-{VERSION}-{OS}-{ARCH}.tar.gz", extension::NAME);
    let mut tar = Command::new("tar");
    // Without the variable, macOS adds a file `._NAME.sc` for each class, which sclang would try to compile.
    crate::run(tar.current_dir(&scratch).env("COPYFILE_DISABLE", "1").args(["-czf", &name, extension::NAME]))?;
    let archive = arguments.dir.clone().unwrap_or_else(|| target_folder().join("package")).join(&name);
    replace(&scratch.path().join(&name), &archive).with_context(|| format!("cannot write {}", archive.display()))?;
    println!("{needs}\nUnpack it into SuperCollider's Extensions folder: {}", archive.display());
    Ok(())
}

/// The system libraries that the binaries load.
fn needs(files: &[Placed]) -> Result<String> {
    if OS != "linux" {
        return Ok("It needs libsndfile.".into());
    }
    let is_binary = |place: &Path| place.starts_with("plugins") || place.starts_with("bin");
    let binaries = files.iter().filter(|(_, place)| is_binary(place)).map(|(source, _)| source);
    let headers = crate::printed(Command::new("objdump").arg("-p").args(binaries))?;
    let needed = headers.lines().filter_map(|line| line.trim().strip_prefix("NEEDED"));
    let libraries = Vec::from_iter(needed.map(str::trim).collect::<BTreeSet<_>>()).join(", ");
    let glibc = headers.split_whitespace().filter_map(|word| word.strip_prefix("GLIBC_2.")?.parse::<u32>().ok()).max();
    let glibc = glibc.map_or(String::new(), |minor| format!("glibc 2.{minor} or later, and "));
    Ok(format!("It needs {glibc}these system libraries: {libraries}."))
}
