//! The archive, `install` and `uninstall`.

use crate::home::{Home, XTASK, outcome, output};
use std::fs;
use std::process::Command;
use vep_harness::{Server, files_under, plugin};

#[test]
fn from_the_archive_the_first_example_renders() {
    let (out, user) = (tempfile::tempdir().unwrap(), Home::new());
    output(Command::new(XTASK).args(["package", "--dir"]).arg(out.path()).env("VEP_PREBUILT", "1"));
    let [archive] = &files_under(out.path())[..] else { panic!("there is not exactly one archive") };
    fs::create_dir_all(user.sclang.extensions()).unwrap();
    output(user.sclang.command("tar").arg("-xzf").arg(archive).arg("-C").arg(user.sclang.extensions()));

    let folder = user.extension();
    assert!(files_under(user.sclang.folder()).iter().all(|file| file.starts_with(&folder)));
    let text = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    assert!(text("LICENSE").contains("GNU GENERAL PUBLIC LICENSE"));
    assert!(text("HelpSource/Classes/VEPKernel.schelp").starts_with("class:: VEPKernel"));
    assert!(["rustfft v", "Permission is hereby granted"].iter().all(|words| text("THIRD-PARTY.txt").contains(words)));
    assert!(fs::read(folder.join("data/kemar.sofa")).unwrap().starts_with(b"\x89HDF"));
    assert!(text("data/kemar.txt").contains("Gardner"));
    assert!(text("INSTALL.txt").contains("libsndfile"));
    assert!(output(user.sclang.command(folder.join("bin/vep")).arg("--version")).contains(env!("CARGO_PKG_VERSION")));
    for server in Server::ALL {
        user.assert_first_example_renders(&plugin::project_folder().join("README.md"), server);
    }
    output(&mut user.xtask(&["uninstall"]));
    assert!(!folder.exists());
}

#[test]
fn install_and_uninstall_touch_only_their_own_files() {
    let home = Home::new();
    let folder = home.extension();
    assert!(output(&mut home.xtask(&["uninstall"])).contains("Nothing is installed"));
    output(&mut home.xtask(&["install"]));
    let installed = files_under(home.sclang.folder());
    assert!(installed.contains(&folder.join("Classes/VEPKernel.sc")), "{installed:#?}");
    assert!(installed.contains(&folder.join("data/kemar.sofa")), "{installed:#?}");
    let command = home.path(".cargo/bin/vep");
    output(home.sclang.command(&command).arg("--version"));

    // An older version had another command, and one class more.
    [&command, &folder.join("bin/vep")].into_iter().for_each(|file| fs::write(file, "old").unwrap());
    let list = folder.join("installed-files.txt");
    fs::write(&list, fs::read_to_string(&list).unwrap() + "Classes/VEPOld.sc\n").unwrap();
    fs::write(folder.join("Classes/VEPOld.sc"), "VEPOld {}").unwrap();
    let own = [folder.join("Classes/Mine.sc"), folder.join("notes.txt"), folder.with_file_name("Other.sc")];
    own.iter().for_each(|file| fs::write(file, "").unwrap());
    output(&mut home.xtask(&["install"]));
    assert!(!folder.join("Classes/VEPOld.sc").exists());
    output(home.sclang.command(&command).arg("--version"));
    assert_eq!(files_under(home.sclang.folder()).len(), installed.len() + own.len());

    output(&mut home.xtask(&["uninstall"]));
    assert!(!folder.join("plugins").exists());
    assert!(output(&mut home.xtask(&["uninstall"])).contains("stays as it is"));
    fs::write(&list, "../Other.sc\n").unwrap();
    let (has_succeeded, text) = outcome(&mut home.xtask(&["uninstall"]));
    assert!(!has_succeeded && text.contains("outside its folder"), "{text}");
    fs::remove_file(&list).unwrap();
    let mut left = files_under(home.sclang.folder());
    left.retain(|file| !own.contains(file));
    assert!(left.is_empty() && own.iter().all(|file| file.exists()), "{left:#?}");
}

#[test]
fn another_program_named_vep_stays() {
    let home = Home::new();
    let other = home.path(".cargo/bin/vep");
    fs::create_dir_all(other.parent().unwrap()).unwrap();
    fs::write(&other, "other").unwrap();
    assert!(output(&mut home.xtask(&["install"])).contains("is another program"));
    output(&mut home.xtask(&["uninstall"]));
    assert_eq!(fs::read_to_string(&other).unwrap(), "other");

    output(&mut home.xtask(&["install", "--dir", "elsewhere"]));
    assert!(home.path("elsewhere/VEP/bin/vep").exists() && !home.extension().exists());
    output(&mut home.xtask(&["uninstall", "--dir", "elsewhere"]));
    assert_eq!(files_under(home.sclang.folder()), [other]);
}

#[test]
#[cfg(unix)]
fn install_refuses_a_folder_that_is_the_repository() {
    let home = Home::new();
    // Should the refusal fail, the installation does too, and writes nothing through the link.
    let mut install = home.xtask(&["install"]);
    install.env("CARGO_TARGET_DIR", home.path("nothing"));
    fs::create_dir_all(home.sclang.extensions()).unwrap();
    std::os::unix::fs::symlink(plugin::project_folder(), home.extension()).unwrap();
    let (has_succeeded, text) = outcome(&mut install);
    assert!(!has_succeeded && text.contains("lies in the Extensions folder"), "{text}");
}
