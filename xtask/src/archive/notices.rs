//! The licences of the crates that are linked into the binaries. Most ask that their text goes with every copy.

use crate::shell::printed;
use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use vep_install::build::PRODUCTS;
use vep_install::checkout::cargo;

pub fn text(triples: &[&str]) -> Result<String> {
    let for_each = |flag| triples.iter().flat_map(move |&triple| [flag, triple]);
    let tree = ["tree", "--edges", "normal,no-proc-macro", "--prefix", "none"];
    let linked = printed(cargo().args(tree).args(PRODUCTS).args(for_each("--target")))?;
    let metadata = printed(cargo().args(["metadata", "--format-version", "1"]).args(for_each("--filter-platform")))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut notices =
        String::from("The binaries contain Rust's standard library (MIT OR Apache-2.0) and these crates.\n\n");
    let mut crates_by_text = BTreeMap::<String, Vec<String>>::new();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.lines().any(|line| line.trim_end_matches(" (*)") == name) {
            continue;
        }
        writeln!(notices, "{name}: {}, {}", field("license"), field("repository"))?;
        for entry in fs::read_dir(Path::new(field("manifest_path")).with_file_name(""))? {
            let path = entry?.path();
            let file = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
            if path.is_file() && ["LICEN", "COPYING", "COPYRIGHT", "NOTICE"].iter().any(|start| file.starts_with(start))
            {
                let text = String::from_utf8_lossy(&fs::read(&path)?).trim().to_owned();
                crates_by_text.entry(text).or_default().push(name.clone());
            }
        }
    }
    for (text, crates) in crates_by_text {
        write!(notices, "\n======== {}\n\n{text}\n", crates.join(", "))?;
    }
    Ok(notices)
}
