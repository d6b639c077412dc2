//! Building the plugins and the `vep` command for this machine.

use crate::Server;
use crate::checkout::{cargo, target_folder};
use crate::files::replace;
use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

/// Cargo picks the features of dependencies for all selected packages. With both, it builds the engine only once.
pub const PRODUCTS: [&str; 4] = ["--package", "vep-plugin", "--package", "vep-cli"];

/// Whether `VEP_PREBUILT` says that the caller has built the plugins and the `vep` command.
pub fn is_prebuilt() -> bool {
    std::env::var_os("VEP_PREBUILT").is_some()
}

/// Builds the plugin for a server, and stages it.
pub fn plugin(server: Server) -> io::Result<()> {
    plugin_among(&PRODUCTS, server)
}

/// The same, with the features that dependencies have when cargo builds these packages.
pub fn plugin_among(packages: &[&str], server: Server) -> io::Result<()> {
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

/// Where [`plugin`] leaves the plugin.
pub fn staged_path(server: Server) -> PathBuf {
    target_folder().join("stage").join(server.program()).join(plugin_name(server, std::env::consts::OS))
}

/// The name under which a server looks for the plugin. `system` is named as in [`std::env::consts::OS`].
pub fn plugin_name(server: Server, system: &str) -> String {
    let stem = if server == Server::Supernova { "VEP_supernova" } else { "VEP" };
    format!("{stem}.{}", if ["macos", "windows"].contains(&system) { "scx" } else { "so" })
}
