//! The folder `VEP` in Extensions: what it holds, and the list by which exactly that is removed again.

use crate::checkout::project_folder;
use crate::files::{Placed, place_file, place_folder, replace};
use crate::{Server, build, folders};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

/// The folder's name.
pub const NAME: &str = "VEP";
const LIST: &str = "installed-files.txt";

/// The plugins and the command for this machine. They are built, unless they [are there](build::is_prebuilt).
pub fn binaries() -> Result<Vec<Placed>> {
    if !build::is_prebuilt() {
        Server::ALL.into_iter().try_for_each(build::plugin)?;
    }
    let mut files = Server::ALL.map(|server| place_file(&build::staged_path(server), "plugins")).to_vec();
    files.push((build::command()?, command_place()));
    Ok(files)
}

/// The place of the `vep` command.
pub fn command_place() -> PathBuf {
    Path::new("bin/vep").with_extension(std::env::consts::EXE_EXTENSION)
}

/// The licence and the manual.
pub fn manual() -> Vec<Placed> {
    let top = ["LICENSE", "README.md"].map(|name| place_file(&project_folder().join(name), ""));
    [top.to_vec(), place_folder("docs", "docs")].concat()
}

/// The classes and the help.
pub fn language_files() -> Vec<Placed> {
    [place_folder("sclang", "Classes"), place_folder("HelpSource", "HelpSource")].concat()
}

/// MIT's KEMAR set with its credit, if libmysofa has brought it to this machine.
pub fn kemar() -> Option<[Placed; 2]> {
    let credit = place_file(&project_folder().join("install/kemar.txt"), "data");
    Some([(folders::kemar()?, "data/kemar.sofa".into()), credit])
}

/// Copies `files` into `folder`, in place of those of an earlier installation.
pub fn write(folder: &Path, files: &[Placed]) -> Result<()> {
    let places: Vec<_> = files.iter().map(|(_, place)| place.clone()).collect();
    let mut stale = listed(folder)?.unwrap_or_default();
    stale.retain(|place| !places.contains(place));
    // Listed before they are copied, so that an installation that fails half way can be removed too.
    write_list(folder, places.iter().chain(&stale))?;
    for (source, place) in files {
        replace(source, &folder.join(place)).with_context(|| format!("cannot copy {}", source.display()))?;
    }
    // A class file left over from another version could stop the class library from compiling.
    stale.iter().try_for_each(|place| remove_with_empty_folders(folder, place))?;
    write_list(folder, places.iter())
}

/// Removes the listed files, and the folders that this leaves empty. False if there is no list.
pub fn remove(folder: &Path) -> Result<bool> {
    let Some(places) = listed(folder)? else { return Ok(false) };
    places.iter().try_for_each(|place| remove_with_empty_folders(folder, place))?;
    remove_with_empty_folders(folder, LIST.as_ref())?;
    Ok(true)
}

fn listed(folder: &Path) -> Result<Option<Vec<PathBuf>>> {
    let list = folder.join(LIST);
    let text = match fs::read_to_string(&list) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        text => text.with_context(|| format!("cannot read {}", list.display()))?,
    };
    let places: Vec<_> = text.lines().filter(|line| !line.is_empty()).map(PathBuf::from).collect();
    for place in &places {
        let is_inside = place.components().all(|part| matches!(part, Component::Normal(_)));
        ensure!(is_inside, "{} names {}, which is outside its folder", list.display(), place.display());
    }
    Ok(Some(places))
}

fn write_list<'a>(folder: &Path, places: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    fs::create_dir_all(folder)?;
    Ok(fs::write(folder.join(LIST), places.map(|place| format!("{}\n", place.display())).collect::<String>())?)
}

fn remove_with_empty_folders(folder: &Path, place: &Path) -> Result<()> {
    let file = folder.join(place);
    match fs::remove_file(&file) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        result => result.with_context(|| format!("cannot remove {}", file.display()))?,
    }
    for parent in file.ancestors().skip(1).take(place.components().count()) {
        let _stays_unless_empty = fs::remove_dir(parent);
    }
    Ok(())
}
