//! Sound files as kernels.

use std::fs;
use std::path::Path;

use vep_harness::{Options, Score, Server, files_under, msg};
use vep_responses::{LoadOptions, Route, SoundFile, expand_home, load_files, load_interleaved};

use crate::support::*;

#[test]
fn with_no_key_the_response_is_the_files_samples() {
    let folder = tempfile::tempdir().unwrap();
    for (name, count) in [("a b é 100%s ~.wav", 1), ("no extension", 2), ("-", 5), ("wide.wav", 720)] {
        let channels: Vec<_> = (0..count).map(|seed| noise(seed, 40_000 / count as usize)).collect();
        write_wav(&folder.path().join(name), 48_000, &channels);
        assert_eq!(load(&folder.path().join(name), "").unwrap().channels, channels, "{name}");
    }
}

#[test]
fn only_a_leading_tilde_is_the_home_folder() {
    let home = std::env::home_dir().unwrap();
    assert_eq!(expand_home(Path::new("~/a~/b.wav")), home.join("a~/b.wav"));
    for literal in ["~b.wav", "a/~/b.wav", "/~"] {
        assert_eq!(expand_home(Path::new(literal)), Path::new(literal));
    }
    assert_refused(load(Path::new("~/no such vep file.wav"), ""), &[home.to_str().unwrap()]);
}

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("empty.wav"), "").unwrap();
    fs::write(path("notes.wav"), "not a sound, but long enough to have a header").unwrap();
    fs::create_dir(path("folder.wav")).unwrap();
    write_wav(&path("no frames.wav"), 48_000, &[[0f32; 0]]);
    write_wav(&path("nan.wav"), 48_000, &[[0.0; 3], [0.0, 0.0, f32::NAN]]);
    write_wav(&path("infinite.wav"), 44_100, &[[f32::NEG_INFINITY]]);
    write_wav(&path("slow.wav"), 1, &[[1.0]]);
    for (name, keys, cause) in [
        ("missing.wav", "", "no such file"),
        ("empty.wav", "", "is empty"),
        ("notes.wav", "", "not a readable sound file"),
        ("folder.wav", "", "is a folder"),
        ("no frames.wav", "", "no frames"),
        ("nan.wav", "start 1", "channel 1 holds NaN at frame 2"),
        ("infinite.wav", "", "infinity"),
        ("slow.wav", "", "sample rate of 1 Hz"),
        ("nan.wav", "start 3", "start 3 is past the last frame"),
        ("nan.wav", "channels 2", "no channel 2"),
        ("nan.wav", "frames 2 crossfade -3", "crossfade of -3"),
        ("nan.wav", "layout hesuvi", "14 or 7 channels, not 2"),
        ("nan.wav", "measurement 1", "only a SOFA file"),
        ("nan.wav", "frames 1 predelay 3000", "limit"),
    ] {
        assert_refused(load(&path(name), keys), &[name, cause]);
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_and_not_waited_on() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.wav");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_refused(load(&pipe, ""), &["not a regular file"]);
    assert_refused(open(&pipe, ""), &["not a regular file"]);
}

#[test]
fn several_files_make_one_response() {
    let folder = tempfile::tempdir().unwrap();
    let [left, right, slow] = ["left.wav", "right.wav", "slow.wav"].map(|name| folder.path().join(name));
    write_wav(&left, 48_000, &[[1.0, 2.0]]);
    write_wav(&right, 48_000, &[[3.0, 4.0, 5.0]]);
    write_wav(&slow, 44_100, &[[1.0]]);
    let both = load_files(&[&left, &right], &options("start 1").unwrap(), RATE).unwrap();
    assert_eq!(both.channels, [[2.0, 0.0], [4.0, 5.0]]);
    assert_refused(load_files(&[&left, &slow], &LoadOptions::default(), RATE), &["slow.wav", "44100", "left.wav"]);
    write_wav(&right, 48_000, &[[f32::NAN]]);
    assert_refused(load_files(&[&left, &right], &LoadOptions::default(), RATE), &["right.wav", "NaN"]);
}

#[test]
fn a_buffer_is_cut_like_a_file() {
    let samples = [1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 4.0, -4.0];
    let range = LoadOptions::with_range(1, 2, 0).unwrap();
    assert_eq!(load_interleaved(&samples, 2, RATE, &range, RATE).unwrap().channels, [[2.0, 3.0], [-2.0, -3.0]]);
    assert_refused(load_interleaved(&[], 2, RATE, &LoadOptions::default(), RATE), &["empty"]);
}

