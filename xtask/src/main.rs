//! The project's chores. This crate needs no system package, since it is what installs them.

mod archive;
mod cross;
mod demo;
mod install;
mod package;
mod packages;
mod pictures;
mod released;
mod remedies;
mod sanitize;
mod shell;
mod soak;
mod test;

use anyhow::Result;
use clap::Parser;
use std::ffi::OsString;
use vep_harness::{Server, plugin};

/// Builds, tries, tests and installs VEP. On Debian and Ubuntu, missing system packages are installed first.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Render a phrase through a hall with the real sclang and scsynth. Needs no sound card.
    Demo(demo::Arguments),
    /// Run every test on scsynth and some on supernova, or test the archive for another system.
    Test(test::Arguments),
    /// Run the tests of the memory pool under AddressSanitizer.
    Sanitize,
    /// Check that the release's own code and tests compile on today's libraries.
    Released(released::Arguments),
    /// Keep a live server under a storm of commands and synths, and check that it stays sound.
    Soak(soak::Arguments),
    /// Install the plugin, the classes, the help and the vep command.
    Install(install::Arguments),
    /// Remove what install put in place, and nothing else.
    Uninstall(install::Arguments),
    /// Make an archive that unpacks into the Extensions folder and works without Rust.
    Package(package::Arguments),
    /// Make the pictures of the help and the README anew. Needs no display.
    Pictures,
    /// Measure VEP beside its peers.
    #[command(disable_help_flag = true)]
    Bench {
        /// For the benchmark itself; try --help.
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo(arguments) => demo::run(&arguments),
        Task::Test(arguments) => test::run(&arguments),
        Task::Sanitize => sanitize::run(),
        Task::Released(arguments) => released::run(&arguments),
        Task::Soak(arguments) => soak::run(&arguments),
        Task::Install(arguments) => install::run(&arguments),
        Task::Uninstall(arguments) => install::undo(&arguments),
        Task::Package(arguments) => package::run(&arguments),
        Task::Pictures => pictures::run(),
        Task::Bench { arguments } => bench(&arguments),
    }
}

fn bench(arguments: &[OsString]) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::BENCH_BUILD, packages::BENCH])?;
    plugin::build(Server::Scsynth)?;
    plugin::command()?;
    let mut command = plugin::cargo();
    shell::run(
        command.args(["run", "--release", "--package", "vep-bench", "--"]).args(arguments).env("VEP_PREBUILT", "1"),
    )
}
