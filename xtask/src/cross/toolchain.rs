//! Compilers, linker and standard library for one machine, and the binaries that they make.

use super::store::{self, quoted, script};
use super::target::{Machine, System, Target};
use super::{debian, sndfile};
use crate::packages;
use crate::shell::{printed, run};
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::Server;
use vep_install::build::{PRODUCTS, plugin_name};
use vep_install::checkout::{cargo, project_folder};
use vep_install::files::{Placed, place_file, replace};

const ZIG_VERSION: &str = "0.14.1";
/// It must be as new as the headers in that Zig.
const LIBCLANG: &str = "/usr/lib/llvm-19/lib/libclang-19.so.1";
/// The crates that a trial optimises.
const TRIAL_OPTIMISED: [&str; 3] = ["miniz_oxide", "vep-engine", "vep-space"];

/// How much is optimised.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Release,
    /// Only what the tests would otherwise wait for.
    Trial,
}

impl Profile {
    fn name(self) -> &'static str {
        if self == Self::Release { "release" } else { "trial" }
    }
}

/// Each fits only the compiler that it comes with.
#[derive(PartialEq)]
enum StandardLibrary {
    Rustup,
    /// Debian's, for another processor, in this folder.
    Unpacked(PathBuf),
    /// Built from Debian's source along with the crates.
    Source,
}

pub struct Toolchain {
    pub machine: Machine,
    profile: Profile,
    /// A folder with the library to link against.
    pub sndfile: PathBuf,
    standard_library: StandardLibrary,
    variables: Vec<(String, OsString)>,
}

/// Builds the plugins and the command for a target.
pub fn binaries(target: Target, profile: Profile) -> Result<Vec<Placed>> {
    let machines = target.machines().into_iter();
    let mut builds = machines.map(|machine| Toolchain::new(machine, profile)?.build()).collect::<Result<Vec<_>>>()?;
    let mut files = builds.remove(0);
    for other in builds {
        for ((file, place), (other_file, _)) in files.iter_mut().zip(other) {
            let both = store::folder().join("universal").join(place);
            fs::create_dir_all(both.parent().context("a file lies in a folder")?)?;
            run(Command::new("llvm-lipo-14").arg("-create").args([&*file, &other_file]).arg("-output").arg(&both))?;
            *file = both;
        }
    }
    Ok(files)
}

