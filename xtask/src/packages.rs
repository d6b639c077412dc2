//! The system packages that each chore needs, under their Debian names.

use anyhow::{Context, Result};
use std::path::Path;
use std::process::Command;

/// What shows that a package's contents are there, however they were installed.
pub enum Sign {
    Program(&'static str),
    Header(&'static str),
    /// An environment variable by which the user names a copy of their own.
    Variable(&'static str),
}

use Sign::{Header, Program, Variable};

pub type Packages = &'static [(&'static str, &'static [Sign])];

pub const BUILD: Packages = &[
    ("g++", &[Program("c++")]),
    ("pkg-config", &[Program("pkg-config")]),
    ("libclang-dev", &[Variable("LIBCLANG_PATH")]),
    ("libsndfile1-dev", &[Header("sndfile.h")]),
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
    ("jconvolver", &[Program("fconvolver")]),
    ("libmysofa1", &[]),
    ("procps", &[Program("pgrep")]),
    ("python3-h5py", &[]),
    ("python3-netcdf4", &[]),
    ("valgrind", &[Program("valgrind")]),
    ("xvfb", &[Program("Xvfb")]),
];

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

/// Installs what is missing on Debian and Ubuntu. Elsewhere, lists what it cannot find and goes on.
pub fn ensure(lists: &[Packages]) -> Result<()> {
    let unseen = lists.iter().copied().flatten().filter(|(_, signs)| !signs.iter().any(Sign::is_there));
    let mut missing: Vec<_> = unseen.map(|(name, _)| *name).collect();
    let has_apt = Program("apt-get").is_there() && Program("dpkg-query").is_there();
    missing.retain(|name| !(has_apt && is_installed(name)));
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    if !has_apt {
        eprintln!("This needs your system's counterparts of these Debian packages: {names}");
        return Ok(());
    }
    eprintln!("Installing {names}");
    // One unreachable source fails the update, though the others may hold all that is needed.
    if let Err(error) = crate::run(apt_get().arg("update")) {
        eprintln!("{error}");
    }
    crate::run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(missing))
        .with_context(|| format!("install these packages, and try again: {names}"))
}

/// What `install` and `package` need.
pub fn ensure_for_extension() -> Result<()> {
    if vep_install::build::is_prebuilt() { Ok(()) } else { ensure(&[BUILD, KEMAR]) }
}

impl Sign {
    fn is_there(&self) -> bool {
        match self {
            Program(name) => {
                let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
                std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
                    .any(|dir| dir.join(&file).is_file())
            }
            Header(name) => ["/usr/include", "/usr/local/include", "/opt/homebrew/include"]
                .iter()
                .any(|folder| Path::new(folder).join(name).is_file()),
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
