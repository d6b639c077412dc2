//! Building the plugin, and laying it out as SuperCollider expects it.

use crate::{Server, files_under};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Cargo picks the features of dependencies for all selected packages. With both, it builds the engine only once.
pub const PRODUCTS: [&str; 4] = ["--package", "vep-plugin", "--package", "vep-cli"];

/// The root of the checkout.
pub fn project_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the harness lies in the workspace")
}

/// Where cargo puts what it builds.
pub fn target_folder() -> PathBuf {
    project_folder().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// A cargo command in the checkout.
pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(project_folder());
    command
}

/// Whether `VEP_PREBUILT` says that the caller has built the plugins and the `vep` command.
pub fn is_prebuilt() -> bool {
    std::env::var_os("VEP_PREBUILT").is_some()
}

/// The plugin for a server, alone in its folder. The first call builds it, unless it [`is_prebuilt`].
pub fn binary(server: Server) -> &'static Path {
    static BUILT: [OnceLock<io::Result<()>>; 2] = [const { OnceLock::new() }; 2];
    static STAGED: [OnceLock<PathBuf>; 2] = [const { OnceLock::new() }; 2];
    // Selected alone, it shares its dependencies with `cargo test --package vep-plugin`.
    let build = || if is_prebuilt() { Ok(()) } else { build_among(&["--package", "vep-plugin"], server) };
    if let Err(error) = BUILT[server as usize].get_or_init(build) {
        panic!("{error}");
    }
    STAGED[server as usize].get_or_init(|| staged_path(server))
}

/// Builds the plugin for a server, and stages it.
pub fn build(server: Server) -> io::Result<()> {
    build_among(&PRODUCTS, server)
}

fn build_among(packages: &[&str], server: Server) -> io::Result<()> {
    // Both servers' builds write the same file, so nobody else may build until it is copied.
    fs::create_dir_all(target_folder())?;
    let lock = File::create(target_folder().join("stage.lock"))?;
    lock.lock()?;
    let mut command = cargo();
    command.args(["build", "--release", "--lib"]).args(packages);
    if server == Server::Supernova {
        command.args(["--features", "supernova"]);
    }
    if !command.status()?.success() {
        return Err(io::Error::other(format!("the plugin for {} does not build", server.program())));
    }
    stage(server)
}

/// The `vep` command. The first call builds it, unless it [`is_prebuilt`].
pub fn command() -> io::Result<PathBuf> {
    static IS_BUILT: OnceLock<bool> = OnceLock::new();
    let build = || cargo().args(["build", "--release", "--bin", "vep"]).args(PRODUCTS).status();
    if !IS_BUILT.get_or_init(|| is_prebuilt() || build().is_ok_and(|status| status.success())) {
        return Err(io::Error::other("the vep command does not build"));
    }
    Ok(target_folder().join("release/vep").with_extension(std::env::consts::EXE_EXTENSION))
}

/// Sets the library that cargo built last aside, as the plugin for `server`.
pub fn stage(server: Server) -> io::Result<()> {
    use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
    replace(&target_folder().join(format!("release/{DLL_PREFIX}vep_plugin{DLL_SUFFIX}")), &staged_path(server))
}

/// Where [`build`] leaves the plugin.
pub fn staged_path(server: Server) -> PathBuf {
    let stem = if server == Server::Supernova { "VEP_supernova" } else { "VEP" };
    let extension = if cfg!(any(target_os = "macos", windows)) { "scx" } else { "so" };
    target_folder().join("stage").join(server.program()).join(stem).with_extension(extension)
}

/// A file of the checkout or of the build, and its place in the extension's folder.
pub type Placed = (PathBuf, PathBuf);

/// The files of a folder of the checkout, placed under another name.
pub fn place_folder(source: &str, name: &str) -> Vec<Placed> {
    let source = project_folder().join(source);
    let place = |file: &Path| Path::new(name).join(file.strip_prefix(&source).expect("the file was found there"));
    files_under(&source).into_iter().map(|file| (file.clone(), place(&file))).collect()
}

pub fn place_file(file: &Path, folder: &str) -> Placed {
    (file.into(), Path::new(folder).join(file.file_name().unwrap_or_default()))
}

/// The classes and the help.
pub fn language_files() -> Vec<Placed> {
    [place_folder("sclang", "Classes"), place_folder("HelpSource", "HelpSource")].concat()
}

/// Copies the classes, the help and the given plugin binaries into a test's `folder`, which belongs in `Extensions`.
pub fn install(folder: &Path, binaries: &[&Path]) -> io::Result<()> {
    let mut files = language_files().into_iter().chain(binaries.iter().map(|file| place_file(file, "plugins")));
    files.try_for_each(|(source, place)| replace(&source, &folder.join(place)))
}

/// Copies a file by way of a rename, since writing into a library that a server has loaded would crash it.
pub fn replace(source: &Path, destination: &Path) -> io::Result<()> {
    let folder = destination.parent().expect("a file lies in a folder");
    fs::create_dir_all(folder)?;
    let copy = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    fs::copy(source, &copy)?;
    Ok(copy.persist(destination)?)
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

/// The folder of the plugins that come with SuperCollider.
pub(crate) fn stock_folder() -> PathBuf {
    const USUAL: [&str; 4] = [
        "/usr/lib/SuperCollider/plugins",
        "/usr/lib64/SuperCollider/plugins",
        "/usr/local/lib/SuperCollider/plugins",
        "/Applications/SuperCollider.app/Contents/Resources/plugins",
    ];
    let named = std::env::var_os("VEP_STOCK_PLUGINS").map(PathBuf::from);
    let folder = named.or_else(|| USUAL.iter().map(PathBuf::from).find(|folder| folder.is_dir()));
    folder.expect("SuperCollider's own plugins are in none of the usual places: set VEP_STOCK_PLUGINS to their folder")
}
