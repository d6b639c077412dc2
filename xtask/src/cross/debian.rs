//! Debian's source packages, and its packages for other processors. They come from the mirrors that this machine
//! uses, through an apt with a state of its own, and nothing is installed.

use super::store;
use crate::shell::{printed, run};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::files::files_under;

/// The server asks for jackd, which brings Python with it. An offline render needs only JACK's library.
const PRETENDED: &str = "Package: jackd\nStatus: install ok installed\nArchitecture: all\nVersion: 5\n";

/// A file system with scsynth and every library that it loads.
pub fn root(architecture: &str) -> Result<PathBuf> {
    let request = ["install", "--yes", "--download-only", "--no-install-recommends", "supercollider-server"];
    unpacked("root", architecture, &request)
}

/// A file system with just one package, in the version that this machine has of it.
pub fn as_installed(package: &str, architecture: &str) -> Result<PathBuf> {
    let version = printed(Command::new("dpkg-query").args(["--show", "--showformat=${Version}\n", package]))?;
    unpacked(package, architecture, &["download", &format!("{package}={}", version.lines().next().unwrap_or_default())])
}

fn unpacked(name: &str, architecture: &str, request: &[&str]) -> Result<PathBuf> {
    store::once(&format!("{name}-{architecture}"), request, |root| {
        let state = tempfile::tempdir()?;
        run(updated_apt(state.path(), "deb", architecture)?().current_dir(&state).args(request))?;
        let extract = |package| run(Command::new("dpkg-deb").arg("--extract").arg(package).arg(root));
        files_ending(state.path(), ".deb").into_iter().try_for_each(extract)
    })
}

/// A folder with the files of these source packages, still packed.
pub fn sources(names: &[&str]) -> Result<PathBuf> {
    store::once(&format!("source-{}", names[0]), names, |folder| {
        let state = tempfile::tempdir()?;
        let apt = updated_apt(state.path(), "deb-src", "all")?;
        run(apt().current_dir(folder).args(["source", "--download-only", "--only-source"]).args(names))
    })
}

/// Unpacks one of the [`sources`] with Debian's patches, as `into/name`.
pub fn unpack(sources: &Path, name: &str, into: &Path) -> Result<()> {
    let description = file_of(sources, name, ".dsc")?;
    printed(Command::new("dpkg-source").args(["--no-copy", "--extract"]).arg(description).arg(into.join(name)))?;
    Ok(())
}

/// The file of a package whose name ends so.
pub fn file_of(folder: &Path, package: &str, end: &str) -> Result<PathBuf> {
    let is_its = |file: &PathBuf| {
        file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(format!("{package}_").as_bytes()))
    };
    files_ending(folder, end).into_iter().find(is_its).with_context(|| format!("apt brought no {end} of {package}"))
}

fn files_ending(folder: &Path, end: &str) -> Vec<PathBuf> {
    files_under(folder).into_iter().filter(|file| file.to_string_lossy().ends_with(end)).collect()
}

fn updated_apt(state: &Path, kind: &str, architecture: &str) -> Result<impl Fn() -> Command> {
    let format = ["indextargets", "--format", "$(REPO_URI) $(RELEASE) $(COMPONENT)", "Origin: Debian"];
    let mut mirrors = printed(Command::new("apt-get").args(format))?;
    if mirrors.is_empty() {
        crate::packages::update();
        mirrors = printed(Command::new("apt-get").args(format))?;
    }
    ensure!(!mirrors.is_empty(), "apt knows no Debian mirror; building for another system needs Debian 12");
    let lines: BTreeSet<_> = mirrors.lines().map(|mirror| format!("{kind} {mirror}\n")).collect();
    fs::write(state.join("sources.list"), String::from_iter(lines))?;
    fs::write(state.join("status"), PRETENDED)?;
    ["none", "lists/partial", "archives/partial"].iter().try_for_each(|name| fs::create_dir_all(state.join(name)))?;
    let places = [
        ("Etc::SourceList", "sources.list"),
        ("Etc::SourceParts", "none"),
        ("State::Lists", "lists"),
        ("State::status", "status"),
        ("State::extended_states", "extended"),
        ("Cache", ""),
    ];
    let mut options = places.map(|(key, name)| format!("Dir::{key}={}", state.join(name).display())).to_vec();
    options.extend(["Architecture", "Architectures"].map(|key| format!("APT::{key}={architecture}")));
    // Its own user cannot write into these folders, and the system's lock protects nothing here.
    options.extend(["APT::Sandbox::User=root", "Debug::NoLocking=true"].map(String::from));
    options.push("Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false".into());
    let apt = move || {
        let mut command = Command::new("apt-get");
        command.arg("-qq").args(options.iter().flat_map(|option| ["-o", option]));
        command
    };
    run(apt().arg("update"))?;
    Ok(apt)
}
