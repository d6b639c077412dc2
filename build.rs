//! Tells the linker how the server treats a plugin.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let arguments: &[&str] = if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        // It would be named by its path in the build.
        &["-install_name", "@rpath/VEP.scx"]
    } else if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        // The server unloads its plugins while their units still run.
        &["-Wl,-z,nodelete"]
    } else {
        &[]
    };
    arguments.iter().for_each(|argument| println!("cargo::rustc-cdylib-link-arg={argument}"));
}
