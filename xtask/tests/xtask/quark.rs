//! The repository as a quark, and a clone of it.

use crate::home::{Home, output};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_harness::{Console, Server, files_under, plugin};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Commits the checkout's files as they are to a new repository, and gives its URL.
fn publish(host: &Home) -> String {
    let (checkout, repository) = (plugin::project_folder(), host.path("VEP"));
    for entry in fs::read_dir(checkout).unwrap().map(|entry| entry.unwrap().path()) {
        if !entry.ends_with(".git") && !entry.ends_with("target") {
            for file in if entry.is_dir() { files_under(&entry) } else { vec![entry] } {
                plugin::replace(&file, &repository.join(file.strip_prefix(checkout).unwrap())).unwrap();
            }
        }
    }
    for words in ["init", "add --all", "-c user.name=test -c user.email=test@example.org commit --message test"] {
        output(host.sclang.command("git").current_dir(&repository).args(words.split(' ')));
    }
    format!("file://{}", repository.display())
}

fn install_quark(home: &Home, place: &str) -> Console {
    // A URL or a path needs no list of quarks. If one is fetched all the same, it is not from the network.
    let script = "Quarks.directoryUrl = ~folder +/+ \"no-list\"; Quarks.install(~place)";
    let console = home.sclang.set("place", place).run(script);
    assert!(!console.contains("Fetching"), "{console}");
    console
}

#[test]
fn a_quark_asks_for_its_plugin_and_its_classes_never_come_twice() {
    let (host, home) = (Home::new(), Home::new());
    let url = publish(&host);
    let quark = home.sclang.extensions().with_file_name("downloaded-quarks").join("VEP");
    let remedy = format!("un `cargo xtask install` in {}", quark.display());

    output(&mut home.xtask(&["install"]));
    let console = install_quark(&home, &url);
    assert!(console.contains("VEP is already in") && !console.contains("Adding path"), "{console}");
    output(&mut home.xtask(&["uninstall"]));
    fs::remove_dir_all(&quark).unwrap();

    let console = install_quark(&home, &url);
    console.assert_clean();
    assert!(console.contains(&remedy), "{console}");
    let console = home.sclang.set("version", VERSION).live().run(
        r#"
        var quark = Quarks.installed.first;
        ~check.([quark.version, VEPServer.classVersion] == [~version, ~version], "the versions are Cargo.toml's");
        ~check.(SCDoc.helpSourceDirs.any { |folder| File.exists(folder +/+ quark.data[\schelp] ++ ".schelp") }, "help");
        VEPKernel.read(s, "hall.wav");
        s.sync
        "#,
    );
    assert_eq!(console.matches(&remedy).count(), 1, "{console}");

    assert!(output(&mut home.xtask(&["install"])).contains("stay in the quark"));
    home.assert_first_example_renders(&quark.join("README.md"), Server::Scsynth);
}

#[test]
#[ignore = "builds everything from nothing, which takes minutes"]
fn slow_from_a_clone_the_first_example_renders() {
    let (host, home) = (Home::new(), Home::new());
    output(home.sclang.command("git").args(["clone", &publish(&host)]));
    let clone = home.path("VEP");
    output(&mut cargo_xtask(&home, &clone, "install"));
    home.assert_first_example_renders(&clone.join("README.md"), Server::Scsynth);

    // Now sclang and SCDoc search a full target/ too.
    output(&mut cargo_xtask(&home, &clone, "package"));
    output(&mut cargo_xtask(&home, &clone, "uninstall"));
    install_quark(&home, clone.to_str().unwrap()).assert_clean();
    output(&mut cargo_xtask(&home, &clone, "install"));
    home.assert_first_example_renders(&clone.join("README.md"), Server::Supernova);
    let script = r#"SCDoc.indexAllDocuments; ~check.(SCDoc.documents["Guides/VEP-Convolution"].notNil, "help")"#;
    assert!(!home.sclang.run(script).contains("already exists"));
}

/// Of the real home folder it gets only Rust itself, with the sources of the crates.
fn cargo_xtask(home: &Home, clone: &Path, task: &str) -> Command {
    let mut command = home.sclang.command("cargo");
    command.args(["xtask", task]).current_dir(clone).env("CARGO_INSTALL_ROOT", home.path(".cargo"));
    for (variable, default) in [("CARGO_HOME", ".cargo"), ("RUSTUP_HOME", ".rustup")] {
        let usual = || std::env::home_dir().unwrap().join(default);
        command.env(variable, std::env::var_os(variable).map_or_else(usual, PathBuf::from));
    }
    for variable in ["VEP_PREBUILT", "CARGO_TARGET_DIR", "CARGO_INCREMENTAL"] {
        command.env_remove(variable);
    }
    command
}
