//! Runs a machine's programs here: under qemu, under Wine, or as they are.

use super::store::{self, quoted, script};
use super::target::System;
use super::toolchain::Toolchain;
use super::{debian, windows};
use crate::packages;
use crate::shell::printed;
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// It embeds scsynth 3.14.1.
const NANOSYNTH_VERSION: &str = "0.5.0";
const WINE: &str = "/usr/lib/wine/wine64";
const WINE_SERVER: &str = "/usr/lib/wine/wineserver64";

pub struct Emulator {
    triple: &'static str,
    /// A script that runs the program and arguments that it is given.
    runner: PathBuf,
    /// A script that takes scsynth's arguments, `-U` first, and adds the stock plugins.
    server: PathBuf,
    _wine: Option<Wine>,
}

impl Emulator {
    /// Installs, fetches and builds what is missing.
    pub fn new(toolchain: &Toolchain) -> Result<Self> {
        let machine = toolchain.machine;
        let (mut wine, mut plugins) = (None, "${2}");
        let (runner, server, stock) = match (machine.system, machine.architecture) {
            (System::Macos, _) => bail!("nothing here runs macOS's programs"),
            (System::Windows, _) => {
                packages::ensure(&[packages::WINE])?;
                let folder = windows::server(&toolchain.sndfile)?;
                plugins = "${2//:/;}";
                let runner = format!("env {} {WINE}", wine.insert(Wine::start()?).variables().join(" "));
                (runner, quoted(folder.join("scsynth.exe")), format!("{}';'", quoted(folder.join("plugins"))))
            }
            (System::Linux, "amd64") => {
                let package = store::python_package("nanosynth", NANOSYNTH_VERSION)?;
                let program = store::folder().join("tools/scsynth-3.14.py");
                std::fs::write(&program, include_str!("scsynth-3.14.py"))?;
                // A wrapper that picks a Python might not find its settings from a test's home folder.
                let python = printed(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]))?;
                let server = format!("PYTHONPATH={} {} {}", quoted(&package), quoted(python.trim()), quoted(program));
                ("env".into(), server, format!("{}:", quoted(package.join("nanosynth/plugins"))))
            }
            (System::Linux, architecture) => {
                packages::ensure(&[packages::QEMU])?;
                let root = debian::root(architecture)?;
                // The processors of the Raspberry Pi 4 and 2.
                let qemu = if architecture == "arm64" {
                    "qemu-aarch64 -cpu cortex-a72".into()
                } else {
                    // The 32-bit loader looks for its folders with a call that qemu does not lead into the root.
                    let folders = ["lib/arm-linux-gnueabihf", "usr/lib/arm-linux-gnueabihf", "usr/lib"];
                    let folders = folders.map(|folder| quoted(root.join(folder))).join(":");
                    format!("qemu-arm -cpu cortex-a7 -E LD_LIBRARY_PATH={folders}")
                };
                let stock = format!("{}:", quoted(root.join("usr/lib/SuperCollider/plugins")));
                (format!("{qemu} -L {}", quoted(&root)), quoted(root.join("usr/bin/scsynth")), stock)
            }
        };
        let tools = store::folder().join("tools").join(machine.triple);
        let server = format!(r#"exec {runner} {server} -U {stock}"{plugins}" "${{@:3}}""#);
        let (server, runner) =
            (script(tools.join("scsynth"), &server)?, script(tools.join("run"), &format!(r#"exec {runner} "$@""#))?);
        Ok(Self { triple: machine.triple, runner, server, _wine: wine })
    }

    /// Tells cargo and the tests about it.
    pub fn name_in<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        if !self.triple.starts_with("x86_64-unknown-linux") {
            let triple = self.triple.replace('-', "_").to_uppercase();
            command.env(format!("CARGO_TARGET_{triple}_RUNNER"), &self.runner);
        }
        command.env("VEP_RUNNER", &self.runner).env("VEP_OFFLINE_SERVER", &self.server)
    }
}

/// A new Windows, which stays up until it is dropped or long idle, since starting it takes seconds. It is not kept in target/, as
/// it links to the whole disk, and sclang would follow that link in a quark.
struct Wine(TempDir);

impl Wine {
    fn start() -> Result<Self> {
        let wine = Self(tempfile::tempdir()?);
        // What stays running must not hold a pipe that somebody reads to its end.
        let start = format!("{WINE_SERVER} --persistent=120 && {WINE} wineboot --init");
        let log = wine.folder().join("boot.log");
        let outcome = printed(&mut wine.shell(&format!("({start}) </dev/null >{} 2>&1", quoted(&log))));
        if outcome.is_err() {
            bail!("Wine does not start: {}", std::fs::read_to_string(log).unwrap_or_default());
        }
        windows::complete_wine(&wine.folder().join("drive_c/windows/system32"))?;
        Ok(wine)
    }

    fn folder(&self) -> &Path {
        self.0.path()
    }

    /// As words of a script. Wine then neither offers downloads nor waits for a debugger after a crash.
    fn variables(&self) -> [String; 4] {
        let overrides = "WINEDLLOVERRIDES='mscoree,mshtml,winedbg.exe,winemenubuilder.exe='";
        [
            format!("WINEPREFIX={}", quoted(self.folder())),
            "WINEDEBUG=-all".into(),
            "LC_ALL=C.UTF-8".into(),
            overrides.into(),
        ]
    }

    fn shell(&self, line: &str) -> Command {
        let mut command = Command::new("bash");
        command.arg("-c").arg(format!("export {}; {line}", self.variables().join(" ")));
        command
    }
}

impl Drop for Wine {
    /// Ends the server of this folder, and no other.
    fn drop(&mut self) {
        let _nothing_more_to_do = self.shell(&format!("{WINE_SERVER} --kill")).status();
    }
}