#[test]
fn hesuvi_files_lead_each_speaker_to_both_ears() {
    let folder = tempfile::tempdir().unwrap();
    // FL, FR, FC, LFE, RL, RR, SL, SR
    let full = [0, 1, 8, 7, 6, 13, 6, 13, 4, 5, 12, 11, 2, 3, 10, 9];
    let mirrored = [0, 1, 1, 0, 6, 6, 6, 6, 4, 5, 5, 4, 2, 3, 3, 2];
    for (count, wanted) in [(14, full), (7, mirrored)] {
        let path = folder.path().join("hesuvi.wav");
        write_wav(&path, 48_000, &(0..count).map(|channel| [channel as f32]).collect::<Vec<_>>());
        let response = load(&path, "layout hesuvi").unwrap();
        let mut found = [-1; 16];
        for Route { input, output, channel } in response.routes.unwrap() {
            found[2 * input + output] = response.channels[channel][0] as i32;
        }
        assert_eq!(found, wanted);
        assert_eq!(load(&path, "").unwrap().routes, None);
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_rooms_match_an_independent_reader() {
    let rooms = in_corpus("rooms");
    let mut compared = 0;
    for path in files_in(&rooms, "wav") {
        let rate = SoundFile::open(&path).unwrap().sample_rate();
        let response = vep_responses::load(&path, &LoadOptions::default(), rate).unwrap();
        if hound::WavReader::open(&path).is_ok() {
            assert!(response.channels == read_wav(&path), "{path:?}");
            compared += 1;
        }
    }
    assert!(compared >= 6);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn every_real_file_gives_the_samples_of_buffer_read_or_the_cause() {
    let folder = in_corpus("");
    let is_sound = |name: &str| [".wav", ".aiff", ".aifc", ".caf", ".flac"].iter().any(|end| name.ends_with(end));
    let mut paths = files_under(&folder);
    paths.retain(|path| path.to_str().is_some_and(|name| is_sound(&name.to_lowercase())));
    let mut score = Score::new(Options::default().server(Server::Scsynth).without_vep());
    let dumps: Vec<_> = (0..paths.len()).map(|number| score.folder().join(number.to_string())).collect();
    for (path, dump) in paths.iter().zip(&dumps) {
        // A buffer must be told a length that the file does not state.
        let unstated = SoundFile::open(path).ok().filter(|file| file.frames().is_none());
        let frames = unstated.map_or(0, |mut file| file.count_frames().unwrap() as usize);
        score
            .send(msg!("/b_allocRead", 0, path, 0, frames))
            .send(msg!("/b_write", 0, dump, "raw", "float"))
            .send(msg!("/b_free", 0));
    }
    score.render(1, 64);

    let mut compared = 0;
    for (path, dump) in paths.iter().zip(&dumps) {
        let bytes = fs::read(dump).unwrap_or_default();
        let wanted: Vec<f32> = bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect();
        let rate = SoundFile::open(path).map_or(RATE, |file| file.sample_rate());
        let loaded = vep_responses::load(path, &LoadOptions::default(), rate);
        if wanted.is_empty() || !wanted.iter().all(|sample| sample.is_finite()) {
            assert_refused(loaded, &[path.to_str().unwrap()]);
            continue;
        }
        let response = loaded.unwrap();
        let frames = (0..response.frames()).flat_map(|frame| response.channels.iter().map(move |taps| taps[frame]));
        assert!(frames.eq(wanted), "{path:?}");
        compared += 1;
    }
    assert!(compared > 700, "{compared}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_gives_an_error() {
    if std::env::var_os("VEP_UNDER_MEMORY_CAP").is_some() {
        let late = options("predelay 1300").unwrap();
        return assert_refused(load_interleaved(&[1.0], 1, RATE, &late, RATE), &["not enough memory for 239 MiB"]);
    }
    let run = std::process::Command::new("sh")
        .args(["-c", "ulimit -v 200000 && exec \"$0\" a_cap_on_memory"])
        .arg(std::env::current_exe().unwrap())
        .env("VEP_UNDER_MEMORY_CAP", "1")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&run.stdout).contains("ok. 1 passed"), "{run:?}");
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_flac_of_unknown_length_is_read_whole_in_part_and_as_a_stream() {
    let path = in_corpus("formats/flac/45 - no total number of samples set.flac");
    let mut file = SoundFile::open(&path).unwrap();
    assert_eq!(file.frames(), None);
    let frames = file.count_frames().unwrap() as usize;
    let whole = file.read(0, None).unwrap();
    assert!(frames > 100_000 && whole[0].len() == frames);
    assert_eq!(file.read(50_000, Some(100)).unwrap()[1], whole[1][50_000..50_100]);

    let (mut stream, mut batch, mut left) = (SoundFile::open(&path).unwrap(), [0.0; 1001], Vec::new());
    while let read @ 1.. = stream.read_interleaved(&mut batch).unwrap() {
        left.extend(batch.iter().step_by(2).take(read).copied());
    }
    assert!(whole[0] == left);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_flac_that_breaks_off_or_claims_too_much_is_refused() {
    let path = in_corpus("formats/flac/60 - mono audio.flac");
    let (mut bytes, folder) = (fs::read(path).unwrap(), tempfile::tempdir().unwrap());
    let copy = folder.path().join("copy.flac");
    fs::write(&copy, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused(load(&copy, ""), &["copy.flac", "breaks off"]);
    // The count of frames ends the 26th byte of a FLAC.
    bytes[22..26].fill(0xFF);
    fs::write(&copy, bytes).unwrap();
    assert_refused(load(&copy, ""), &["copy.flac", "limit"]);
}
