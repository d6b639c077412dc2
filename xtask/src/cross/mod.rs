//! Building for other systems on Debian 12, and running there under emulation. docs/porting.md has the overview.

mod debian;
mod emulator;
mod sndfile;
mod store;
mod target;
mod toolchain;
mod windows;

pub use emulator::Emulator;
pub use store::folder;
pub use target::{System, Target};
pub use toolchain::{Profile, Toolchain, binaries};

use anyhow::{Context, Result};

/// The licences of the C libraries in a system's binaries.
pub fn notices(system: System) -> Result<String> {
    const MINGW: &str = "/usr/share/doc/mingw-w64-common/copyright";
    Ok(match system {
        System::Linux => String::new(),
        System::Macos => sndfile::notices()?,
        System::Windows => {
            let runtime = std::fs::read_to_string(MINGW).context(MINGW)?;
            format!("{}\n======== MinGW-w64's runtime\n\n{runtime}", sndfile::notices()?)
        }
    })
}
