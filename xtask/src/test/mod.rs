//! `cargo xtask test`.

mod port;

use crate::cross::Target;
use crate::{packages, shell};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use vep_harness::{Server, plugin};

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the tests whose names contain one of these.
    filters: Vec<String>,
    /// Test this system's archive, under emulation where that is possible. Needs Debian 12.
    #[arg(long)]
    target: Option<Target>,
    /// Test this archive as it is. Without --target, it runs in this machine's scsynth.
    #[arg(long)]
    archive: Option<PathBuf>,
    /// Under emulation, leave out the tests that take long there.
    #[arg(long, requires = "target")]
    quick: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match (arguments.target, arguments.archive.as_deref()) {
        (None, None) => everything(arguments),
        (None, Some(file)) => port::test_here(file, &arguments.filters),
        (Some(target), file) => port::test(target, file, &arguments.filters, arguments.quick),
    }
}

fn everything(arguments: &Arguments) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::TEST, packages::REFERENCES, packages::BENCH_BUILD])?;
    // With a test among the targets, dependencies get the features that they have in the test build, and are shared.
    for (server, features) in [(Server::Supernova, "supernova"), (Server::Scsynth, "")] {
        shell::run(workspace("build").args(["--lib", "--test", "harness", "--features", features]))?;
        plugin::stage(server)?;
    }
    shell::run(workspace("build").args(["--bin", "vep", "--test", "harness"]))?;
    shell::run(&mut tests(Server::Scsynth, &[], arguments))?;
    shell::run(&mut tests(Server::Supernova, &["--test", "server"], arguments))
}

fn tests(server: Server, targets: &[&str], arguments: &Arguments) -> Command {
    let mut command = workspace("test");
    command.arg("--no-fail-fast").args(targets).arg("--").args(&arguments.filters);
    if vep_harness::has_corpus() {
        // All ignored tests but the slow ones wait for the corpus.
        command.args(["--include-ignored", "--skip", "slow_"]);
    }
    command.env("VEP_PREBUILT", "1").env("VEP_SERVER", server.program());
    if std::env::var_os("RUST_TEST_THREADS").is_none() {
        // Tests of a live server mostly wait.
        command.env("RUST_TEST_THREADS", (shell::cores() + 2).to_string());
    }
    command
}

fn workspace(subcommand: &str) -> Command {
    let mut command = plugin::cargo();
    command.args([subcommand, "--release", "--workspace"]);
    command
}
