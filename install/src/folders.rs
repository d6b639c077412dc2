//! Where SuperCollider and the shell look for things.

use anyhow::{Context, Result};
use std::cmp::Reverse;
use std::env;
use std::path::{Path, PathBuf};

const DATA_FOLDER: &str = ".local/share";

/// As sclang's `Platform.userExtensionDir`.
pub fn user_extensions() -> Result<PathBuf> {
    Ok(supercollider_folder("XDG_DATA_HOME", DATA_FOLDER)?.join("Extensions"))
}

/// The same for a user with this home folder, and no variable that moves it.
pub fn extensions_in_home(home: &Path) -> PathBuf {
    home.join(on_this_system("", DATA_FOLDER).1).join("SuperCollider/Extensions")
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
    let shared = ["/usr/lib", "/usr/lib64", "/usr/local/lib"].map(|prefix| Path::new(prefix).join("SuperCollider"));
    program_folders().into_iter().chain(shared).map(|folder| folder.join("plugins")).find(|folder| folder.is_dir())
}

/// A program on the path, or else where SuperCollider's installers put theirs. The bare name if it is in neither.
pub fn program(name: &str) -> PathBuf {
    find_program(name).unwrap_or_else(|| name.into())
}

/// The same, or `None`.
pub fn find_program(name: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&path).chain(program_folders()).map(|folder| folder.join(&file)).find(|file| file.is_file())
}

fn program_folders() -> Vec<PathBuf> {
    let own_applications = env::home_dir().map(|home| home.join("Applications"));
    program_folders_under([Some("/Applications".into()), own_applications, named("ProgramFiles")].into_iter().flatten())
}

/// The newest version comes first. Windows' installer makes a folder for each, such as `SuperCollider-3.14.1`.
fn program_folders_under(roots: impl Iterator<Item = PathBuf>) -> Vec<PathBuf> {
    let entries = roots.flat_map(|root| std::fs::read_dir(root).into_iter().flatten().flatten());
    let mut found = Vec::from_iter(entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let version = name.strip_prefix("SuperCollider")?.split(['-', '.', ' ']).filter_map(|part| part.parse().ok());
        Some((Reverse(version.collect::<Vec<u32>>()), entry.path()))
    }));
    found.sort();
    let inside = ["", "Contents/MacOS", "Contents/Resources"];
    let folders = found.into_iter().flat_map(|(_, folder)| [folder.join("SuperCollider.app"), folder]);
    folders.flat_map(|folder| inside.map(|part| folder.join(part))).filter(|folder| folder.is_dir()).collect()
}

/// libmysofa's copy of MIT's KEMAR set, or the one that `VEP_KEMAR` names.
pub(crate) fn kemar() -> Option<PathBuf> {
    let under = |prefix| PathBuf::from(format!("{prefix}/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"));
    let usual = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"].map(under);
    named("VEP_KEMAR").or_else(|| usual.into_iter().find(|file| file.is_file()))
}

fn supercollider_folder(variable: &str, default: &str) -> Result<PathBuf> {
    let (variable, default) = on_this_system(variable, default);
    Ok(named_or_in_home(variable, default)?.join("SuperCollider"))
}

/// What stands for one of Linux's variables, and for its default in the home folder.
fn on_this_system<'a>(variable: &'a str, default: &'a str) -> (&'a str, &'a str) {
    match env::consts::OS {
        "macos" => (variable, "Library/Application Support"),
        "windows" => ("LOCALAPPDATA", "AppData/Local"),
        _ => (variable, default),
    }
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
    use super::{include_paths, program_folders_under};

    #[test]
    fn the_programs_are_found_where_the_installers_put_them() {
        let first_with = |files: &[&str], name: &str| {
            let root = tempfile::tempdir().unwrap();
            files.iter().for_each(|file| std::fs::create_dir_all(root.path().join(file)).unwrap());
            let folders = program_folders_under([root.path().to_owned()].into_iter());
            let found = folders.iter().map(|folder| folder.join(name)).find(|file| file.exists());
            files.iter().position(|file| found == Some(root.path().join(file)))
        };
        let windows = ["SuperCollider-3.9.3/sclang.exe", "SuperCollider-3.14.1/sclang.exe", "Other/sclang.exe"];
        assert_eq!(first_with(&windows, "sclang.exe"), Some(1));
        let macos = ["SuperCollider.app/Contents/MacOS/sclang", "SuperCollider.app/Contents/Resources/scsynth"];
        assert_eq!([first_with(&macos, "sclang"), first_with(&macos, "scsynth")], [Some(0), Some(1)]);
        assert_eq!(first_with(&["SuperCollider/SuperCollider.app/Contents/MacOS/sclang"], "sclang"), Some(0));
        assert_eq!(first_with(&["Other/sclang"], "sclang"), None);
    }

    #[test]
    fn include_paths_are_read_as_sclang_and_people_write_them() {
        let stored = "includePaths:\n    -   /a b/VEP\n    -   \"/c: d\"\nexcludePaths:\n    -   /e\n";
        assert_eq!(include_paths(stored), ["/a b/VEP", "/c: d"]);
        assert_eq!(include_paths("includePaths:\r\n# - /old\r\n- '~/VEP'\r\n"), ["~/VEP"]);
        assert_eq!(include_paths("excludePaths: [/e]\nincludePaths: [/a, \"/b\"]"), ["/a", "/b"]);
        assert!(include_paths("includePaths:\n    []\nexcludePaths:\n    -   /e\n").is_empty());
    }
}
