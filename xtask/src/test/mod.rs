//! `cargo xtask test`.

mod port;

use crate::cross::Target;
use crate::{packages, shell};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use vep_harness::{Server, plugin};

/// What a plain run repeats on supernova, which spins for most of a second whenever it starts.
const ALSO_ON_SUPERNOVA: [&str; 3] = ["audio_path::convolution::", "commands::", "soak::"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the tests whose names contain one of these.
    filters: Vec<String>,
    /// Run all the server tests on supernova, and nothing else.
    #[arg(long, conflicts_with_all = ["target", "archive"])]
    supernova: bool,
    /// Test this system's archive, under emulation where that is possible. Needs Debian 12.
    #[arg(long)]
    target: Option<Target>,
    /// Test this archive as it is. Without --target, it runs in this machine's scsynth.
    #[arg(long)]
    archive: Option<PathBuf>,
    /// Build an unoptimised archive, and leave out the tests that take long under emulation.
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
    let mut filters = Vec::from_iter(arguments.filters.iter().map(String::as_str));
    if !arguments.supernova {
        shell::run(&mut tests(Server::Scsynth, &[], &filters))?;
        if filters.is_empty() {
            filters.extend(ALSO_ON_SUPERNOVA);
        }
    }
    shell::run(&mut tests(Server::Supernova, &["--test", "server"], &filters))
}

fn tests(server: Server, targets: &[&str], filters: &[&str]) -> Command {
    let mut command = workspace("test");
    command.arg("--no-fail-fast").args(targets).arg("--").args(filters);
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
    // The benchmark has no tests, and its peers would change the features of the plugin's dependencies.
    command.args([subcommand, "--release", "--workspace", "--exclude", "vep-bench"]);
    if subcommand == "test" {
        // This reaches only the server tests, which mostly wait. The plugin that they load is staged by now.
        command.args(["--config", "profile.release.package.vep-plugin.opt-level=0"]);
    }
    command
}
