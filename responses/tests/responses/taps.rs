//! Taps as text, raw samples and Waves files.

use std::fs;

use proptest::prelude::*;
use vep_responses::{Loaded, Note, Result, holds_set, load_described};

use crate::support::*;

pub const REW: &str = "* Impulse Response data saved by REW V5.31
* IR is normalised
* Measurement: Küche, 2 m
0.25 // Peak value before normalisation
2 // Peak index
4 // Response length
2.0833333333333333E-5 // Sample interval (seconds)
-4.1666666666666E-5 // Start time (seconds)
117.0 // Data offset (dB)
* Data start
0.0
-2.5E-1
1.0
0.5
";

pub fn read(name: &str, bytes: impl AsRef<[u8]>, keys: &str) -> Result<Loaded> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    load_described(&[folder.path().join(name)], &options(keys)?, RATE)
}

#[track_caller]
pub fn assert_noted(loaded: &Loaded, part: &str) {
    let says = |note: &Note| note.line("").contains(part);
    assert!(loaded.findings.notes.iter().any(says), "no note says {part:?}: {:?}", loaded.findings.notes);
}

pub fn floats(taps: &[f32]) -> Vec<u8> {
    taps.iter().flat_map(|tap| tap.to_le_bytes()).collect()
}

pub fn wir(rate: u32, channels: u16, samples: &[f32], has_size: bool) -> Vec<u8> {
    let bytes = 4 * samples.len() as u32;
    let size = if has_size { bytes.to_le_bytes().to_vec() } else { Vec::new() };
    let words = [bytes + 32 + size.len() as u32, 16, rate, rate * 4 * u32::from(channels)].map(u32::to_le_bytes);
    let halves = [3, channels, 4 * channels, 23].map(u16::to_le_bytes);
    let format = [&words[1][..], &halves[0], &halves[1], &words[2], &words[3], &halves[2], &halves[3]].concat();
    [&b"wvIR"[..], &words[0], b"ver1fmt ", &format, b"data", &size, &floats(samples)].concat()
}

#[test]
fn a_tap_on_each_line_reads_the_same_however_it_was_saved_or_typed() {
    let typed = [
        "# filter\n\n1\n-.25 # second\n+5e-1\n",
        "1.0,\n-0.25,\n0.5,\n",
        "1,0\n-0,25\n5,0E-1\n",
        "\"1,0\";\n\"-0,25\";\n\"0,5\";\n;\n",
        "some values\n1\n\u{2212}0.25\n0.5",
        "1, -0.25, 0.5",
        "n,tap\n0,1.0\n1,-0.25\n2,0.5\n",
        "; Sample Rate 48000\n; Channels 1\n0 1\n2.0833333e-05 -0.25\n4.1666667e-05 0.5\n",
    ];
    let texts = savings("  1.0\n-0.25\n0.5\n").into_iter().chain(typed.map(|text| (text, text.into())));
    for (saving, bytes) in texts {
        let loaded = read("taps.txt", bytes, "").unwrap_or_else(|error| panic!("{saving}: {error}"));
        assert_eq!(loaded.response.channels, [[1.0, -0.25, 0.5]], "{saving}");
        assert_eq!(loaded.findings.value_of("format"), Some("text"));
    }
    assert_noted(&read("taps.txt", typed[2], "").unwrap(), "decimal commas");
    assert_noted(&read("taps.txt", typed[4], "").unwrap(), "\"some values\" is taken for a header");
    assert_noted(&read("taps.txt", typed[6], "").unwrap(), "first column");
    assert_noted(&read("taps.txt", "12\n32767\n-800\n", "").unwrap(), "fixed-point");
    assert_eq!(read("one.txt", "0.5", "").unwrap().response.channels, [[0.5]]);
}

#[test]
fn columns_are_channels_and_so_are_long_lines() {
    for text in ["1 0.5\n-0.25 0\n", "left,right\n1,0.5\n-0.25,0\n", "1;0,5\n-0,25;0\n", "1\t0.5\t\n-0.25\t0\t\n"] {
        assert_eq!(read("taps.csv", text, "").unwrap().response.channels, [[1.0, -0.25], [0.5, 0.0]], "{text}");
    }
    let channels = [noise(1, 20_000), noise(2, 20_000)];
    let lines = channels.each_ref().map(|taps| taps.iter().map(|tap| format!("{tap:e},")).collect::<String>());
    assert!(read("taps.csv", lines.join("\n"), "").unwrap().response.channels == channels);
}

