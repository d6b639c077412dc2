//! `vep info`, and the help.

use crate::support::{Shell, succeed};
use serde_json::{Value, json};
use vep_harness::{files_under, impulse, in_corpus};

#[track_caller]
fn assert_has(found: &Value, wanted: Value) {
    wanted.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&found[key], value, "{key} of {found}"));
}

#[test]
fn it_describes_kernels() {
    let shell = Shell::new();
    vep_harness::write_wav(shell.path("echo.wav"), 44_100, &[[0.0, 0.0, 0.5, 0.25]; 14]);
    let wanted = json!({"kind": "kernel", "channels": 14, "frames": 4, "sampleRate": 44_100.0, "onset": 2, "peak": 0.5, "peakGain": 0.75});
    assert_has(&shell.json("info echo.wav"), wanted);
    assert_has(&shell.json("info echo.wav --layout hesuvi"), json!({"inputs": 8, "outputs": 2}));
    assert_has(&shell.json("info echo.wav --rate 96000"), json!({"sampleRate": 96_000.0, "sourceRate": 44_100.0}));
    assert_has(&shell.json("info echo.wav --file echo.wav --channels 0,27"), json!({"channels": 2}));
    let text = shell.run("info echo.wav").results;
    assert!(["44100 Hz", "frame 2", "-6.0 dB", "-2.5 dB"].iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn it_describes_sets() {
    let shell = Shell::new();
    for name in ["a_30_0", "a_90_-10", "a_180_20"] {
        vep_harness::write_wav(
            shell.write(&format!("set/{name}.wav"), &[[0.0]]),
            44_100,
            &[impulse(0, 9), impulse(1, 9)],
        );
    }
    let wanted =
        json!({"kind": "set", "setKind": "indexed", "size": 3, "channels": 2, "frames": 9, "sampleRate": 44_100.0});
    assert_has(&shell.json("info set"), wanted);
    let found = shell.json("info set --pattern a_{yaw}_{pitch} --clockwise --positions");
    assert_has(&found, json!({"setKind": "head", "yaw": [180.0, 330.0], "pitch": [-10.0, 20.0]}));
    assert!(found["positions"].as_array().unwrap().contains(&json!([270.0, -10.0])), "{found}");
}

#[test]
fn a_bad_path_is_named_and_the_others_are_still_described() {
    let shell = Shell::new();
    shell.write("good.wav", &[[1.0]]);
    std::fs::write(shell.path("bad.wav"), b"RIFF\0\0\0\0").unwrap();
    shell.refuses("info bad.wav", &["bad.wav", "not a readable sound file"]);
    let output = shell.command("info missing.wav good.wav").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stdout.starts_with(b"good.wav\n") && output.stderr.starts_with(b"vep: missing.wav: no such"));
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn it_reads_real_sets_of_each_layout() {
    let sets = in_corpus("sets");
    let shell = Shell::new();
    let first = |folder: &str, extension: &str| {
        files_under(&sets.join(folder)).into_iter().find(|path| path.extension() == Some(extension.as_ref())).unwrap()
    };
    for path in [
        sets.join("mit-kemar-compact"),
        sets.join("ircam-composite"),
        sets.join("ssr/hrirs_kemar.wav"),
        first("../sofa/3dti", "sofa"),
    ] {
        let found = serde_json::from_str(&succeed(shell.command("info --json").arg(path)).results).unwrap();
        assert_has(&found, json!({"kind": "set", "setKind": "source", "channels": 2}));
    }
}

#[test]
fn the_reference_has_every_flag_of_the_help() {
    let (shell, reference) = (Shell::new(), include_str!("../../../docs/cli.md"));
    let overview = shell.run("help").results;
    let commands = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 7);
    for command in commands {
        let help = shell.run(&format!("{command} --help")).results;
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(reference.contains(&format!("`{flag}")), "docs/cli.md lacks {flag} of {command}");
        }
    }
}
