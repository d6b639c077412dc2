//! What to do on macOS and Windows about a missing package. Nothing is installed there unasked.

const HEADERS: &str = "git clone --depth 1 --branch Version-3.14.1 https://github.com/supercollider/supercollider\n    \
    and set SC_PATH to that folder, which holds SuperCollider's headers";

pub enum Remedy {
    /// Whoever has Rust has this too, or the system does without it.
    Unneeded,
    /// The chore cannot go on before this is done.
    Required(&'static str),
    Unknown,
}

/// `package` is Debian's name, and `system` is named as in [`std::env::consts::OS`].
pub fn remedy(package: &str, system: &str) -> Remedy {
    Remedy::Required(match (system, package) {
        ("macos" | "windows", "supercollider-dev") => HEADERS,
        ("macos", "g++") => "xcode-select --install",
        ("macos", "pkg-config") => "brew install pkgconf",
        ("macos", "libsndfile1-dev") => "brew install libsndfile",
        ("macos", "supercollider-server" | "supercollider-language") => "brew install --cask supercollider",
        ("windows", "libclang-dev") => "winget install LLVM.LLVM",
        ("windows", "libsndfile1-dev") => {
            "unpack the win64 archive of https://github.com/libsndfile/libsndfile/releases,\n    \
             set VEP_SNDFILE to its folder lib, and add its folder bin to PATH"
        }
        ("windows", "supercollider-server" | "supercollider-language") => "winget install SuperCollider.SuperCollider",
        // `install` says more about the head.
        ("macos" | "windows", "libmysofa1") | ("macos", "libclang-dev") | ("windows", "g++" | "pkg-config") => {
            return Remedy::Unneeded;
        }
        _ => return Remedy::Unknown,
    })
}