#[test]
fn a_missing_rate_is_a_key_and_else_the_servers() {
    let origin =
        |loaded: &Loaded| (loaded.response.source_rate, loaded.findings.value_of("rateFrom").unwrap().to_owned());
    let assumed = read("taps.txt", "0\n1\n", "").unwrap();
    assert_eq!(origin(&assumed), (RATE, "default".into()));
    assert_noted(&assumed, "48000 Hz is taken; sourceRate");

    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), 44_100, &[[0.0, 1.0]]);
    let resampled = load(&folder.path().join("a.wav"), "").unwrap();
    for (name, bytes) in [("taps.txt", "0\n1\n".into()), ("taps.raw", floats(&[0.0, 1.0]))] {
        let told = read(name, bytes, "sourceRate 44100").unwrap();
        assert_eq!((origin(&told), told.response), ((44_100.0, "key".into()), resampled.clone()));
    }
    for header in ["# Sample rate: 44100", "* sampling frequency = 44.1 kHz", "Sample Rate (Hz): 44,100"] {
        let own = read("taps.txt", format!("{header}\n0\n1\n"), "sourceRate 96000").unwrap();
        assert_noted(&own, "sourceRate 96000 is not used");
        assert_eq!((origin(&own), own.response), ((44_100.0, "file".into()), resampled.clone()));
    }
}

#[test]
fn room_eq_wizards_fields_are_no_taps() {
    let texts = savings(REW).into_iter().chain([("decimal commas", REW.replace('.', ",").into())]);
    for (saving, bytes) in texts {
        let loaded = read("ir.txt", bytes, "").unwrap_or_else(|error| panic!("{saving}: {error}"));
        assert_eq!(loaded.response.channels, [[0.0, -0.25, 1.0, 0.5]], "{saving}");
        assert_eq!(loaded.findings.value_of("format"), Some("rew"));
        assert_noted(&loaded, "time 0 is at frame 2");
        assert_noted(&loaded, "gain 0.25");
    }
    let rounded = read("ir.txt", REW.replace("2.0833333333333333E-5", "2.2676E-5"), "").unwrap();
    assert_eq!(rounded.response.source_rate, 44_100.0);
    assert_noted(&read("ir.txt", REW.trim_end_matches("0.5\n"), "").unwrap(), "promises 4 taps, but it has 3");
}

#[test]
fn text_that_holds_no_taps_is_refused_with_the_cause() {
    for (text, causes) in [
        ("0.5\n0.25\n0.1x\n", &["line 3", "not \"0.1x\""][..]),
        ("O.K.\n0.5x\n0.25\n0.1\n", &["line 2", "not \"0.5x\""]),
        ("left,right\nn/a,0.5\n0.1,0.2\n", &["line 2", "not \"n/a\""]),
        ("0.5\n#DIV/0!\n0.1\n", &["line 2", "not \"#DIV/0!\""]),
        ("# name: h\n0.5\n0.25\n# name: fs\n48000\n", &["several of Octave's variables"]),
        ("0.5\nnan\n", &["line 2", "finite"]),
        ("0.5\n1e39\n", &["line 2", "finite"]),
        ("0.5 1.0\n0.25\n", &["line 2", "1 numbers, but 2"]),
        ("* Freq(Hz) SPL(dB) Phase\n20.0 70.1 5\n25.0 71.0 9\n31.5 69.2 3\n", &["frequency response"]),
        (&REW.replace("2.0833333333333333E-5", "0"), &["line 7", "sample rate"]),
    ] {
        assert_refused(read("taps.txt", text, ""), &[&["taps.txt"], causes].concat());
    }
}

#[test]
fn a_file_that_nothing_recognises_is_blamed_on_no_single_format() {
    let folder = tempfile::tempdir().unwrap();
    let tried = ["unknown format", "sound file", "SOFA", "mcfx", "pyBinSim", "taps as text", "VAS", ".wir", "raw"];
    let random: Vec<u8> = std::iter::repeat_with({
        let mut random = fastrand::Rng::with_seed(1);
        move || random.u8(..)
    })
    .take(4000)
    .collect();
    for (name, bytes) in [
        ("notes.txt", &b"Measured on Monday.\nThe hall was cold.\n"[..]),
        ("brutefir.conf", b"sampling_rate: 44100;\nfilter_length: 8192;\n"),
        ("noise.raw", &random),
        ("zeros.bin", &[0; 64]),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        assert_refused(load(&path, ""), &tried);
        assert_refused(open(&path, ""), &tried);
        assert_refused(holds_set(&path), &tried);
    }
}

