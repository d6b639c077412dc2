//! jconvolver files, against `fconvolver`.

use std::fs;
use std::path::Path;
use std::process::Command;

use vep_responses::{LoadOptions, Response};

use crate::support::*;

const ALL_COMMANDS: &str = "# Grüße
/convolver/new  2  3  256  3000  1.0
/input/name  1  Left
/cd  \"sub folder\"
/impulse/read  1  1  0.5  10  5  0  2  \"é 100%.wav\"
/impulse/read  1  1  -2e-1  2900  0  500  1  'é 100%.wav'
/impulse/copy  2  3  1  1
/impulse/dirac  1  1  0.25  0  # heard in the copy too
/impulse/hilbert  2  2  0.7  200  257
/impulse/read  1  3  1  0  100  50  1  é\\ 100%.wav
";

fn write_sound(folder: &Path) {
    write_wav(&folder.join("sub folder/é 100%.wav"), 48_000, &[noise(1, 700), noise(2, 700)]);
}

/// Sends an impulse into each input in turn.
fn assert_matches_fconvolver(configuration: &Path, response: &Response) {
    let text = vep_responses::read_text(configuration).unwrap();
    let header = text.lines().find(|line| line.starts_with("/convolver/new")).unwrap();
    let [inputs, _, _, room] = std::array::from_fn(|n| header.split_whitespace().nth(n + 1).unwrap().parse().unwrap());
    // Half of full scale leaves headroom in fconvolver's output file.
    let impulse = |input: usize| (0..inputs * room).map(|n| 0.5 * f32::from(n == input * room)).collect::<Vec<_>>();
    let folder = tempfile::tempdir().unwrap();
    let [copy, dry, wet] = ["copy.conf", "dry.wav", "wet.wav"].map(|name| folder.path().join(name));
    write_wav(&dry, response.sample_rate as u32, &(0..inputs).map(impulse).collect::<Vec<_>>());
    // fconvolver has no way round a `/cd` to a folder of the file's author.
    let home = configuration.parent().unwrap();
    let lines: Vec<_> = text.lines().filter(|line| !line.starts_with("/cd /")).collect();
    fs::write(&copy, format!("/cd \"{}\"\n{}\n", home.display(), lines.join("\n"))).unwrap();
    let run = Command::new("fconvolver").args([&copy, &dry, &wet]).current_dir(home).output().expect("fconvolver");
    assert!(run.status.success(), "{run:?}");

    let wet = vep_responses::SoundFile::open(&wet).unwrap().read(0, None).unwrap();
    for (output, wet) in wet.iter().enumerate() {
        for input in 0..inputs {
            let route = response.routes.iter().flatten().find(|route| (route.input, route.output) == (input, output));
            let ours = route.map_or(&[][..], |route| &response.channels[route.channel]);
            let theirs: Vec<f32> = wet[input * room..][..room].iter().map(|x| 2.0 * x).collect();
            assert_close(ours, &theirs, 1e-6, (configuration, input, output));
        }
    }
}

#[test]
fn every_command_matches_fconvolver() {
    let folder = tempfile::tempdir().unwrap();
    write_sound(folder.path());
    let path = folder.path().join("all.conf");
    fs::write(&path, ALL_COMMANDS).unwrap();
    let response = load(&path, "").unwrap();
    assert_eq!((response.channels.len(), response.routes.as_ref().unwrap().len()), (3, 4));
    assert_matches_fconvolver(&path, &response);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_files_match_fconvolver_or_name_the_missing_sound() {
    let folder = in_corpus("sets/jconvolver");
    let mut matched = 0;
    for path in files_in(&folder, "conf") {
        match load(&path, "") {
            Ok(response) => {
                let response = vep_responses::load(&path, &LoadOptions::default(), response.source_rate).unwrap();
                assert_matches_fconvolver(&path, &response);
                matched += 1;
            }
            refused => assert_refused(refused, &[path.to_str().unwrap(), ", line ", "no such file"]),
        }
    }
    assert_eq!(matched, 8);
}

#[test]
fn however_it_was_saved_the_response_is_the_same() {
    let folder = tempfile::tempdir().unwrap();
    write_sound(folder.path());
    let loaded = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        load(&folder.path().join(name), "")
    };
    let clean = loaded("clean.conf", ALL_COMMANDS.as_bytes());
    assert!(clean.is_ok());
    for (saving, bytes) in savings(ALL_COMMANDS) {
        assert!(loaded("saved.txt", &bytes) == clean, "{saving}");
    }
    for (old, new) in [
        ("\"é 100%.wav\"", "é 100%.wav # a comment"),
        ("\"é 100%.wav\"", "“é 100%.wav”"),
        ("\"é 100%.wav\"", "..\\sub folder\\é 100%.wav"),
        ("0.25", "0,25"),
    ] {
        assert!(loaded("typed.conf", ALL_COMMANDS.replace(old, new).as_bytes()) == clean, "{new}");
    }
}

#[test]
fn a_bad_line_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.conf");
    write_wav(&folder.path().join("a.wav"), 48_000, &[[1.0]]);
    write_wav(&folder.path().join("slow.wav"), 44_100, &[[1.0]]);
    for (line, cause) in [
        ("/impulse/dirak 1 1 1 0", "unknown jconvolver command \"/impulse/dirak\""),
        ("/impulse/dirac 0 1 1 0", "input 0 is not from 1 to 2"),
        ("/impulse/dirac 1 3 1 0", "output 3 is not from 1 to 2"),
        ("/impulse/dirac 1 1 nan 0", "the gain must be a number, not \"nan\""),
        ("/impulse/dirac 1 1 1 1.000", "the delay must be a whole number"),
        ("/impulse/dirac 1 1 1", "the delay is missing"),
        ("/impulse/dirac 1 1 1 3999999999", "limit"),
        ("/impulse/hilbert 1 1 1 10 64", "less than half the length"),
        ("/impulse/copy 1 2 2 2", "nothing to copy"),
        ("/impulse/copy 1 1 1 1", "still free"),
        ("/impulse/read 1 1 1 0 0 0 2 a.wav", "channel 2 is not from 1 to 1"),
        ("/impulse/read 1 1 1 0 9 0 1 a.wav", "offset 9"),
        ("/impulse/read 1 1 1 0 0 0 1 slow.wav", "44100 Hz"),
        ("/impulse/read 1 1 1 0 0 0 1 \"a.wav", "not closed"),
        ("/impulse/read 1 1 1 0 0 0 1 gone.wav", "gone.wav: no such file"),
    ] {
        fs::write(&path, format!("/convolver/new 2 2 64 4000000000\n/impulse/read 1 1 1 0 0 0 1 a.wav\n{line}"))
            .unwrap();
        assert_refused(load(&path, ""), &["bad.conf, line 3: ", cause]);
    }
    fs::write(&path, "/convolver/new 2 2 64 100").unwrap();
    assert_refused(load(&path, ""), &["bad.conf", "empty"]);
}
