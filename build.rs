//! Tells the linker how the server treats a plugin.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The server unloads its plugins while their units still run.
    let is_unix = std::env::var_os("CARGO_CFG_UNIX").is_some();
    if is_unix && std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor != "apple") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