#[test]
fn raw_floats_show_their_width_and_integers_need_a_key() {
    for taps in
        [&[1.0][..], &[0.5], &[0.0, 1.0], &[1.0, 0.5, 0.25, 0.125], &[0.0, 0.0, 1.0, 0.0], &[0.1, 1.5, -0.3, 0.2]]
    {
        let doubles: Vec<_> = taps.iter().flat_map(|tap: &f64| tap.to_le_bytes()).collect();
        let taps: Vec<_> = taps.iter().map(|&tap| tap as f32).collect();
        for (bytes, encoding) in [(floats(&taps), "float32"), (doubles, "float64")] {
            let loaded = read("filter.raw", bytes, "").unwrap();
            assert_eq!((&loaded.response.channels[0], loaded.findings.value_of("encoding")), (&taps, Some(encoding)));
            assert_noted(&loaded, encoding);
        }
    }
    let words = [i32::MIN, -256, 1 << 30, -(1 << 16)];
    for (encoding, bytes) in [("int16", 2), ("int24", 3), ("int32", 4)] {
        let file: Vec<_> = words.iter().flat_map(|word| word.to_le_bytes()[4 - bytes..].to_vec()).collect();
        assert_refused(read("filter.pcm", &file, ""), &["encoding"]);
        let second = if bytes == 2 { -(0.5f32.powi(15)) } else { -(0.5f32.powi(23)) };
        let taps = read("filter.pcm", &file, &format!("encoding {encoding}")).unwrap().response.channels;
        assert_eq!(taps, [[-1.0, second, 0.5, -(0.5f32.powi(15))]], "{encoding}");
    }
    assert_refused(read("filter.raw", [1; 12], "encoding float64"), &["12 bytes", "float64"]);
    assert_refused(read("hall.wir", wir(48_000, 1, &[1.0], true), "encoding float32"), &["has a header"]);
}

#[test]
fn a_sound_file_with_the_name_of_a_raw_one_stays_a_sound_file() {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("a.raw"), 48_000, &[[0.5, 0.25, 0.125]]);
    assert_eq!(load(&folder.path().join("a.raw"), "").unwrap().channels, [[0.5, 0.25, 0.125]]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_width_of_any_decaying_filter_is_found(seed: u64, frames in 8..600usize, lead in 0..40usize, db in -80.0..20.0f64) {
        let tap = |(frame, &noise): (usize, &f32)| f64::from(noise) * 10f64.powf(db / 20.0 - 3.0 * frame as f64 / frames as f64);
        let exact: Vec<_> = vec![0.0; lead].into_iter().chain(noise(seed, frames).iter().enumerate().map(tap)).collect();
        let taps: Vec<_> = exact.iter().map(|&tap| tap as f32).collect();
        let doubles = exact.iter().flat_map(|tap| tap.to_le_bytes()).collect();
        let widened = taps.iter().flat_map(|&tap| f64::from(tap).to_le_bytes()).collect();
        for bytes in [floats(&taps), doubles, widened] {
            prop_assert_eq!(&read("filter.raw", bytes, "").unwrap().response.channels[0], &taps);
        }
    }
}

#[test]
fn a_waves_file_keeps_its_channels_in_order() {
    let samples = [0.0, 0.5, 0.25, -1.0, 0.125, 0.75, -0.5, 0.1];
    for (channels, has_size) in [1, 2, 4].into_iter().flat_map(|channels| [(channels, true), (channels, false)]) {
        let bytes = wir(48_000, channels, &samples, has_size);
        let channel = |first| samples[first..].iter().copied().step_by(channels.into()).collect::<Vec<_>>();
        let expected: Vec<_> = (0..channels.into()).map(channel).collect();
        assert_eq!(read("hall.wir", &bytes, "").unwrap().response.channels, expected);
        assert_refused(read("hall.wir", &bytes[..bytes.len() - 16], ""), &["hall.wir", "breaks off"]);
    }
    assert_eq!(read("hall.wir", wir(96_000, 1, &samples, true), "").unwrap().response.source_rate, 96_000.0);
}

#[test]
fn such_files_make_channels_and_folders_as_sounds_do() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("az0.txt"), "1\n2\n3\n").unwrap();
    fs::write(path("az90.txt"), "0.5\n0.25\n").unwrap();
    fs::write(path("right.raw"), floats(&[0.75, 0.5])).unwrap();
    fs::write(path("b.wir"), wir(48_000, 1, &[0.25], true)).unwrap();
    write_wav(&path("a.wav"), 48_000, &[[0.5]]);
    let pair = load_described(&[path("az0.txt"), path("right.raw")], &options("start 1").unwrap(), RATE).unwrap();
    assert_eq!(pair.response.channels, [[2.0, 3.0], [0.5, 0.0]]);

    let ring = open(folder.path(), "pattern az{azimuth}.txt").unwrap();
    assert_eq!(entry_at(&ring, [90.0, 0.0]), [[0.5, 0.25, 0.0]]);
    assert_eq!(open(folder.path(), "pattern az{azimuth}.txt sourceRate 96000").unwrap().0.source_rate, 96_000.0);
    assert_eq!(open(folder.path(), "").unwrap().1.read(1).unwrap(), [[0.25]]);
    for name in ["az0.txt", "right.raw", "b.wir"] {
        assert_eq!(holds_set(&path(name)), Ok(false));
        assert_refused(open(&path(name), ""), &[name, "one response, not a set"]);
    }
}
