//! Links libsndfile, which scsynth itself reads sound with. `VEP_SNDFILE` may name the folder that holds it.

use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=VEP_SNDFILE");
    if let Some(folder) = std::env::var_os("VEP_SNDFILE").map(PathBuf::from) {
        let kind = if folder.join("libsndfile.a").exists() { "static" } else { "dylib" };
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-link-lib={kind}=sndfile");
    } else if pkg_config::probe_library("sndfile").is_err() {
        // Without pkg-config the linker's own search path is the best guess.
        println!("cargo::rustc-link-lib=sndfile");
    }
}
