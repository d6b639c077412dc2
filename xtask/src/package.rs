//! `cargo xtask package`.

use crate::archive;
use crate::cross::{Profile, Target};
use anyhow::Result;
use std::path::PathBuf;
use vep_install::checkout::target_folder;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the archive [default: target/package]
    #[arg(long)]
    dir: Option<PathBuf>,
    /// Build for this system, as a release does. Needs Debian 12. Without it, the archive fits only machines like this.
    #[arg(long)]
    target: Option<Target>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.dir.clone().unwrap_or_else(|| target_folder().join("package"));
    let file = match arguments.target {
        Some(target) => archive::for_target(target, Profile::Release, &folder)?,
        None => archive::for_this_machine(&folder)?,
    };
    println!("Unpack it into SuperCollider's Extensions folder: {}", file.display());
    Ok(())
}
