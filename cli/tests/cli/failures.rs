//! Whatever goes wrong, inputs stay as they are and no part of an output is left.

use crate::support::{Shell, record};
use vep_harness::{decaying_noise, noise};

/// Each ends in its output.
const WRITERS: [&str; 5] = [
    "sweep out.wav",
    "render take.wav room.wav out.wav",
    "deconvolve take.wav sweep.wav --harmonics out.wav",
    "analyze room.wav --plot out.svg",
    "simulate out",
];

fn prepared() -> Shell {
    let (shell, room) = (Shell::new(), decaying_noise(1, 9000));
    shell.run("sweep sweep.wav --duration 0.5 --gap 0.3");
    shell.write("take.wav", &[record(&shell.read("sweep.wav")[0], &room, -60.0, 2)]);
    shell.write("room.wav", &[room]);
    shell
}

#[test]
fn an_output_that_exists_is_replaced_only_on_request() {
    let shell = prepared();
    for words in &WRITERS[..4] {
        let output = shell.path(words.rsplit(' ').next().unwrap());
        std::fs::write(&output, "precious").unwrap();
        shell.refuses(words, &["out.", "--overwrite"]);
        shell.run(&format!("{words} --overwrite"));
        assert!(output.metadata().unwrap().len() > 1000);
    }
    shell.refuses("simulate .", &["exists already"]);
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let shell = prepared();
    std::fs::hard_link(shell.path("take.wav"), shell.path("linked.wav")).unwrap();
    std::fs::copy(shell.path("room.wav"), shell.path("room.png")).unwrap();
    std::fs::write(shell.path("room.conf"), "/convolver/new 1 1 64 9000\n/impulse/read 1 1 1 0 0 0 1 room.wav\n")
        .unwrap();
    std::fs::write(shell.path("list.txt"), "0 0 0 0 0 0 row/0.wav\n90 0 0 0 0 0 row/1.wav\n").unwrap();
    (0..2).for_each(|number| drop(shell.write(&format!("row/{number}.wav"), &[[1.0], [1.0]])));
    for words in [
        "render take.wav room.wav take.wav",
        "render take.wav room.wav row/../room.wav",
        "render take.wav room.wav linked.wav",
        "render take.wav room.wav --file sweep.wav sweep.wav",
        "render take.wav room.conf room.wav",
        "render take.wav room.conf room.conf",
        "render take.wav row --index 0 row/1.wav",
        "render take.wav list.txt row/1.wav",
        "deconvolve take.wav sweep.wav take.wav",
        "deconvolve take.wav sweep.wav sweep.wav",
        "analyze room.png --plot room.png",
    ] {
        shell.refuses(&format!("{words} --overwrite"), &["is an input"]);
    }
    std::fs::rename(shell.path("take.wav"), shell.path("out-harmonic3.wav")).unwrap();
    shell.refuses("deconvolve out-harmonic3.wav sweep.wav out.wav --harmonics --overwrite", &["is an input"]);
}

#[test]
fn an_output_that_cannot_be_made_is_named() {
    let shell = prepared();
    for words in WRITERS {
        shell.refuses(&words.replace(" out", " nowhere/out"), &["nowhere/out", "folder does not exist"]);
    }
    shell.refuses("sweep .", &["not a file"]);
    shell.refuses("sweep new/", &["not a file"]);
    shell.refuses("sweep -", &["standard output"]);
    shell.refuses("sweep out.flac", &["out.flac", "only WAV"]);
    shell.refuses("analyze room.wav --plot out.jpg", &["out.jpg", ".png or .svg"]);
}

/// A limit on the size of files fails a write part of the way, as a full disk does, and needs no privileges.
#[test]
#[cfg(unix)]
fn a_full_disk_is_an_error_and_keeps_the_old_file() {
    let shell = prepared();
    std::fs::write(shell.path("out.wav"), "precious").unwrap();
    for words in WRITERS {
        let flag = if words.starts_with("simulate") { "" } else { "--overwrite" };
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &format!("ulimit -f 16 && exec \"$0\" {words} {flag}"), env!("CARGO_BIN_EXE_vep")]);
        shell.fails(command.current_dir(shell.path(".")), &["out", "cannot write: the disk"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_standard_output_is_an_error() {
    let (shell, full) = (prepared(), std::fs::File::options().write(true).open("/dev/full").unwrap());
    shell.fails(shell.command("analyze room.wav --json").stdout(full), &["standard output", "No space"]);
}

#[test]
#[cfg(unix)]
fn an_interrupt_leaves_nothing() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    let shell = Shell::new();
    shell.write("in.wav", &[noise(1, 48_000)]);
    shell.write("room.wav", &[[1.0]]);
    let before = shell.contents();
    // Each would write gigabytes.
    let commands = ["render in.wav room.wav out.wav --predelay 60 --outputs 500", "simulate out --yaws 3600 --whole"];
    for (words, signal) in commands.into_iter().flat_map(|words| [(words, libc::SIGINT), (words, libc::SIGTERM)]) {
        // A shell that runs the tests in the background has them ignore SIGINT.
        let probe = Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().unwrap();
        if probe.success() {
            vep_harness::skip(&format!("signal {signal} is ignored here"));
            continue;
        }
        let mut child = shell.command(words).spawn().unwrap();
        while shell.path(".").read_dir().unwrap().count() == before.len() {
            assert_eq!(child.try_wait().unwrap(), None, "{words}");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(signal), "{words}");
        assert!(shell.contents() == before, "{words}");
    }
}
