//! What the binaries ask of a system and offer to it, as LLVM's tools read it.

use crate::{binaries, label, output, plugins, system};
use std::path::Path;
use std::process::Command;
use vep_harness::plugin;

const ENTRY_POINTS: [&str; 4] = ["api_version", "load", "server_type", "unload"];

#[test]
fn the_binaries_need_only_a_stock_system_and_export_only_the_entry_points() {
    for file in binaries() {
        let exports = match &*system() {
            "linux" => vec![read_elf(&file)],
            "windows" => vec![read_pe(&file)],
            _ => ["arm64", "x86_64"].map(|processor| read_mach_o(&file, processor)).into(),
        };
        for mut names in exports.into_iter().filter(|_| plugins().contains(&file)) {
            names.sort();
            assert_eq!(names, ENTRY_POINTS, "{file:?}");
        }
    }
}

#[test]
fn no_binary_holds_a_path_of_the_machine_that_built_it() {
    for file in binaries() {
        let bytes = std::fs::read(&file).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        for folder in [plugin::project_folder().into(), plugin::target_folder(), std::env::home_dir().unwrap()] {
            let place = text.find(&format!("{}/", folder.display()));
            assert_eq!(place.map(|place| String::from_iter(text[place..].chars().take(120))), None, "{file:?}");
        }
    }
}

/// The rest of each line that begins with `key`.
fn values(report: &str, key: &str) -> Vec<String> {
    report.lines().filter_map(|line| line.trim().strip_prefix(key)).map(|rest| rest.trim().into()).collect()
}

#[track_caller]
fn assert_among(libraries: Vec<String>, allowed: &str) {
    let is_allowed = |library: &String| allowed.split_whitespace().any(|name| library.eq_ignore_ascii_case(name));
    assert!(!libraries.is_empty() && libraries.iter().all(is_allowed), "{libraries:?}");
}

/// Checks a binary for Linux, and gives its exports.
fn read_elf(file: &Path) -> Vec<String> {
    let headers = output(Command::new("llvm-objdump").arg("--private-headers").arg(file));
    let format = match &*label()[1] {
        "x86_64" => "elf64-x86-64",
        "aarch64" => "elf64-littleaarch64",
        _ => "elf32-littlearm",
    };
    assert!(headers.contains(format), "{headers}");
    // scsynth loads all of these itself.
    let libraries = "libsndfile.so.1 libstdc++.so.6 libgcc_s.so.1 libc.so.6 libm.so.6 libdl.so.2 libpthread.so.0 \
        ld-linux-x86-64.so.2 ld-linux-aarch64.so.1 ld-linux-armhf.so.3";
    assert_among(values(&headers, "NEEDED"), libraries);
    assert!(!headers.contains("RUNPATH") && !headers.contains("RPATH"), "{headers}");
    let newest = |start| headers.split_whitespace().filter_map(|word| numbers(word.strip_prefix(start)?)).max();
    assert!(newest("GLIBC_").unwrap() <= vec![2, 28], "{headers}");
    // Those of GCC 8, which came with that glibc.
    for (start, limit) in [("GLIBCXX_", vec![3, 4, 25]), ("CXXABI_", vec![1, 3, 11]), ("GCC_", vec![7, 0, 0])] {
        assert!(newest(start) <= Some(limit), "{headers}");
    }
    let symbols = |which| output(Command::new("llvm-nm").args(["--dynamic", which]).arg(file));
    // A function that is newer than that glibc would have been left without a version, and would fail at load time.
    let needed = values(&symbols("--undefined-only"), "U ");
    assert!(!needed.is_empty() && needed.iter().all(|symbol| symbol.contains('@')), "{needed:?}");
    // The server's own C++ runtime must catch its exceptions.
    let catches = needed.iter().any(|symbol| symbol.starts_with("__cxa_begin_catch@CXXABI"));
    assert_eq!(catches, plugins().iter().any(|plugin| plugin == file), "{needed:?}");
    symbols("--defined-only").lines().filter_map(|line| Some(line.split(' ').next_back()?.into())).collect()
}

fn numbers(version: &str) -> Option<Vec<u32>> {
    version.split('.').map(|part| part.parse().ok()).collect()
}

/// Checks a binary for Windows, and gives its exports.
fn read_pe(file: &Path) -> Vec<String> {
    let report = |part| output(Command::new("llvm-readobj").arg(part).arg(file));
    let libraries = "kernel32.dll ntdll.dll msvcrt.dll advapi32.dll userenv.dll ws2_32.dll bcryptprimitives.dll \
        api-ms-win-core-synch-l1-2-0.dll";
    assert_among(values(&report("--coff-imports"), "Name:"), libraries);
    values(&report("--coff-exports"), "Name:")
}

/// Checks one processor's part of a binary for macOS, and gives its exports.
fn read_mach_o(file: &Path, processor: &str) -> Vec<String> {
    let report = |part| output(Command::new("llvm-objdump").args(["--macho", "--arch", processor, part]).arg(file));
    let commands = report("--private-headers");
    let names = values(&commands, "name ").into_iter().filter_map(|name| Some(name.split(' ').next()?.into()));
    assert_among(names.collect(), "@rpath/VEP.scx /usr/lib/dyld /usr/lib/libSystem.B.dylib /usr/lib/libc++.1.dylib");
    assert_eq!(values(&commands, "minos "), ["11.0"]);
    assert!(!commands.contains("LC_RPATH") && commands.contains("TWOLEVEL"), "{commands}");
    let mut check = Command::new("python3");
    let pages = output(check.args(["-c", include_str!("signature.py")]).arg(file).arg(processor));
    assert!(pages.trim().parse::<u32>().unwrap() > 100);
    let exports = report("--exports-trie");
    exports
        .lines()
        .filter(|line| line.starts_with("0x"))
        .filter_map(|line| Some(line.split_once(" _")?.1.into()))
        .collect()
}
