//! `cargo xtask released`: the release's own plugin, command, benchmark and tests, on today's libraries.

use crate::packages;
use crate::shell::run as run_command;
use anyhow::{Context, Result};
use std::fs;
use std::path::Path;
use std::process::Command;
use vep_install::checkout::{cargo, project_folder, target_folder};

const COMMIT: &str = "088b533";
const PATHS: &str = include_str!("paths.txt");
/// The folder and the package of each library that users' programs may depend on.
const LIBRARIES: [(&str, &str); 3] =
    [("engine", "vep-engine"), ("responses", "vep-responses"), ("sc-bindings", "sc-bindings")];

/// The release's tests that hold a wrong result. Their successors have the same names.
const CORRECTED: [&str; 2] = [
    // pyBinSim counts the pitch of the head, so the sign of the elevation was wrong.
    "a_list_is_read_however_it_was_saved",
    // A response that could not be read for a while stayed damaged for good.
    "a_folder_that_vanishes",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Also run the release's tests, which takes as long as today's.
    #[arg(long)]
    test: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::BENCH_BUILD])?;
    let tree = target_folder().join("released");
    check_out(&tree)?;
    use_todays_libraries(&tree)?;
    let in_tree = |target: &Path| {
        let mut command = cargo();
        command.current_dir(&tree).env("CARGO_TARGET_DIR", target);
        command
    };
    run_command(in_tree(&target_folder()).args(["check", "--release", "--workspace", "--all-targets"]))?;
    run_command(in_tree(&target_folder()).args(["doc", "--release", "--no-deps", "--workspace", "--lib"]))?;
    if arguments.test {
        // A folder of its own, or its plugin would replace today's.
        let mut tests = in_tree(&target_folder().join("released-target"));
        run_command(tests.args(["xtask", "test", "--"]).args(CORRECTED.iter().flat_map(|name| ["--skip", name])))?;
    }
    Ok(())
}

fn check_out(tree: &Path) -> Result<()> {
    if tree.exists() {
        fs::remove_dir_all(tree)?;
    }
    fs::create_dir_all(tree)?;
    let archive = tree.join("source.tar");
    run_command(Command::new("git").current_dir(project_folder()).args(["archive", COMMIT, "--output"]).arg(&archive))
        .context("this needs a clone with its whole history")?;
    run_command(Command::new("tar").current_dir(tree).arg("-xf").arg(&archive))
}

/// Each library's folder keeps its tests, and its source becomes a list of links to what it must still offer.
fn use_todays_libraries(tree: &Path) -> Result<()> {
    let edit = |file: &Path, from: &str, to: &str| -> Result<()> {
        let text = fs::read_to_string(file)?;
        anyhow::ensure!(text.contains(from), "{} lacks {from}", file.display());
        Ok(fs::write(file, text.replacen(from, to, 1))?)
    };
    for (folder, package) in LIBRARIES {
        let today = serde_json::to_string(&project_folder().join(folder))?;
        edit(&tree.join("Cargo.toml"), &format!("path = \"{folder}\""), &format!("path = {today}"))?;
        let folder = tree.join(folder);
        let manifest = folder.join("Cargo.toml");
        edit(&manifest, &format!("name = \"{package}\""), &format!("name = \"released-{package}\"\nbuild = false"))?;
        edit(&manifest, "[dependencies]", &format!("[dependencies]\n{package}.workspace = true"))?;
        fs::remove_dir_all(folder.join("src"))?;
        fs::create_dir(folder.join("src"))?;
        fs::write(folder.join("src/lib.rs"), links_to_items_of(&package.replace('-', "_")))?;
    }
    // The same versions of other crates, so that what is built of them is shared.
    fs::copy(project_folder().join("Cargo.lock"), tree.join("Cargo.lock"))?;
    Ok(())
}

/// rustdoc fails on a link that leads nowhere, be it to a type, a method, a field or a variant.
fn links_to_items_of(library: &str) -> String {
    let mut source = format!("#![deny(rustdoc::broken_intra_doc_links)]\npub use {library};\n");
    for (number, line) in PATHS.lines().enumerate().filter(|(_, line)| line.starts_with(library)) {
        let mut words = line.split(' ');
        let item = words.next().unwrap_or_default();
        let members: String = words.map(|member| format!("/// [`{item}::{member}`]\n")).collect();
        source += &format!("{members}pub mod line_{number} {{ pub use {item}; }}\n");
    }
    source
}
