//! libsndfile with FLAC and Ogg Vorbis as one static library, for the systems that do not bring it.

use super::{debian, store};
use crate::shell::{run, run_all};
use anyhow::Result;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_install::files::files_under;

const CONFIG: &str = include_str!("config.h");

struct Library {
    package: &'static str,
    source_folders: &'static [&'static str],
    /// Parts of the names of C files that are programs, or are for another processor.
    unwanted: &'static [&'static str],
    licences: &'static [&'static str],
}

const LIBRARIES: [Library; 4] = [
    Library {
        package: "libsndfile",
        source_folders: &["src"],
        unwanted: &["test", "new.c"],
        licences: &["COPYING", "src/ALAC/LICENSE", "src/GSM610/COPYRIGHT"],
    },
    Library {
        package: "flac",
        source_folders: &["src/libFLAC", "src/share/win_utf8_io"],
        unwanted: &["intrin", "deduplication", "metadata_iterators"],
        licences: &["COPYING.Xiph"],
    },
    Library { package: "libogg", source_folders: &["src"], unwanted: &[], licences: &["COPYING"] },
    Library {
        package: "libvorbis",
        source_folders: &["lib"],
        unwanted: &["barkmel", "psytune", "tone", "vorbisfile"],
        licences: &["COPYING"],
    },
];

/// A folder with libsndfile.a.
pub fn build(triple: &str, compiler: &Path, is_optimised: bool) -> Result<PathBuf> {
    let (sources, level) = (sources()?, if is_optimised { "-O2" } else { "-O0" });
    store::once(&format!("sndfile-{triple}"), (CONFIG, level, include_str!("mod.rs")), |folder| {
        let scratch = tempfile::tempdir()?;
        fs::write(scratch.path().join("config.h"), CONFIG)?;
        let (mut commands, mut objects) = (Vec::new(), Vec::new());
        for library in &LIBRARIES {
            for file in library.c_files(&sources, triple) {
                let object = scratch.path().join(format!("{}.o", objects.len()));
                let mut command = Command::new(compiler);
                command.current_dir(&sources).args([
                    "-c",
                    level,
                    "-w",
                    "-fno-sanitize=undefined",
                    "-fvisibility=hidden",
                    "-ffunction-sections",
                ]);
                command.args(["-DHAVE_CONFIG_H", "-DNDEBUG", "-DFLAC__NO_DLL", "-D_FILE_OFFSET_BITS=64"]);
                command.arg("-I").arg(scratch.path()).arg("-Iflac/src/libFLAC/include");
                command.arg(format!("-I{}/{}", library.package, library.source_folders[0]));
                command.args(LIBRARIES.map(|library| format!("-I{}/include", library.package)));
                if file.ends_with("ogg_opus.c") {
                    // It then refuses Opus files, and needs no fifth library.
                    command.arg("-DHAVE_EXTERNAL_XIPH_LIBS=0");
                }
                command.arg(file).arg("-o").arg(&object);
                commands.push(command);
                objects.push(object);
            }
        }
        run_all(commands)?;
        run(Command::new("llvm-ar").arg("rcs").arg(folder.join("libsndfile.a")).args(objects))
    })
}

/// Where the libraries come from, and their licences.
pub fn notices() -> Result<String> {
    let (sources, mut text) = (sources()?, String::new());
    for Library { package, licences, .. } in LIBRARIES {
        let description = debian::file_of(&packed()?, package, ".dsc")?;
        let name = description.file_stem().unwrap_or_default().display();
        write!(text, "\n======== {package}, built from Debian's source package {name}\n")?;
        for licence in licences {
            write!(text, "\n{}", String::from_utf8_lossy(&fs::read(sources.join(package).join(licence))?))?;
        }
    }
    Ok(text)
}

fn packed() -> Result<PathBuf> {
    debian::sources(&LIBRARIES.map(|library| library.package))
}

fn sources() -> Result<PathBuf> {
    let packed = packed()?;
    store::once("sndfile-sources", &packed, |folder| {
        LIBRARIES.iter().try_for_each(|library| debian::unpack(&packed, library.package, folder))
    })
}

impl Library {
    /// Relative to `sources`, so that no path of this machine gets into the library.
    fn c_files(&self, sources: &Path, triple: &str) -> Vec<PathBuf> {
        let folders =
            self.source_folders.iter().filter(|folder| triple.contains("windows") || !folder.contains("win_"));
        let files = folders.flat_map(|folder| files_under(&sources.join(self.package).join(folder)));
        let is_wanted = |file: &PathBuf| {
            let path = file.to_string_lossy();
            path.ends_with(".c") && !self.unwanted.iter().any(|part| path.contains(part))
        };
        files.filter_map(|file| Some(file.strip_prefix(sources).ok()?.to_owned())).filter(is_wanted).collect()
    }
}
