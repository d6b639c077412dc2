//! `cargo xtask install` and `cargo xtask uninstall`.

use crate::packages;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use vep_install::checkout::project_folder;
use vep_install::files::replace;
use vep_install::{build, extension, folders};

#[derive(clap::Args)]
pub struct Arguments {
    /// Use the folder VEP under this one, not under SuperCollider's Extensions, and leave cargo's bin alone.
    #[arg(long)]
    dir: Option<PathBuf>,
}

impl Arguments {
    fn folder(&self) -> Result<PathBuf> {
        Ok(self.dir.clone().map_or_else(folders::user_extensions, Ok)?.join(extension::NAME))
    }

    /// The place for a copy of the command on the user's path.
    fn command(&self) -> Result<Option<PathBuf>> {
        self.dir.is_none().then(|| Ok(folders::cargo_root()?.join(extension::command_place()))).transpose()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.folder()?;
    check_apart(&folder)?;
    let quark = folders::quark();
    packages::ensure_for_extension()?;
    let mut files = [extension::binaries()?, extension::manual()].concat();
    match extension::kemar() {
        Some(kemar) => files.extend(kemar),
        None => eprintln!("VEPSet.kemar will not work. {}", packages::KEMAR_REMEDY),
    }
    // sclang refuses to start when it finds a class twice.
    if quark.is_none() {
        files.extend(extension::language_files());
    }
    let (own_command, mut command) = (folder.join(extension::command_place()), arguments.command()?);
    let built = build::command()?;
    let foreign = command.take_if(|path| path.exists() && !is_copy(path, &own_command) && !is_copy(path, &built));
    extension::write(&folder, &files).with_context(|| format!("cannot install into {}", folder.display()))?;
    if let Some(command) = &command {
        replace(&own_command, command).with_context(|| format!("cannot install {}", command.display()))?;
    }
    match quark {
        None => println!("The plugin, the classes and the help are in {}", folder.display()),
        Some(quark) => {
            println!("The plugin is in {}", folder.display());
            println!("The classes and the help stay in the quark {}", quark.display());
        }
    }
    println!("The vep command is {}", command.unwrap_or(own_command).display());
    if let Some(foreign) = foreign {
        println!("{} is another program, and stays. If it can go, delete it and install again.", foreign.display());
    }
    println!("In SuperCollider, recompile the class library and reboot the server.");
    Ok(())
}

pub fn undo(arguments: &Arguments) -> Result<()> {
    let folder = arguments.folder()?;
    if let Some(command) = arguments.command()?.filter(|path| is_copy(path, &folder.join(extension::command_place()))) {
        fs::remove_file(&command).with_context(|| format!("cannot remove {}", command.display()))?;
        println!("Removed {}", command.display());
    }
    match (extension::remove(&folder)?, folder.exists()) {
        (true, false) => println!("Removed {}", folder.display()),
        (true, true) => println!("Removed VEP from {}. The other files there stay.", folder.display()),
        (false, false) => println!("Nothing is installed in {}", folder.display()),
        (false, true) => println!("{} has no list of installed files, so it stays as it is.", folder.display()),
    }
    if let Some(quark) = folders::quark() {
        println!("The quark {} stays; Quarks.gui in SuperCollider removes it.", quark.display());
    }
    Ok(())
}

fn is_copy(file: &Path, original: &Path) -> bool {
    matches!((fs::read(file), fs::read(original)), (Ok(file), Ok(original)) if file == original)
}

/// SuperCollider takes in all that lies below Extensions or a quark, however deep, and follows links.
fn check_apart(folder: &Path) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path));
    let checkout = real(project_folder())?;
    let extensions = folders::user_extensions().ok().and_then(|path| real(&path).ok());
    ensure!(
        !checkout.starts_with(real(folder)?) && extensions.is_none_or(|path| !checkout.starts_with(path)),
        "the repository lies in the Extensions folder, where the server would load every library of the build; \
         move {} out of it",
        checkout.display()
    );
    Ok(())
}
