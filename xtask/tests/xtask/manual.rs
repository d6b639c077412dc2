//! The links and pictures of the README, docs/ and the help lead somewhere, and every page can be reached.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use vep_harness::{files_under, plugin};

fn in_project(path: &str) -> PathBuf {
    plugin::project_folder().join(path).canonicalize().unwrap()
}

fn pages(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut pages = files_under(&in_project(folder));
    pages.retain(|path| path.extension() == Some(extension.as_ref()));
    assert!(!pages.is_empty(), "{folder} has no .{extension} file");
    pages
}

/// The texts of a page that stand between two marks.
fn between(page: &Path, opening: &str, closing: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split(opening).skip(1).filter_map(|rest| Some(rest.split_once(closing)?.0.to_owned())).collect()
}

/// As GitHub makes them of the headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.trim().chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    between(page, "\n#", "\n").iter().map(|heading| anchor(heading.trim_start_matches('#'))).collect()
}

/// The files that a Markdown page links to, and the links that lead nowhere.
fn follow_links(page: &Path) -> (BTreeSet<PathBuf>, Vec<String>) {
    let (mut files, mut broken) = (BTreeSet::new(), Vec::new());
    for link in between(page, "](", ")").into_iter().filter(|link| !link.contains("://")) {
        let (name, anchor) = link.split_once('#').unwrap_or((&link, ""));
        let file = if name.is_empty() { page.to_owned() } else { page.with_file_name(name) };
        match file.canonicalize() {
            Ok(file) if anchor.is_empty() || anchors(&file).iter().any(|each| each == anchor) => _ = files.insert(file),
            _ => broken.push(format!("{}: {link}", page.display())),
        }
    }
    (files, broken)
}

#[test]
fn every_link_of_the_docs_leads_somewhere_and_the_readme_to_every_page() {
    let (readme, docs) = (in_project("README.md"), pages("docs", "md"));
    let broken = Vec::from_iter(docs.iter().chain([&readme]).flat_map(|page| follow_links(page).1));
    assert!(broken.is_empty(), "these links lead nowhere:\n{}", broken.join("\n"));
    let (linked, _) = follow_links(&readme);
    let missed = Vec::from_iter(docs.iter().filter(|page| !linked.contains(*page)));
    assert!(missed.is_empty(), "the README does not link to {missed:?}");
}

#[test]
fn a_link_to_a_missing_file_or_heading_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    fs::write(&page, "# Page\n\n## One `key`, two\n[a](#one-key-two) [b](page.md#three) [c](other.md)\n").unwrap();
    let (files, broken) = follow_links(&page);
    assert!(files.len() == 1 && broken.len() == 2 && broken[0].ends_with("#three"), "{broken:?}");
}

#[test]
fn the_start_page_leads_to_every_page_of_the_help() {
    // Each of these is reached from a page that is listed, or only keeps an old link alive.
    const UNLISTED: [&str; 5] = ["VEPInputError", "VEPResource", "VEPUGen", "VEP-Installation", "VEP-Overview"];
    let links = between(&in_project("HelpSource/Guides/VEP-Overview.schelp"), "link::", "::");
    let listed = BTreeSet::from_iter(links.iter().filter_map(|link| link.split(['/', '#']).nth(1)).chain(UNLISTED));
    let mut missed = pages("HelpSource", "schelp");
    missed.retain(|page| !listed.contains(&*page.file_stem().unwrap().to_string_lossy()));
    assert!(missed.is_empty(), "the start page does not link to {missed:?}");
}

#[test]
fn the_help_and_the_readme_show_every_picture_and_those_take_less_than_a_megabyte() {
    let pictures = BTreeSet::from_iter(pages("HelpSource/Pictures", "png"));
    let mut shown = BTreeSet::new();
    for page in pages("HelpSource", "schelp") {
        for image in between(&page, "image::", "::") {
            let file = page.with_file_name(image.split('#').next().unwrap());
            shown.insert(file.canonicalize().unwrap_or(file));
        }
    }
    assert_eq!(shown, pictures);
    assert!(follow_links(&in_project("README.md")).0.is_superset(&pictures), "the README lacks a picture");
    let bytes: u64 = pictures.iter().map(|path| fs::metadata(path).unwrap().len()).sum();
    assert!(bytes < 1_000_000, "the pictures take {bytes} bytes");
}
