//! `cargo xtask install`.

use crate::packages;
use anyhow::{Context, Result};
use std::env;
use std::path::PathBuf;
use vep_harness::{Server, plugin};

#[derive(clap::Args)]
pub struct Arguments {
    /// Put everything under this folder (in VEP/ and bin/), not in SuperCollider's Extensions and cargo's bin.
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (extension, command) = arguments.destinations()?;
    packages::ensure(&[packages::BUILD])?;
    for server in Server::ALL {
        plugin::build(server)?;
    }
    crate::run(plugin::cargo().args(["build", "--release", "--package", "vep-cli"]))?;

    let binaries = Server::ALL.map(plugin::staged_path);
    plugin::install(&extension, &binaries.each_ref().map(PathBuf::as_path))
        .with_context(|| format!("cannot install into {}", extension.display()))?;
    plugin::replace(&plugin::target_folder().join("release").join(command_name()), &command)
        .with_context(|| format!("cannot install {}", command.display()))?;
    println!("The plugin, the classes and the help are in {}", extension.display());
    println!("The vep command is {}", command.display());
    println!("In SuperCollider, recompile the class library and reboot the server.");
    Ok(())
}

impl Arguments {
    /// The extension's folder, and the file of the command.
    fn destinations(&self) -> Result<(PathBuf, PathBuf)> {
        let (extensions, cargo_home) = match &self.dir {
            Some(folder) => (folder.clone(), folder.clone()),
            None => {
                let home = env::home_dir().context("there is no home folder; name a folder with --dir")?;
                let folder = |variable: &str, default: &str| {
                    env::var_os(variable).filter(|value| !value.is_empty()).map_or(home.join(default), PathBuf::from)
                };
                let data = match env::consts::OS {
                    "macos" => folder("XDG_DATA_HOME", "Library/Application Support"),
                    "windows" => folder("LOCALAPPDATA", "AppData/Local"),
                    _ => folder("XDG_DATA_HOME", ".local/share"),
                };
                (data.join("SuperCollider/Extensions"), folder("CARGO_HOME", ".cargo"))
            }
        };
        Ok((extensions.join("VEP"), cargo_home.join("bin").join(command_name())))
    }
}

fn command_name() -> String {
    format!("vep{}", env::consts::EXE_SUFFIX)
}
