//! Building the plugin, and laying it out as SuperCollider expects it.

use crate::{Server, files_under};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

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

/// The plugin for a server, alone in its folder. The first call builds it, unless `VEP_PREBUILT` says that the caller
/// has done so.
pub fn binary(server: Server) -> &'static Path {
    static BUILT: [OnceLock<io::Result<()>>; 2] = [const { OnceLock::new() }; 2];
    static STAGED: [OnceLock<PathBuf>; 2] = [const { OnceLock::new() }; 2];
    let prebuilt = std::env::var_os("VEP_PREBUILT").is_some();
    if let Err(error) = BUILT[server as usize].get_or_init(|| if prebuilt { Ok(()) } else { build(server) }) {
        panic!("{error}");
    }
    STAGED[server as usize].get_or_init(|| staged_path(server))
}

/// Builds the plugin for a server, and stages it.
pub fn build(server: Server) -> io::Result<()> {
    // Both servers' builds write the same file, so nobody else may build until it is copied.
    fs::create_dir_all(target_folder())?;
    let lock = File::create(target_folder().join("stage.lock"))?;
    lock.lock()?;
    let mut command = cargo();
    command.args(["build", "--release", "--package", "vep-plugin"]);
    if server == Server::Supernova {
        command.args(["--features", "supernova"]);
    }
    if !command.status()?.success() {
        return Err(io::Error::other(format!("the plugin for {} does not build", server.program())));
    }
    stage(server)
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

/// Copies the classes, the help and the given plugin binaries into `folder`, which belongs in `Extensions`.
pub fn install(folder: &Path, binaries: &[&Path]) -> io::Result<()> {
    for (source, name) in [("sclang", "Classes"), ("HelpSource", "HelpSource")] {
        let (source, destination) = (project_folder().join(source), folder.join(name));
        // A class file left over from another version would stop the class library from compiling.
        if destination.exists() {
            fs::remove_dir_all(&destination)?;
        }
        for file in files_under(&source) {
            replace(&file, &destination.join(file.strip_prefix(&source).expect("the file was found there")))?;
        }
    }
    binaries
        .iter()
        .try_for_each(|file| replace(file, &folder.join("plugins").join(file.file_name().unwrap_or_default())))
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
