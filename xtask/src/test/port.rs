//! `cargo xtask test --target` and `--archive`.

use super::workspace;
use crate::cross::{self, Emulator, Profile, System, Target, Toolchain};
use crate::shell::run;
use crate::{archive, packages};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// The modules of tests/server that only render scores.
const OFFLINE: &str = "cross::detector:: cross::level:: cross::safety:: exactness:: exchange:: layouts:: partitions:: \
    scene::decoding:: scene::design:: scene::distance:: scene::turning:: sets::directions:: sets::interpolation:: \
    sets::morph:: sets::motion:: shaping::decay:: shaping::loudness:: shaping::stereo:: shaping::tone::";

/// What `--quick` runs: short tests that lean on the processor or the system.
const QUICK_OFFLINE: &str = "a_hesuvi_file a_kernel_from_a_buffer a_source_is_rotated cross::exactness::two_impulses \
    true_stereo_is_ll_lr_rl_rr";
const QUICK_LIBRARIES: &str = "vector:: workers:: every_instruction_set a_stalled_worker neither_allocates kernels:: \
    sound_files:: folders:: lists::";

/// It starts itself again, which only the emulator can do.
const NOT_EMULATED: &str = "a_cap_on_memory";
/// Tests of the readers that start Linux's programs, which a Windows program cannot wait for.
const NOT_UNDER_WINE: &str = "sofa fconvolver";
/// Wine chooses the home folder itself.
const OFFLINE_NOT_UNDER_WINE: &str = "in_the_home_folder";

/// Tests an archive on the system that it is for.
pub fn test_here(file: &Path, filters: &[String]) -> Result<()> {
    packages::ensure(&[packages::PLAY, packages::REFERENCES])?;
    let unpacked = Unpacked::new(file)?;
    let mut command = vep_install::checkout::cargo();
    command.args(["test", "--release", "--package", "xtask", "--test", "archive", "--"]);
    run(unpacked.name_in(&mut command).args(filters).args(["--skip", "linking::", "--skip", "wine::"]))
}

pub fn test(target: Target, file: Option<&Path>, filters: &[String], is_quick: bool) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::REFERENCES, packages::CROSS])?;
    let profile = if is_quick { Profile::Trial } else { Profile::Release };
    let file = file.map_or_else(|| archive::for_target(target, profile, &cross::folder()), |file| Ok(file.into()))?;
    let unpacked = Unpacked::new(&file)?;
    let mut archive_tests = workspace("test");
    unpacked.name_in(&mut archive_tests).args(["--test", "archive", "--"]);
    if target.system() == System::Macos {
        return run(archive_tests.args(["contents::", "linking::"]));
    }

    let toolchain = Toolchain::new(target.machines()[0], profile)?;
    let emulator = Emulator::new(&toolchain)?;
    // The user's filters stand in for the lists.
    let chosen = |all: &'static str, quick: &'static str| match filters {
        [] => Vec::from_iter(if is_quick { quick } else { all }.split_whitespace()),
        _ => Vec::from_iter(filters.iter().map(String::as_str)),
    };
    let is_windows = target.system() == System::Windows;
    let skipped = if is_windows { NOT_UNDER_WINE } else { "" };
    let skip = Vec::from_iter(skipped.split_whitespace().chain([NOT_EMULATED]).flat_map(|name| ["--skip", name]));
    archive_tests.args(filters).args(if is_windows { &[][..] } else { &["--skip", "wine::"] });
    let mut commands = vec![archive_tests];
    let selections =
        ["--package vep-engine --lib", "--package vep-engine --package vep-responses --test engine --test responses"];
    // Those have run on this machine already.
    for selection in selections.into_iter().filter(|_| target != Target::LinuxX64) {
        let mut command = toolchain.cargo("test");
        command.args(selection.split(' ')).args(["--no-fail-fast", "--"]).args(chosen("", QUICK_LIBRARIES)).args(&skip);
        commands.push(command);
    }
    let mut server_tests = workspace("test");
    unpacked.name_in(&mut server_tests).args(["--test", "server", "--"]).args(chosen(OFFLINE, QUICK_OFFLINE));
    server_tests.args(if is_windows { &["--skip", OFFLINE_NOT_UNDER_WINE][..] } else { &[] });
    commands.push(server_tests);
    // All run, as with `--no-fail-fast`.
    let outcomes = Vec::from_iter(commands.iter_mut().map(|command| run(emulator.name_in(command))));
    outcomes.into_iter().collect()
}

/// An archive in a folder whose name has a space and an accent, as a user's may.
struct Unpacked {
    extension: PathBuf,
    _folder: TempDir,
}

impl Unpacked {
    fn new(file: &Path) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("Zoë Extensions ").tempdir()?;
        Ok(Self { extension: archive::unpack(file, folder.path())?, _folder: folder })
    }

    fn name_in<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("VEP_EXTENSION", &self.extension).env("VEP_SERVER", "scsynth").env("VEP_PREBUILT", "1")
    }
}
