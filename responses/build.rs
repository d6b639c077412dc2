//! Links libsndfile, which scsynth itself reads sound with.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if pkg_config::probe_library("sndfile").is_err() {
        // Without pkg-config the linker's own search path is the best guess.
        println!("cargo::rustc-link-lib=sndfile");
    }
}
