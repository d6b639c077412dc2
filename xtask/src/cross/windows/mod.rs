//! A Windows scsynth for the tests, built from Debian's source package. It has no audio driver and no network.

use super::toolchain::MINGW;
use super::{debian, store};
use crate::shell::{run, run_all};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const OFFLINE: &str = include_str!("offline.cpp");
const FILESYSTEM: &str = include_str!("filesystem.hpp");

/// Each line is compiled as one file, as most of the time goes into the headers.
const PARTS: [&str; 3] = [
    "offline SC_CoreAudio SC_Lib SC_MiscCmds SC_SequencedCommand SC_World SC_Reply SC_Graph SC_Group \
     SC_Lib_Cintf SC_Node SC_Unit SC_UnitDef SC_BufGen SC_Rate SC_Str4 scsynth_main",
    "SC_Filesystem_win SC_Win32Utils SC_AllocPool SC_Errors SC_StringBuffer SC_StringParser Samp",
    "SC_GraphDef SC_fftlib",
];
const C_FILES: [&str; 2] = ["common/fftlib.c", "external_libraries/TLSF-2.4.6/src/tlsf.c"];
/// Those that hold the UGens which the tests use.
const PLUGINS: &str = "BinaryOpUGens DelayUGens FilterUGens IOUGens LFUGens MulAddUGens NoiseUGens OscUGens \
    TestUGens TriggerUGens";
const HEADER_FOLDERS: &str = "vep include/common include/server include/plugin_interface common server/scsynth \
    external_libraries/boost_sync/include external_libraries/nova-simd external_libraries/TLSF-2.4.6/src";

/// A folder with scsynth.exe and plugins/.
pub fn server(sndfile: &Path) -> Result<PathBuf> {
    store::once("windows-server", (OFFLINE, FILESYSTEM, PARTS, PLUGINS), |folder| {
        // Not in target/: where the repository is a quark, sclang would compile the class library in it.
        let scratch = tempfile::tempdir()?;
        debian::unpack(&debian::sources(&["supercollider"])?, "supercollider", scratch.path())?;
        let source = scratch.path().join("supercollider");
        add_headers(&source)?;
        let mut files = Vec::new();
        for (number, part) in PARTS.iter().enumerate() {
            let file = source.join(format!("vep/part{number}.cpp"));
            fs::write(
                &file,
                String::from_iter(part.split_whitespace().map(|name| format!("#include <{name}.cpp>\n"))),
            )?;
            files.push(file);
        }
        files.extend(C_FILES.map(|file| source.join(file)));
        let objects = Vec::from_iter(files.iter().map(|file| file.with_extension("o")));
        let mut commands =
            Vec::from_iter(files.iter().zip(&objects).map(|(from, to)| compile(&source, from, &["-c"], to)));
        let plugins = store::emptied(folder.join("plugins"))?;
        for name in PLUGINS.split_whitespace() {
            let (file, plugin) =
                (source.join(format!("server/plugins/{name}.cpp")), plugins.join(format!("{name}.scx")));
            commands.push(compile(&source, &file, &["-shared", "-static", "-s"], &plugin));
        }
        run_all(commands)?;
        let mut link = Command::new(format!("{MINGW}g++-posix"));
        link.args(["-municode", "-static", "-s", "-o"]).arg(folder.join("scsynth.exe")).args(objects);
        run(link.arg(sndfile.join("libsndfile.a")).args(["-lws2_32", "-lmswsock", "-lwinmm", "-lole32", "-luuid"]))
    })
}

/// Puts the library that Wine lacks into a folder.
pub fn complete_wine(system_folder: &Path) -> Result<()> {
    let source = system_folder.join("bcryptprimitives.c");
    fs::write(&source, include_str!("bcryptprimitives.c"))?;
    run(Command::new(format!("{MINGW}gcc-posix"))
        .arg("-shared")
        .arg(&source)
        .arg("-o")
        .arg(source.with_extension("dll")))
}

/// Without optimisation, since building it takes longer than all its renders.
fn compile(source: &Path, file: &Path, flags: &[&str], output: &Path) -> Command {
    let is_c = file.extension().is_some_and(|extension| extension == "c");
    let mut command = Command::new(format!("{MINGW}{}-posix", if is_c { "gcc" } else { "g++" }));
    command.current_dir(source).args(["-w", "-DNDEBUG", "-DSC_FFT_GREEN", "-DSC_MEMORY_ALIGNMENT=32"]);
    command.args(["-DSC_AUDIO_API=SC_AUDIO_API_PORTAUDIO", "-DWIN32_LEAN_AND_MEAN"]);
    command.args(["-DNOMINMAX", "-D_WIN32_WINNT=0x0600"]);
    command.args(HEADER_FOLDERS.split_whitespace().map(|folder| format!("-I{folder}")));
    command.args(flags).arg(file).arg("-o").arg(output);
    command
}

fn add_headers(source: &Path) -> Result<()> {
    let (own, boost) = (source.join("vep"), source.join("vep/boost"));
    fs::create_dir_all(boost.join("filesystem"))?;
    fs::write(own.join("offline.cpp"), OFFLINE)?;
    fs::write(store::emptied(own.join("nova-tt"))?.join("thread_priority.hpp"), "// offline.cpp has its functions.\n")?;
    fs::write(boost.join("filesystem.hpp"), FILESYSTEM)?;
    for name in ["operations", "path", "string_file"] {
        fs::write(boost.join(format!("filesystem/{name}.hpp")), "#include <boost/filesystem.hpp>\n")?;
    }
    // MinGW's names are in lower case.
    for name in ["Shlobj.h", "WinSock2.h", "Windows.h"] {
        fs::write(own.join(name), format!("#include <{}>\n", name.to_lowercase()))?;
    }
    // Every second part stands between two @, for CMake to fill in.
    let version = fs::read_to_string(source.join("common/SC_Version.hpp.in"))?;
    let parts = version.split('@').enumerate().map(|(index, part)| if index % 2 == 0 { part } else { "0" });
    fs::write(own.join("SC_Version.hpp"), format!("#pragma once\n{}", String::from_iter(parts)))?;
    for name in ["sndfile.h", "sndfile.hh"] {
        fs::copy(Path::new("/usr/include").join(name), own.join(name))?;
    }
    // The rest of Boost, behind those files. /usr/include itself would bring Linux's headers along.
    run(Command::new("ln").args(["-s", "/usr/include/boost"]).arg(source.join("common")))
}
