//! Where SuperCollider and the shell look for things.

use anyhow::{Context, Result};
use std::env;
use std::path::PathBuf;

/// As sclang's `Platform.userExtensionDir`.
pub fn user_extensions() -> Result<PathBuf> {
    Ok(supercollider_folder("XDG_DATA_HOME", ".local/share")?.join("Extensions"))
}

/// Where `cargo install` makes its folder `bin`, which is on the path of whoever has Rust.
pub fn cargo_root() -> Result<PathBuf> {
    named("CARGO_INSTALL_ROOT").map_or_else(|| named_or_in_home("CARGO_HOME", ".cargo"), Ok)
}

/// A checkout of VEP whose classes sclang compiles already, as it does those of a quark.
pub fn quark() -> Option<PathBuf> {
    let configuration = supercollider_folder("XDG_CONFIG_HOME", ".config").ok()?.join("sclang_conf.yaml");
    let home = env::home_dir()?;
    include_paths(&std::fs::read_to_string(configuration).ok()?)
        .into_iter()
        .map(|path| path.strip_prefix("~/").map_or_else(|| path.into(), |rest| home.join(rest)))
        .find(|folder| ["sclang/VEPServer.sc", "VEPServer.sc"].iter().any(|file| folder.join(file).is_file()))
}

/// The folder of the plugins that come with SuperCollider.
pub fn stock_plugins() -> Option<PathBuf> {
    const USUAL: [&str; 4] = [
        "/usr/lib/SuperCollider/plugins",
        "/usr/lib64/SuperCollider/plugins",
        "/usr/local/lib/SuperCollider/plugins",
        "/Applications/SuperCollider.app/Contents/Resources/plugins",
    ];
    USUAL.iter().map(PathBuf::from).find(|folder| folder.is_dir())
}

/// libmysofa's copy of MIT's KEMAR set, or the one that `VEP_KEMAR` names.
pub(crate) fn kemar() -> Option<PathBuf> {
    let under = |prefix| PathBuf::from(format!("{prefix}/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"));
    let usual = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"].map(under);
    named("VEP_KEMAR").or_else(|| usual.into_iter().find(|file| file.is_file()))
}

fn supercollider_folder(variable: &str, default: &str) -> Result<PathBuf> {
    let (variable, default) = match env::consts::OS {
        "macos" => (variable, "Library/Application Support"),
        "windows" => ("LOCALAPPDATA", "AppData/Local"),
        _ => (variable, default),
    };
    Ok(named_or_in_home(variable, default)?.join("SuperCollider"))
}

fn named_or_in_home(variable: &str, default: &str) -> Result<PathBuf> {
    let folder = named(variable).or_else(|| Some(env::home_dir()?.join(default)));
    folder.context("there is no home folder; name a folder with --dir")
}

fn named(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The list `includePaths`, in either of YAML's two forms.
fn include_paths(yaml: &str) -> Vec<&str> {
    let mut lines = yaml.lines().skip_while(|line| !line.starts_with("includePaths:"));
    let first = lines.next().and_then(|line| line.strip_prefix("includePaths:"));
    let rest = lines.take_while(|line| !line.starts_with(char::is_alphabetic));
    let items = first.into_iter().chain(rest).map(str::trim).flat_map(|line| match line.strip_prefix('-') {
        Some(item) => vec![item],
        None if line.starts_with('#') => vec![],
        None => line.split(['[', ',', ']']).collect(),
    });
    items.map(|item| item.trim().trim_matches(['"', '\''])).filter(|item| !item.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::include_paths;

    #[test]
    fn include_paths_are_read_as_sclang_and_people_write_them() {
        let stored = "includePaths:\n    -   /a b/VEP\n    -   \"/c: d\"\nexcludePaths:\n    -   /e\n";
        assert_eq!(include_paths(stored), ["/a b/VEP", "/c: d"]);
        assert_eq!(include_paths("includePaths:\r\n# - /old\r\n- '~/VEP'\r\n"), ["~/VEP"]);
        assert_eq!(include_paths("excludePaths: [/e]\nincludePaths: [/a, \"/b\"]"), ["/a", "/b"]);
        assert!(include_paths("includePaths:\n    []\nexcludePaths:\n    -   /e\n").is_empty());
    }
}
