//! Dependencies point one way between the modules of a crate. Cargo sees to that between crates.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;
type Sources = BTreeMap<Module, String>;

const SOURCE_FOLDERS: [&str; 8] = [
    "acoustics/src",
    "cli/src",
    "engine/src",
    "memory/src",
    "responses/src",
    "samples/src",
    "sc-bindings/src",
    "space/src",
];

fn read_sources(folder: &Path, module: &[String], sources: &mut Sources) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let is_root = ["mod", "lib", "main"].contains(&name.as_str());
        let inner = if is_root { module.to_vec() } else { [module, &[name]].concat() };
        if inner.last().is_some_and(|name| name == "tests") {
            continue;
        } else if path.is_dir() {
            read_sources(&path, &inner, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            sources.insert(inner, code.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"));
        }
    }
}

/// Every path of two or more parts, with `a::{b, c}` taken as `a::b` and `a::c`.
fn paths(code: &str) -> Vec<Vec<String>> {
    let (mut found, mut prefixes, mut path) = (Vec::new(), Vec::<String>::new(), String::new());
    for character in code.chars() {
        if character.is_alphanumeric() || "_:".contains(character) {
            path.push(character);
        } else if character == '{' && path.ends_with("::") {
            prefixes.push(std::mem::take(&mut path));
        } else {
            let whole = prefixes.concat() + &path;
            if !std::mem::take(&mut path).is_empty() && whole.contains("::") {
                found.push(whole.split("::").map(String::from).collect());
            }
            prefixes.pop_if(|_| character == '}');
        }
    }
    found
}

/// The module that defines what `path` names, by way of any re-exports.
fn resolve(sources: &Sources, from: &Module, path: &[String]) -> Module {
    let mut module = from.clone();
    for (place, part) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(part)].concat();
        match part.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ if sources.contains_key(&child) => module = child,
            _ if place == 0 => return from.clone(),
            _ => {
                let is_import = |statement: &&str| statement.split_whitespace().take(3).any(|word| word == "use");
                let mut imports =
                    sources[&module].split(';').filter(is_import).flat_map(|text| paths(&format!("{text};")));
                let Some(import) = imports.find(|import| import.last() == Some(part)) else {
                    // An exported macro is named at the root, but stands elsewhere.
                    return if sources[&module].contains(part) { module } else { from.clone() };
                };
                let origin = resolve(sources, &module, &import);
                return if origin == module { from.clone() } else { origin };
            }
        }
    }
    module
}

/// A folder counts as one module to all that lie outside it.
fn modules_in_cycles(sources: &Sources) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (from, code) in sources {
        for to in paths(code).iter().map(|path| resolve(sources, from, path)).filter(|to| to != from) {
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            edges.insert([from, &to].map(|module| module[..module.len().min(shared + 1)].join("::")));
        }
    }
    let leads = |start: &String, end: &String| {
        let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(module) = open.pop() {
            open.extend(edges.iter().filter(|[from, to]| from == module && reached.insert(to)).map(|[_, to]| to));
        }
        reached.contains(end)
    };
    edges.iter().filter(|[from, to]| leads(to, from)).map(|[from, to]| format!("{from} -> {to}")).collect()
}

#[test]
fn no_modules_of_a_crate_import_each_other() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut faults = Vec::new();
    for folder in SOURCE_FOLDERS.into_iter().chain(["ugens"]) {
        let mut sources = Sources::new();
        read_sources(&project.join(folder), &[], &mut sources);
        faults.extend(modules_in_cycles(&sources).iter().map(|edge| format!("{folder}: {edge}")));
    }
    assert!(faults.is_empty(), "these imports form cycles:\n{}", faults.join("\n"));
}

#[test]
fn a_cycle_is_found_behind_a_re_export() {
    let sources = |second: &str| {
        let files = [("", "mod a; mod b; pub use a::A;"), ("a", "use crate::b::{B, C}; struct A;"), ("b", second)];
        Sources::from(files.map(|(name, code)| (name.split_terminator(' ').map(String::from).collect(), code.into())))
    };
    assert_eq!(modules_in_cycles(&sources("use crate::A; struct B;")), ["a -> b", "b -> a"]);
    assert!(modules_in_cycles(&sources("use std::fmt; struct B;")).is_empty());
}
