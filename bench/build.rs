//! Compiles the bridges to the C and C++ peers.

fn main() {
    println!("cargo::rerun-if-changed=src/subjects/zita.cpp");
    cc::Build::new().cpp(true).std("c++17").file("src/subjects/zita.cpp").compile("zita_shim");
    println!("cargo::rustc-link-lib=zita-convolver");
}
