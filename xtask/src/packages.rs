//! The system packages that each chore needs, under their Debian names.

use crate::remedies::{Remedy, remedy};
use crate::shell::run;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;

/// What shows that a package's contents are there, however they were installed.
pub enum Sign {
    Program(&'static str),
    Header(&'static str),
    /// An environment variable by which the user names a copy of their own.
    Variable(&'static str),
    File(&'static str),
}

use Sign::{File, Header, Program, Variable};

pub type Packages = &'static [(&'static str, &'static [Sign])];

pub const BUILD: Packages = &[
    ("g++", &[Program("c++")]),
    ("pkg-config", &[Program("pkg-config")]),
    ("libclang-dev", &[Variable("LIBCLANG_PATH"), File(r"C:\Program Files\LLVM\bin\libclang.dll")]),
    ("libsndfile1-dev", &[Variable("VEP_SNDFILE"), Header("sndfile.h")]),
    ("supercollider-dev", &[Variable("SC_PATH"), Header("SuperCollider/plugin_interface/SC_PlugIn.h")]),
];

/// It brings MIT's KEMAR set.
pub const KEMAR: Packages = &[("libmysofa1", &[Variable("VEP_KEMAR")])];
pub const KEMAR_REMEDY: &str = "Install libmysofa, or set VEP_KEMAR to its file MIT_KEMAR_normal_pinna.sofa.";

pub const PLAY: Packages =
    &[("supercollider-server", &[Program("scsynth")]), ("supercollider-language", &[Program("sclang")])];

pub const TEST: Packages = &[
    ("supercollider-supernova", &[Program("supernova")]),
    ("git", &[Program("git")]),
    ("jackd2", &[Program("jackd")]),
    ("procps", &[Program("pgrep")]),
    ("valgrind", &[Program("valgrind")]),
    ("xvfb", &[Program("Xvfb")]),
];

/// The independent readers that the tests of files compare with.
pub const REFERENCES: Packages =
    &[("jconvolver", &[Program("fconvolver")]), ("libmysofa1", &[]), ("python3-h5py", &[]), ("python3-netcdf4", &[])];

/// For any `--target`. bindgen takes the newest libclang on the machine, and fails if that one lacks its headers.
pub const CROSS: Packages = &[
    ("libclang1-19", &[]),
    ("libclang-common-19-dev", &[]),
    ("dpkg-dev", &[]),
    ("libarchive-tools", &[]),
    ("llvm", &[]),
    ("python3-pip", &[Program("pip3")]),
];

/// For a target that rustup has not installed. These bring libclang1-19 too, so its headers must come with them.
pub const DEBIAN_RUST: Packages =
    &[("rustc-web", &[]), ("cargo-web", &[]), ("rust-web-src", &[]), ("libclang-common-19-dev", &[])];

pub const MINGW: Packages = &[("g++-mingw-w64-x86-64-posix", &[])];
pub const QEMU: Packages = &[("qemu-user", &[])];
pub const WINE: Packages = &[("wine64", &[]), ("libboost1.74-dev", &[])];

/// A live server and a display, and the font that the pictures' layouts were chosen with.
pub const PICTURES: Packages =
    &[("jackd2", &[Program("jackd")]), ("xvfb", &[Program("Xvfb")]), ("fonts-dejavu-core", &[])];

pub const BENCH_BUILD: Packages =
    &[("libzita-convolver-dev", &[Header("zita-convolver.h")]), ("libfftw3-dev", &[Header("fftw3.h")])];

pub const BENCH: Packages = &[
    ("csound", &[Program("csound")]),
    ("ffmpeg", &[Program("ffmpeg")]),
    ("jackd2", &[Program("jackd")]),
    ("jconvolver", &[Program("fconvolver")]),
    ("libmysofa1", &[]),
    ("python3-h5py", &[]),
    ("python3-netcdf4", &[]),
];

/// Installs what is missing on Debian and Ubuntu. Elsewhere, says what it cannot find.
pub fn ensure(lists: &[Packages]) -> Result<()> {
    let unseen = lists.iter().copied().flatten().filter(|(_, signs)| !signs.iter().any(Sign::is_there));
    let mut missing: Vec<_> = unseen.map(|(name, _)| *name).collect();
    let has_apt = Program("apt-get").is_there() && Program("dpkg-query").is_there();
    missing.retain(|name| !(has_apt && is_installed(name)));
    if missing.is_empty() {
        return Ok(());
    }
    if !has_apt {
        return advise(&missing, std::env::consts::OS);
    }
    let names = missing.join(" ");
    eprintln!("Installing {names}");
    update();
    run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(missing))
        .with_context(|| format!("install these packages, and try again: {names}"))
}

/// Fails with the steps to take, where they are known. Otherwise the chore goes on, as the package may well be there.
fn advise(missing: &[&str], system: &str) -> Result<()> {
    let (mut steps, mut unknown) = (Vec::new(), Vec::new());
    for &package in missing {
        match remedy(package, system) {
            Remedy::Required(step) if !steps.contains(&step) => steps.push(step),
            Remedy::Unknown => unknown.push(package),
            _ => {}
        }
    }
    if !unknown.is_empty() {
        eprintln!("This needs your system's counterparts of these Debian packages: {}", unknown.join(" "));
    }
    ensure!(
        steps.is_empty(),
        "something is missing. Do this, and try again in a new terminal:\n  {}",
        steps.join("\n  ")
    );
    Ok(())
}

/// Refreshes apt's lists.
pub fn update() {
    // One unreachable source fails the update, though the others may hold all that is needed.
    if let Err(error) = run(apt_get().arg("update")) {
        eprintln!("{error}");
    }
}

/// What `install` and `package` need.
pub fn ensure_for_extension() -> Result<()> {
    if vep_install::build::is_prebuilt() { Ok(()) } else { ensure(&[BUILD, KEMAR]) }
}

impl Sign {
    fn is_there(&self) -> bool {
        match self {
            Program(name) => vep_install::folders::find_program(name).is_some(),
            Header(name) => ["/usr/include", "/usr/local/include", "/opt/homebrew/include", "/opt/local/include"]
                .iter()
                .any(|folder| Path::new(folder).join(name).is_file()),
            File(path) => Path::new(path).is_file(),
            Variable(name) => std::env::var_os(name).is_some(),
        }
    }
}

fn is_installed(package: &str) -> bool {
    let query = Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status}\n", package]).output();
    query.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).lines().any(|status| status == "installed"))
}

fn apt_get() -> Command {
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    if !is_root {
        command.arg("env");
    }
    // jackd2 would ask about real-time priorities.
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_that_install_and_demo_need_is_known_on_macos_and_windows() {
        for (package, _) in [BUILD, KEMAR, PLAY].into_iter().flatten() {
            for system in ["macos", "windows"] {
                assert!(!matches!(remedy(package, system), Remedy::Unknown), "{package} on {system}");
            }
        }
    }

    #[test]
    fn each_step_is_told_once_in_the_systems_own_words() {
        let missing = ["libclang-dev", "libsndfile1-dev", "supercollider-server", "supercollider-language"];
        let told = |system| advise(&missing, system).unwrap_err().to_string();
        assert!(told("macos").ends_with(":\n  brew install libsndfile\n  brew install --cask supercollider"));
        assert!(told("windows").contains("winget install LLVM.LLVM") && told("windows").contains("VEP_SNDFILE"));
        assert!(advise(&missing, "linux").is_ok());
    }
}
