//! `cargo xtask test`.

use crate::packages;
use anyhow::Result;
use std::process::Command;
use vep_harness::{Server, plugin};

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the tests whose names contain one of these.
    filters: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::TEST, packages::BENCH_BUILD])?;
    // With a test among the targets, dependencies get the features that they have in the test build, and are shared.
    for (server, features) in [(Server::Supernova, "supernova"), (Server::Scsynth, "")] {
        crate::run(workspace("build").args(["--lib", "--test", "harness", "--features", features]))?;
        plugin::stage(server)?;
    }
    crate::run(workspace("build").args(["--bin", "vep", "--test", "harness"]))?;
    crate::run(&mut tests(Server::Scsynth, &[], arguments))?;
    crate::run(&mut tests(Server::Supernova, &["--test", "server"], arguments))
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
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        command.env("RUST_TEST_THREADS", (cores + 2).to_string());
    }
    command
}

fn workspace(subcommand: &str) -> Command {
    let mut command = plugin::cargo();
    command.args([subcommand, "--release", "--workspace"]);
    command
}
