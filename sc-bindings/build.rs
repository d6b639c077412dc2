//! Finds SuperCollider's headers, generates the bindings and compiles the shim.

mod headers;

use headers::TABLE_HEADER;
use std::path::PathBuf;
use std::{env, process};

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
    println!("cargo::rerun-if-changed={}", headers.join(TABLE_HEADER).display());
    headers::check_version(&headers)?;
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
    if env::var_os("CARGO_CFG_WINDOWS").is_some() && env::var("CARGO_CFG_TARGET_ENV")? == "gnu" {
        // Windows has no copy of MinGW's runtime. With clang, the shim needs none.
        shim.cpp_link_stdlib(None).flag("-fms-extensions");
        if !shim.get_compiler().is_like_clang() {
            println!("cargo::rustc-link-lib=static:-bundle=stdc++");
        }
    }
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
             Ubuntu), or set SC_PATH to the source of SuperCollider 3.13 or 3.14."
        )
    })
}
