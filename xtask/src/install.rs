//! `cargo xtask install`.

use crate::packages;
use anyhow::{Context, Result};
use std::env;
use std::path::PathBuf;
use vep_harness::{Server, plugin};

#[derive(clap::Args)]
pub struct Arguments {
    /// Put everything under this folder (in VEP/), not in SuperCollider's Extensions.
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let extension = arguments.dir.clone().map_or_else(user_extensions, Ok)?.join("VEP");
    packages::ensure(&[packages::BUILD])?;
    for server in Server::ALL {
        plugin::build(server)?;
    }
    let binaries = Server::ALL.map(plugin::staged_path);
    plugin::install(&extension, &binaries.each_ref().map(PathBuf::as_path))
        .with_context(|| format!("cannot install into {}", extension.display()))?;
    println!("The plugin, the classes and the help are in {}", extension.display());
    println!("In SuperCollider, recompile the class library and reboot the server.");
    Ok(())
}

/// As sclang's `Platform.userExtensionDir`.
fn user_extensions() -> Result<PathBuf> {
    let home = env::home_dir().context("there is no home folder; name a folder with --dir")?;
    let (variable, default) = match env::consts::OS {
        "macos" => ("XDG_DATA_HOME", "Library/Application Support"),
        "windows" => ("LOCALAPPDATA", "AppData/Local"),
        _ => ("XDG_DATA_HOME", ".local/share"),
    };
    let data = env::var_os(variable).filter(|value| !value.is_empty()).map_or(home.join(default), PathBuf::from);
    Ok(data.join("SuperCollider/Extensions"))
}
