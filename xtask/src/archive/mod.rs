//! The archives that users unpack into their Extensions folder.

mod notices;
mod steps;

use crate::cross::{self, Profile, System, Target};
use crate::packages;
use crate::shell::{printed, run};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::checkout::cargo;
use vep_install::extension;
use vep_install::files::{Placed, replace};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What differs between archives.
struct Contents<'a> {
    system: System,
    /// The end of the archive's name, such as `linux-x86_64`.
    label: String,
    binaries: Vec<Placed>,
    needs: &'a str,
    notices: String,
}

/// With the libraries of this machine.
pub fn for_this_machine(folder: &Path) -> Result<PathBuf> {
    packages::ensure_for_extension()?;
    let binaries = extension::binaries()?;
    let needs = if OS == "linux" { linux_needs(&binaries)? } else { "It needs libsndfile, as installed here.".into() };
    let version = printed(cargo().arg("-vV"))?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).context("cargo names no host")?;
    let (label, notices) = (format!("{OS}-{ARCH}"), notices::text(&[host])?);
    Contents { system: System::this(), label, binaries, needs: &needs, notices }.pack(folder)
}

/// For any machine of the target's kind that runs SuperCollider.
pub fn for_target(target: Target, profile: Profile, folder: &Path) -> Result<PathBuf> {
    packages::ensure(&[packages::BUILD, packages::KEMAR])?;
    let (system, binaries) = (target.system(), cross::binaries(target, profile)?);
    let needs = match system {
        System::Linux => linux_needs(&binaries)?,
        System::Windows => "It needs Windows 10 or later, and the 64-bit SuperCollider.".into(),
        System::Macos => "It needs macOS 11 or later, on Apple silicon or Intel.".into(),
    };
    let triples = Vec::from_iter(target.machines().iter().map(|machine| machine.triple));
    let notices = notices::text(&triples)? + &cross::notices(system)?;
    let warning = if profile == Profile::Trial { "-unoptimised" } else { "" };
    let label = format!("{}-{}{warning}", system.name(), target.processor());
    Contents { system, label, binaries, needs: &needs, notices }.pack(folder)
}

/// Unpacks an archive, and gives its one folder.
pub fn unpack(archive: &Path, folder: &Path) -> Result<PathBuf> {
    ensure!(archive.is_file(), "there is no archive {}", archive.display());
    run(tar(archive).current_dir(folder).arg("-xf").arg(std::path::absolute(archive)?))?;
    Ok(folder.join(extension::NAME))
}

impl Contents<'_> {
    fn pack(self, folder: &Path) -> Result<PathBuf> {
        let kemar =
            extension::kemar().with_context(|| format!("an archive needs a head. {}", packages::KEMAR_REMEDY))?;
        let mut files = [self.binaries, extension::manual(), kemar.into(), extension::language_files()].concat();
        // Not in target/: where the repository is a quark, sclang would compile a copy of the classes there.
        let scratch = tempfile::tempdir()?;
        let steps = format!("VEP {VERSION} for {}\n\n{}\n\n{}", self.label, self.needs, steps::text(self.system));
        for (name, text) in [("INSTALL.txt", steps), ("THIRD-PARTY.txt", self.notices)] {
            std::fs::write(scratch.path().join(name), text)?;
            files.push((scratch.path().join(name), name.into()));
        }
        extension::write(&scratch.path().join(extension::NAME), &files)?;

        let format = if self.system == System::Windows { "zip" } else { "tar.gz" };
        let name = format!("{}-{VERSION}-{}.{format}", extension::NAME, self.label);
        let archive = folder.join(&name);
        // Without the variable, macOS adds a file `._NAME.sc` for each class, which sclang would try to compile.
        run(tar(&archive).current_dir(&scratch).env("COPYFILE_DISABLE", "1").args(["-acf", &name, extension::NAME]))?;
        replace(&scratch.path().join(&name), &archive)
            .with_context(|| format!("cannot write {}", archive.display()))?;
        println!("{}", self.needs);
        Ok(archive)
    }
}

/// The `tar` of Windows and macOS knows zip files, but that of Linux does not.
fn tar(archive: &Path) -> Command {
    let is_zip = archive.extension().is_some_and(|extension| extension == "zip");
    Command::new(if is_zip && OS == "linux" { "bsdtar" } else { "tar" })
}

/// The system libraries that the binaries load.
fn linux_needs(binaries: &[Placed]) -> Result<String> {
    let headers = printed(Command::new("objdump").arg("-p").args(binaries.iter().map(|(file, _)| file)))?;
    let needed = headers.lines().filter_map(|line| line.trim().strip_prefix("NEEDED"));
    let libraries = Vec::from_iter(needed.map(str::trim).collect::<BTreeSet<_>>()).join(", ");
    let glibc = headers.split_whitespace().filter_map(|word| word.strip_prefix("GLIBC_2.")?.parse::<u32>().ok()).max();
    let glibc = glibc.map_or(String::new(), |minor| format!("glibc 2.{minor} or later, and "));
    Ok(format!("It needs {glibc}these libraries, as SuperCollider does: {libraries}."))
}