impl Toolchain {
    /// Installs, fetches and builds what is missing.
    pub fn new(machine: Machine, profile: Profile) -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "--target needs Debian 12; without it, the chore is done for this machine");
        let has_rustup_target = rustc_folder(&["--target", machine.triple, "--print", "target-libdir"])?.is_dir();
        packages::ensure(&[
            packages::CROSS,
            if has_rustup_target { &[] } else { packages::DEBIAN_RUST },
            if machine.system == System::Windows { packages::MINGW } else { &[] },
        ])?;
        let standard_library = match machine.system {
            _ if has_rustup_target => StandardLibrary::Rustup,
            System::Linux => {
                StandardLibrary::Unpacked(debian::as_installed("libstd-rust-web-dev", machine.architecture)?)
            }
            _ => StandardLibrary::Source,
        };
        let tools = store::folder().join("tools").join(machine.triple);
        let zig = store::python_package("ziglang", ZIG_VERSION)?.join("ziglang");
        let zig_script = |language: &str, flags: &str| {
            let (cache, program) = (quoted(store::folder().join("zig-cache")), quoted(zig.join("zig")));
            let caches = format!("export ZIG_GLOBAL_CACHE_DIR={cache} ZIG_LOCAL_CACHE_DIR={cache}");
            script(tools.join(language), &format!("{caches}\nexec {program} {language} {flags} -O2 -g0 \"$@\""))
        };
        // Only linking depends on the version of glibc, and Zig's preprocessor refuses it.
        let (cc, cxx) = (zig_script("cc", machine.zig)?, zig_script("c++", &machine.zig.replace(".2.28", ""))?);
        let bindgen_flags = header_flags(&cxx)?;
        let (mut variables, is_optimised) = (Vec::new(), profile == Profile::Release);
        let (linker, sndfile) = match machine.system {
            System::Linux => {
                let root = debian::root(machine.architecture)?;
                let body = format!("cc={} root={}\n{}", quoted(cc), quoted(&root), include_str!("link-linux.sh"));
                (script(tools.join("linker"), &body)?, shared_sndfile(machine, &root)?)
            }
            System::Windows => {
                let linker = script(tools.join("linker"), &format!("exec {MINGW}gcc-posix \"$@\" -s"))?;
                (linker, sndfile::build(machine.triple, format!("{MINGW}gcc-posix").as_ref(), is_optimised)?)
            }
            System::Macos => {
                variables.push(("SDKROOT".into(), macos_libraries(&zig)?.into()));
                (macos_linker(&tools)?, sndfile::build(machine.triple, &cc, is_optimised)?)
            }
        };
        let triple = machine.triple.replace('-', "_");
        variables.extend([
            (format!("CARGO_TARGET_{}_LINKER", triple.to_uppercase()), linker.into()),
            (format!("CXX_{triple}"), cxx.into()),
            (format!("AR_{triple}"), "llvm-ar".into()),
            (format!("BINDGEN_EXTRA_CLANG_ARGS_{triple}"), bindgen_flags.into()),
            ("VEP_SNDFILE".into(), sndfile.clone().into()),
        ]);
        Ok(Self { machine, profile, sndfile, standard_library, variables })
    }

    /// A cargo command for the machine.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let is_rustups = self.standard_library == StandardLibrary::Rustup;
        let mut command = if is_rustups { cargo() } else { Command::new("/usr/bin/cargo") };
        if !is_rustups {
            command.env("RUSTC", "/usr/bin/rustc").env_remove("LD_LIBRARY_PATH").env_remove("CARGO");
        }
        command.current_dir(project_folder()).args([subcommand, "--target", self.machine.triple]);
        command.args(["--profile", self.profile.name()]).env("CARGO_TARGET_DIR", store::folder());
        if self.profile == Profile::Trial {
            command.args(self.trial_settings().iter().flat_map(|setting| ["--config", setting]));
            // The products and each test then share their dependencies.
            command.arg("-Zfeature-unification").env("RUSTC_BOOTSTRAP", "1");
        }
        // Panic messages name source files.
        let cargo_home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".cargo"));
        let remaps = [(cargo_home, "cargo"), (store::folder(), "target")];
        let mut flags =
            remaps.map(|(folder, name)| format!("--remap-path-prefix={}={name}", folder.display())).to_vec();
        match &self.standard_library {
            StandardLibrary::Rustup => {}
            StandardLibrary::Unpacked(root) => flags.push(format!("--sysroot={}/usr", root.display())),
            StandardLibrary::Source => _ = command.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1"),
        }
        command.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
        // The linkers strip. A later step would have to sign again for macOS.
        command.env("CARGO_PROFILE_RELEASE_STRIP", "none").env("MACOSX_DEPLOYMENT_TARGET", "11.0");
        command.env("CRATE_CC_NO_DEFAULTS", "1").env("CXXFLAGS", "-fPIC").env("LIBCLANG_PATH", LIBCLANG);
        command.envs(self.variables.iter().cloned());
        command
    }

    fn trial_settings(&self) -> Vec<String> {
        // Nothing runs what is built for macOS.
        let level = u8::from(self.machine.system != System::Macos);
        let common = ["inherits='release'", "opt-level=0", "package.'*'.opt-level=0"].map(String::from);
        let own = TRIAL_OPTIMISED.map(|name| format!("package.{name}.opt-level={level}"));
        let mut settings = Vec::from_iter(common.iter().chain(&own).map(|setting| format!("profile.trial.{setting}")));
        settings.push("resolver.feature-unification='workspace'".into());
        settings
    }

    fn build(&self) -> Result<Vec<Placed>> {
        let Machine { system, triple, .. } = self.machine;
        let built = store::folder().join(triple).join(self.profile.name());
        let (library, command) = match system {
            System::Linux => ("libvep_plugin.so", "vep"),
            System::Windows => ("vep_plugin.dll", "vep.exe"),
            System::Macos => ("libvep_plugin.dylib", "vep"),
        };
        let mut files = vec![place_file(&built.join(command), "bin")];
        // With a test among the targets, dependencies get the features that they have in the tests, and are shared.
        let has_tests = self.profile == Profile::Trial && system != System::Macos;
        let test: &[_] = if has_tests { &["--package", "vep-engine", "--test", "engine"] } else { &[] };
        for (server, flags) in [(Server::Scsynth, ["--bin", "vep"]), (Server::Supernova, ["--features", "supernova"])] {
            run(self.cargo("build").args(PRODUCTS).arg("--lib").args(flags).args(test))?;
            let plugin = built.join(plugin_name(server, system.name()));
            replace(&built.join(library), &plugin)?;
            files.push(place_file(&plugin, "plugins"));
        }
        Ok(files)
    }
}

