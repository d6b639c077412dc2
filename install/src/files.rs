//! Listing and copying files.

use crate::checkout::project_folder;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A file of the checkout or of the build, and its place in the extension's folder.
pub type Placed = (PathBuf, PathBuf);

/// The files of a folder of the checkout, placed under another name.
pub fn place_folder(source: &str, name: &str) -> Vec<Placed> {
    let source = project_folder().join(source);
    let place = |file: &Path| Path::new(name).join(file.strip_prefix(&source).expect("the file was found there"));
    files_under(&source).into_iter().map(|file| (file.clone(), place(&file))).collect()
}

/// A file, placed in a folder under its own name.
pub fn place_file(file: &Path, folder: &str) -> Placed {
    (file.into(), Path::new(folder).join(file.file_name().unwrap_or_default()))
}

/// Every file in a folder and below it, sorted. A missing folder has none.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if path.is_dir() { files.extend(files_under(&path)) } else { files.push(path) }
    }
    files.sort();
    files
}

/// Copies a file by way of a rename, since writing into a library that a server has loaded would crash it.
pub fn replace(source: &Path, destination: &Path) -> io::Result<()> {
    let folder = destination.parent().expect("a file lies in a folder");
    fs::create_dir_all(folder)?;
    let copy = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    fs::copy(source, &copy)?;
    Ok(copy.persist(destination)?)
}
