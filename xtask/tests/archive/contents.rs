//! What the archive holds.

use crate::{binaries, in_extension, system, text_of};
use vep_harness::{files_under, plugin};

#[test]
fn it_holds_the_binaries_the_classes_the_help_and_the_head() {
    let language = plugin::language_files().into_iter().map(|(_, place)| in_extension("").join(place));
    let others = ["LICENSE", "README.md", "docs/installing.md", "data/kemar.sofa", "data/kemar.txt"].map(in_extension);
    let files = files_under(&in_extension(""));
    for file in binaries().into_iter().chain(language).chain(others) {
        assert!(files.contains(&file), "{file:?} is missing");
    }
    assert_eq!(text_of("installed-files.txt").lines().count(), files.len() - 1);
}

#[test]
fn its_steps_and_licences_are_those_of_its_system() {
    let (system, steps, licences) = (system(), text_of("INSTALL.txt"), text_of("THIRD-PARTY.txt"));
    assert_eq!(steps.contains("xattr -dr com.apple.quarantine"), system == "macos");
    assert_eq!(steps.contains("Unblock"), system == "windows");
    assert_eq!(steps.contains("libsndfile.so.1"), system == "linux");
    assert!(steps.contains("skUG") && licences.contains("rustfft v"));
    for words in ["LESSER GENERAL PUBLIC LICENSE", "Josh Coalson"] {
        assert_eq!(licences.contains(words), system != "linux", "{words}");
    }
    assert_eq!(licences.contains("MinGW-w64"), system == "windows");
}
