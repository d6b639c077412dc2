//! What an archive can be made for.

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Target {
    #[value(name = "x86_64-unknown-linux-gnu")]
    LinuxX64,
    #[value(name = "aarch64-unknown-linux-gnu")]
    LinuxArm64,
    #[value(name = "armv7-unknown-linux-gnueabihf")]
    LinuxArm32,
    #[value(name = "x86_64-pc-windows-gnu")]
    Windows,
    #[value(name = "universal2-apple-darwin")]
    Macos,
}

#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Linux,
    Windows,
    Macos,
}

/// One system on one processor, under the names that the tools have for it.
#[derive(Clone, Copy)]
pub struct Machine {
    pub system: System,
    pub triple: &'static str,
    /// Zig's flags. They hold the oldest glibc or macOS that the result runs on.
    pub zig: &'static str,
    /// Debian's name for the processor.
    pub architecture: &'static str,
}

impl Target {
    pub fn machines(self) -> Vec<Machine> {
        let machine = |triple, zig, architecture| Machine { system: self.system(), triple, zig, architecture };
        match self {
            Self::LinuxX64 => vec![machine("x86_64-unknown-linux-gnu", "-target x86_64-linux-gnu.2.28", "amd64")],
            Self::LinuxArm64 => vec![machine("aarch64-unknown-linux-gnu", "-target aarch64-linux-gnu.2.28", "arm64")],
            Self::LinuxArm32 => {
                let zig = "-target arm-linux-gnueabihf.2.28 -mcpu=generic+v7a+vfp3-d32+thumb2-neon";
                vec![machine("armv7-unknown-linux-gnueabihf", zig, "armhf")]
            }
            Self::Windows => vec![machine("x86_64-pc-windows-gnu", "-target x86_64-windows-gnu", "amd64")],
            Self::Macos => vec![
                machine("aarch64-apple-darwin", "-target aarch64-macos.11.0", "arm64"),
                machine("x86_64-apple-darwin", "-target x86_64-macos.11.0", "amd64"),
            ],
        }
    }

    pub fn system(self) -> System {
        match self {
            Self::LinuxX64 | Self::LinuxArm64 | Self::LinuxArm32 => System::Linux,
            Self::Windows => System::Windows,
            Self::Macos => System::Macos,
        }
    }

    /// As it stands in the archive's name.
    pub fn processor(self) -> &'static str {
        match self {
            Self::LinuxX64 | Self::Windows => "x86_64",
            Self::LinuxArm64 => "aarch64",
            Self::LinuxArm32 => "armv7",
            Self::Macos => "universal",
        }
    }
}

impl System {
    /// Every other Unix gets Linux's steps.
    pub fn this() -> Self {
        match std::env::consts::OS {
            "windows" => Self::Windows,
            "macos" => Self::Macos,
            _ => Self::Linux,
        }
    }

    /// As `std::env::consts::OS` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linux => "linux",
            Self::Windows => "windows",
            Self::Macos => "macos",
        }
    }
}