/// The start of the names of MinGW's programs.
pub const MINGW: &str = "x86_64-w64-mingw32-";

fn rustc_folder(question: &[&str]) -> Result<PathBuf> {
    Ok(printed(Command::new("rustc").current_dir(project_folder()).args(question))?.trim().into())
}

/// Makes bindgen read the headers that a compiler reads, and none of this machine's.
fn header_flags(compiler: &Path) -> Result<String> {
    let output = Command::new(compiler).args(["-xc++", "-E", "-v", "/dev/null"]).output()?;
    let report = String::from_utf8_lossy(&output.stderr);
    let (_, list) = report.split_once("<...> search starts here:\n").with_context(|| format!("Zig fails: {report}"))?;
    let folders = list.lines().map_while(|line| line.strip_prefix(' '));
    let folders = folders.map(|folder| Ok(format!("-isystem {}", quoted(std::path::absolute(folder)?))));
    let mut flags = folders.collect::<Result<Vec<_>>>()?;
    // Zig configures the C++ library on the command line.
    let words: Vec<_> = report.split_whitespace().collect();
    let definitions = words.windows(2).filter(|pair| pair[0] == "-D" && pair[1].starts_with('_'));
    flags.extend(definitions.map(|pair| pair.concat()));
    Ok(format!("-nostdinc {}", flags.join(" ")))
}

/// On Linux, SuperCollider needs libsndfile itself. The library is alone in this folder, so that nothing else of the
/// newer system is linked.
fn shared_sndfile(machine: Machine, root: &Path) -> Result<PathBuf> {
    store::once(&format!("sndfile-{}", machine.triple), root, |folder| {
        let mut files = vep_install::files::files_under(&root.join("usr/lib")).into_iter();
        let library = files.find(|file| file.ends_with("libsndfile.so.1")).context("the server has no libsndfile")?;
        Ok(replace(&library, &folder.join("libsndfile.so"))?)
    })
}

/// Stands in for Apple's SDK: lists of the symbols of the system's libraries.
fn macos_libraries(zig: &Path) -> Result<PathBuf> {
    const CXX: &str = include_str!("libc++.tbd");
    store::once("macos-libraries", (zig, CXX), |folder| {
        // Rust asks for all four, and uses only the first.
        for name in ["System", "c", "m", "iconv"] {
            replace(&zig.join("lib/libc/darwin/libSystem.tbd"), &folder.join(format!("usr/lib/lib{name}.tbd")))?;
        }
        Ok(fs::write(folder.join("usr/lib/libc++.tbd"), CXX)?)
    })
}

/// Zig's own linker would export every symbol. rustc knows this one's flags by the script's name.
fn macos_linker(tools: &Path) -> Result<PathBuf> {
    let lld = rustc_folder(&["--print", "target-libdir"])?.with_file_name("bin").join("rust-lld");
    ensure!(lld.exists(), "linking for macOS needs {}, which rustup's toolchains have", lld.display());
    script(tools.join("rust-lld"), &format!("exec {} \"$@\" -adhoc_codesign -x -S", quoted(lld)))
}
