//! Finds SuperCollider's headers, generates the bindings and compiles the shim.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

/// That of SuperCollider 3.13 and 3.14.
const API_VERSION: &str = "3";
const TABLE_HEADER: &str = "plugin_interface/SC_InterfaceTable.h";

fn main() {
    if let Err(cause) = build() {
        eprintln!("{cause}");
        process::exit(1);
    }
}

fn build() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=SC_PATH");
    println!("cargo::rerun-if-changed=shim");
    let headers = find_headers()?;
    check_api_version(&headers.join(TABLE_HEADER))?;
    let mut flags = ["plugin_interface", "common"].map(|part| format!("-I{}", headers.join(part).display())).to_vec();
    if env::var_os("CARGO_FEATURE_SUPERNOVA").is_some() {
        flags.push("-DSUPERNOVA".into());
    }
    bindgen::builder()
        .header("shim/shim.h")
        .clang_args(["-xc++", "-std=c++17"])
        .clang_args(&flags)
        .allowlist_function("shim_.*")
        .allowlist_type("Node|Wire|sc_msg_iter")
        .allowlist_var("sc_api_version|calc_.*|kUnitDef_.*")
        .opaque_type("std::.*|rw_spinlock|RGen|FifoMsg|SCFFT_Allocator")
        .ignore_methods()
        .generate_comments(false)
        .generate()?
        .write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("bindings.rs"))?;
    let mut shim = cc::Build::new();
    shim.cpp(true).std("c++17").warnings(false).file("shim/shim.cpp");
    flags.iter().fold(&mut shim, |shim, flag| shim.flag(flag)).try_compile("sc_shim")?;
    Ok(())
}

/// `SC_PATH` may be a source tree, an installation prefix or the folder of the headers itself.
fn find_headers() -> Result<PathBuf, String> {
    let roots = match env::var_os("SC_PATH") {
        Some(root) => vec![PathBuf::from(root)],
        None => ["/usr", "/usr/local", "/opt/homebrew"].map(PathBuf::from).to_vec(),
    };
    let mut folders =
        roots.iter().flat_map(|root| ["include/SuperCollider", "include", ""].map(|part| root.join(part)));
    folders.find(|folder| folder.join(TABLE_HEADER).is_file()).ok_or_else(|| {
        format!(
            "SuperCollider's plugin headers are not under {roots:?}. Install them (supercollider-dev on Debian and \
             Ubuntu), or set SC_PATH to a copy of SuperCollider's source."
        )
    })
}

fn check_api_version(header: &Path) -> Result<(), String> {
    println!("cargo::rerun-if-changed={}", header.display());
    let text = fs::read_to_string(header).map_err(|error| format!("{}: {error}", header.display()))?;
    let version = text.split_once("sc_api_version =").and_then(|(_, rest)| rest.split_once(';'));
    match version.map_or("unknown", |(version, _)| version.trim()) {
        API_VERSION => Ok(()),
        other => Err(format!(
            "{} has plugin API version {other}, but only version {API_VERSION} is supported. Set SC_PATH to the \
             source of SuperCollider 3.13 or 3.14.",
            header.display()
        )),
    }
}
