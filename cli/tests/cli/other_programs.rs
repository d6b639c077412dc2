//! The files of other convolvers and measuring programs, and the built-in head.

use crate::support::*;
use std::fs;
use vep_harness::{assert_close, convolve, noise};

#[test]
fn each_format_is_described_and_rendered() {
    let (shell, input, taps) = (Shell::new(), scaled(&noise(1, 300), 0.1), [0.5f32, -0.25, 0.125]);
    shell.write("dry.wav", &[&input]);
    shell.write("packed.wav", &[taps]);
    let floats = taps.map(f32::to_le_bytes).concat();
    let wir = b"wvIR\x30\0\0\0ver1fmt \x10\0\0\0\x03\0\x01\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x17\0data\x0c\0\0\0";
    let rew = "* REW\n3 // Response length\n2.0833333333333333E-5 // Sample interval (seconds)\n0.5\n-0.25\n0.125\n";
    let vas =
        "metadata {\nlength 3\ndirectionformat azimuth\n}\nleft {\n0, 0.5, -0.25, 0.125, }\nright {\n0, 1, 0, 0, }";
    let files: [(&str, &str, Vec<u8>); 7] = [
        ("taps.txt", "text", "0.5\n-0.25\n0.125\n".into()),
        ("rew.txt", "rew", rew.into()),
        ("vas.txt", "", vas.into()),
        ("floats.pcm", "raw", floats.clone()),
        ("doubles.dbl", "raw", taps.map(|tap| f64::from(tap).to_le_bytes()).concat()),
        ("hall.wir", "wir", [&wir[..], &floats].concat()),
        ("mcfx.conf", "mcfx", "/cd \n/impulse/packedmatrix 1 1.0 0 0 0 packed.wav\n".into()),
    ];
    for (name, format, bytes) in files {
        fs::write(shell.path(name), bytes).unwrap();
        let found = shell.json(&format!("info {name}"));
        assert_eq!((found["format"].as_str().unwrap_or(""), found["frames"].as_u64()), (format, Some(3)), "{found}");
        shell.run(&format!("render dry.wav {name} wet.wav -y"));
        assert_close(&shell.read("wet.wav")[0], &convolve(&input, &taps), EXACT_DB);
    }
    assert!(shell.run("info taps.txt").warnings.starts_with("vep note: taps.txt: it has no sample rate"));
    assert_eq!(shell.json("info taps.txt --source-rate 44100")["sampleRate"], 44_100.0);
    fs::write(shell.path("integers.raw"), [0, 0xC0, 0xFF, 0xFF]).unwrap();
    assert_eq!(shell.json("info integers.raw --encoding int16")["peak"], 0.5);
    fs::write(shell.path("notes.txt"), "The hall was cold.").unwrap();
    shell.refuses("info notes.txt", &["notes.txt", "unknown format", "sound file", "pyBinSim", "VAS"]);
}

#[test]
fn the_built_in_head_is_found_beside_the_command() {
    let shell = Shell::new();
    assert_eq!(shell.json("info builtin:kemar")["size"], 710);
    shell.refuses("info builtin:fritz", &["there is builtin:kemar"]);
    shell.fails(shell.command("info builtin:kemar").env("VEP_KEMAR", "gone.sofa"), &["VEP_KEMAR", "gone.sofa"]);

    let command = shell.path("VEP/bin/vep").with_extension(std::env::consts::EXE_EXTENSION);
    ["VEP/bin", "VEP/data"].iter().for_each(|folder| fs::create_dir_all(shell.path(folder)).unwrap());
    // A copy that this process wrote could still be open in another test's child, and would then not start.
    let built = env!("CARGO_BIN_EXE_vep");
    fs::hard_link(built, &command).or_else(|_| fs::copy(built, &command).map(drop)).unwrap();
    fs::write(shell.path("VEP/data/kemar.sofa"), "not the real one").unwrap();
    shell.fails(
        std::process::Command::new(command).args(["info", "builtin:kemar"]),
        &["kemar.sofa", "not a readable SOFA"],
    );
}

#[test]
fn invert_writes_the_filter_that_undoes_its_takes() {
    let shell = Shell::new();
    shell.write("first.wav", &[[1.0, 0.5]]);
    shell.write("second.wav", &[[0.0, 0.0, 2.0, 1.0]]);
    shell.write("stereo.wav", &[[1.0], [1.0]]);
    let printed = shell.run("invert first.wav second.wav inverse.wav --low 1 --high 24000 --smoothing 0");
    assert!(printed.results.contains("from 2 takes") && printed.warnings.is_empty(), "{}", printed.warnings);
    let both = convolve(&[1.0, 0.5], &shell.read("inverse.wav")[0]);
    assert!(both[0] > 1.0 && both[1..].iter().all(|tap| tap.abs() < 1e-3), "{:?}", &both[..4]);
    shell.run("invert first.wav linear.wav --linear-phase --length 0.01");
    assert_eq!(shell.read("linear.wav")[0].len(), 481);
    shell.refuses("invert first.wav stereo.wav out.wav", &["stereo.wav", "2 channels"]);
    shell.refuses("invert first.wav second.wav", &["second.wav", "exists already"]);
    shell.refuses("invert first.wav first.wav -y", &["is an input"]);
    shell.refuses("invert builtin:kemar out.wav", &["is a set"]);

    shell.write("click.wav", &[[0.25]]);
    shell.run("render click.wav second.wav early.wav --minimum-phase");
    assert_close(&shell.read("early.wav")[0], &[0.5, 0.25, 0.0, 0.0], -100.0);
    let frames = |flags: &str| shell.json(&format!("info builtin:kemar {flags}"))["frames"].as_u64().unwrap();
    assert_eq!((frames(""), frames("--equalize diffuse")), (512, 732));
}
