//! The plugin under test, and small plugins that tests bring.

use crate::Server;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use vep_install::build::plugin_among;

pub use vep_install::build::{PRODUCTS, command, is_prebuilt, plugin as build, stage, staged_path};
pub use vep_install::checkout::{cargo, project_folder, target_folder};
pub use vep_install::extension::language_files;
pub use vep_install::files::{Placed, place_file, place_folder, replace};

/// The plugin for a server, alone in its folder. The first call builds it, unless it [`is_prebuilt`].
pub fn binary(server: Server) -> &'static Path {
    static BUILT: [OnceLock<io::Result<()>>; 2] = [const { OnceLock::new() }; 2];
    static STAGED: [OnceLock<PathBuf>; 2] = [const { OnceLock::new() }; 2];
    // Selected alone, it shares its dependencies with `cargo test --package vep-plugin`.
    let build = || if is_prebuilt() { Ok(()) } else { plugin_among(&["--package", "vep-plugin"], server) };
    if let Err(error) = BUILT[server as usize].get_or_init(build) {
        panic!("{error}");
    }
    STAGED[server as usize].get_or_init(|| staged_path(server))
}

/// Copies the classes, the help and the given plugin binaries into a test's `folder`, which belongs in `Extensions`.
pub fn install(folder: &Path, binaries: &[&Path]) -> io::Result<()> {
    let mut files = language_files().into_iter().chain(binaries.iter().map(|file| place_file(file, "plugins")));
    files.try_for_each(|(source, place)| replace(&source, &folder.join(place)))
}

/// Compiles one C or C++ file into `folder` as a shared library, with SuperCollider's headers at hand: a plugin for
/// [`Options::plugins`](crate::Options::plugins), or a library to preload.
pub fn compile(source: &Path, folder: &Path) -> PathBuf {
    let library = folder.join(source.file_name().expect("the source is a file")).with_extension("so");
    let headers = PathBuf::from(std::env::var_os("SC_PATH").unwrap_or_else(|| "/usr".into()));
    let mut command = Command::new(if source.extension() == Some("c".as_ref()) { "cc" } else { "c++" });
    for part in ["plugin_interface", "common"] {
        for root in [headers.join("include/SuperCollider"), headers.join("include"), headers.clone()] {
            command.arg("-I").arg(root.join(part));
        }
    }
    command.args(["-O2", "-shared", "-fPIC", "-o"]).args([&library, source]).arg("-ldl");
    let output = command.output().expect("a C compiler is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    library
}

pub(crate) fn stock_folder() -> PathBuf {
    let named = std::env::var_os("VEP_STOCK_PLUGINS").map(PathBuf::from);
    let folder = named.or_else(vep_install::folders::stock_plugins);
    folder.expect("SuperCollider's own plugins are in none of the usual places: set VEP_STOCK_PLUGINS to their folder")
}
