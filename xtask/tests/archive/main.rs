//! Tests of an unpacked archive, which `cargo xtask test --target` or `--archive` names in `VEP_EXTENSION`.

mod contents;
mod linking;
mod running;
mod wine;

use std::path::PathBuf;
use std::process::Command;
use vep_harness::Server;
use vep_install::build::plugin_name;

fn in_extension(place: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("VEP_EXTENSION").expect("`cargo xtask test --target` runs these tests")).join(place)
}

fn text_of(place: &str) -> String {
    std::fs::read_to_string(in_extension(place)).unwrap_or_else(|error| panic!("{place}: {error}"))
}

/// The system and the processor that the archive says it is for.
fn label() -> [String; 2] {
    let steps = text_of("INSTALL.txt");
    let mut parts = steps.lines().next().and_then(|line| line.split(" for ").nth(1)).unwrap().split('-');
    [(); 2].map(|()| parts.next().unwrap().into())
}

fn system() -> String {
    label()[0].clone()
}

fn plugins() -> [PathBuf; 2] {
    Server::ALL.map(|server| in_extension("plugins").join(plugin_name(server, &system())))
}

fn command_file() -> PathBuf {
    in_extension(if system() == "windows" { "bin/vep.exe" } else { "bin/vep" })
}

fn binaries() -> Vec<PathBuf> {
    [plugins().to_vec(), vec![command_file()]].concat()
}

/// What a program prints on its standard output. It must end well.
#[track_caller]
fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?} ended with {}:\n{printed}{errors}", output.status);
    printed
}
