//! What people have on their disks, heard through the server.

use crate::rig::{EXACT_DB, add_convolution, convolution, printed_field};
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use vep_harness::{
    Options, Score, Server, SynthDef, assert_close, convolve, decaying_noise, error_db, files_under, impulse,
    in_corpus, msg, noise, peak, read_wav, signals, vep, widen, write_wav,
};

type Sound = (Vec<Vec<f32>>, u32);

/// What `Buffer.read` makes of each file, if anything.
fn buffer_read(paths: &[PathBuf]) -> Vec<Option<Sound>> {
    let mut score = Score::new(Options::default().server(Server::Scsynth).without_vep());
    let copies: Vec<_> = (0..paths.len()).map(|index| score.folder().join(format!("{index}.wav"))).collect();
    for (path, copy) in paths.iter().zip(&copies) {
        score.send(msg!("/b_allocRead", 0, path, 0, 0, msg!("/b_write", 0, copy, "wav", "float")));
        score.send(msg!("/b_free", 0));
    }
    score.render(1, 1);
    let has_sound = |copy: &&PathBuf| hound::WavReader::open(copy).is_ok_and(|reader| reader.len() > 0);
    copies.iter().map(|copy| Some(copy).filter(has_sound).map(read_wav)).collect()
}

/// A synth that plays its kernel's response to an impulse.
fn sounding(channels: usize) -> SynthDef {
    let mut def = SynthDef::new("sounding");
    let click = def.ar("Impulse", signals![0, 0], 1);
    let wet = add_convolution(&mut def, &click, channels);
    def.output(wet);
    def
}

/// Plays files of one rate and channel count, one after another.
fn assert_played_as_read(files: &[(&PathBuf, Vec<Vec<f32>>)], sample_rate: u32) {
    let channels = files[0].1.len();
    let mut score = Score::new(Options::default().sample_rate(sample_rate).arguments(["-w", "1024"]));
    let mut starts = vec![0];
    for (index, (path, sound)) in files.iter().enumerate() {
        let end = starts[index] + (sound[0].len() + 1).next_multiple_of(64);
        score.at(starts[index], vep!("read", 1, path)).play_at(
            starts[index],
            &sounding(channels),
            1000 + index as i32,
            &[],
        );
        score.at(end, msg!("/n_free", 1000 + index));
        starts.push(end);
    }
    let render = score.render(channels, starts[files.len()]);
    render.console.assert_clean();
    for ((path, sound), span) in files.iter().zip(starts.windows(2)) {
        for (expected, output) in sound.iter().zip(&render.output) {
            let output = &output[span[0]..span[1]];
            let error =
                if peak(expected) > 0.0 { error_db(output, &widen(expected)) } else { f64::from(peak(output)).log10() };
            assert!(error < EXACT_DB, "{path:?}: {error} dB");
        }
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn every_sound_file_gives_the_samples_of_buffer_read_or_a_message() {
    if Server::from_environment() == Server::Supernova {
        return vep_harness::skip("it starts dozens of servers, and each supernova takes a second");
    }
    let root = in_corpus("");
    let is_sound = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        ["wav", "aiff", "aifc", "caf", "flac"].iter().any(|known| extension == *known)
    };
    let paths: Vec<_> = files_under(&root).into_iter().filter(is_sound).collect();
    let (mut batches, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (path, sound) in paths.iter().zip(buffer_read(&paths)) {
        match sound.filter(|(channels, _)| channels.iter().all(|channel| peak(channel).is_finite())) {
            Some((channels, sample_rate)) => {
                batches.entry((sample_rate, channels.len())).or_default().push((path, channels))
            }
            None => others.push(path),
        }
    }
    assert!(others.len() < paths.len() / 10, "{others:?}");
    batches.iter().for_each(|((sample_rate, _), files)| assert_played_as_read(files, *sample_rate));

    let mut score = Score::default();
    others.iter().for_each(|path| _ = score.send(vep!("read", 1, path)));
    let console = score.render(1, 1).console;
    for path in others {
        let lines = console.vep_lines().iter().filter(|line| line.contains(&*path.to_string_lossy())).count();
        // `Buffer.read` trusts the absurd length that libsndfile reports for this one, but it is a good file.
        let is_good = path.ends_with("45 - no total number of samples set.flac");
        assert_eq!(lines, usize::from(!is_good), "{path:?}\n{console}");
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_rooms_are_exact() {
    let folder = in_corpus("rooms");
    let mut paths = files_under(&folder);
    paths.retain(|path| path.extension() == Some("wav".as_ref()));
    assert!(!paths.is_empty());
    let input = noise(1, 20_000);
    for (path, sound) in paths.iter().zip(buffer_read(&paths)) {
        println!("{path:?}");
        let (response, sample_rate) = sound.unwrap();
        let mut score = Score::new(Options::default().sample_rate(sample_rate));
        score.input(&[&input]).send(vep!("read", 1, path)).play(&convolution(1, response.len()), 1000, &[]);
        let output = score.render(response.len(), input.len() + response[0].len()).output;
        output.iter().zip(&response).for_each(|(output, taps)| assert_close(output, &convolve(&input, taps), EXACT_DB));
    }
}

/// The mono kernel that `read` makes of these arguments.
#[track_caller]
fn heard(score: &mut Score, arguments: impl vep_harness::Argument, frames: usize) -> Vec<f32> {
    let mut render = score.send(vep!("read", 1, arguments)).play(&sounding(1), 1000, &[]).render(1, frames);
    render.console.assert_clean();
    render.output.remove(0)
}

#[test]
fn paths_may_hold_spaces_accents_percent_and_tilde() {
    let (mut score, response) = (Score::default(), noise(1, 500));
    fs::create_dir(score.folder().join("Säle ~ 100%s")).unwrap();
    score.wav("Säle ~ 100%s/~l'église %n.wav", &[&response]);
    assert_close(&heard(&mut score, "~/Säle ~ 100%s/~l'église %n.wav", 600), &widen(&response), EXACT_DB);
}

#[test]
fn a_wav_of_doubles_loads() {
    let (mut score, response) = (Score::default(), noise(1, 500));
    let (floats, doubles) = (score.wav("floats.wav", &[&response]), score.folder().join("doubles.wav"));
    score.send(msg!("/b_allocRead", 0, floats)).send(msg!("/b_write", 0, doubles, "wav", "double"));
    assert_close(&heard(&mut score, &doubles, 600), &widen(&response), EXACT_DB);
    assert!(fs::metadata(doubles).unwrap().len() > 8 * 500);
}

#[test]
fn silence_before_a_response_is_reported_and_trim_removes_it() {
    let (mut score, response) = (Score::default(), [vec![1.0], noise(1, 500)].concat());
    let path = score.wav("late.wav", &[[vec![0.0; 48_000], response.clone()].concat()]);
    let console = score.send(vep!("read", 2, path)).send(vep!("query", 2)).render(1, 1).console;
    assert_eq!(printed_field(&console, "onset"), 48_000.0);
    assert_close(&heard(&mut score, msg!("", path, "trim", 1).args, 600), &widen(&response), EXACT_DB);
}

#[test]
fn a_head_and_a_tail_that_overlap_add_up_to_the_whole() {
    let (mut score, response) = (Score::default(), noise(1, 9000));
    let path = score.wav("hall.wav", &[&response]);
    score.send(vep!("read", 2, path, 2048, 0, -960)).play_at(2048, &sounding(1), 1001, &[("kernel", 2.0)]);
    assert_close(&heard(&mut score, msg!("", path, 0, 3008, 960).args, 9100), &widen(&response), EXACT_DB);
}

#[test]
fn at_another_rate_gain_and_onset_are_kept() {
    const RATES: [u32; 3] = [44_100, 48_000, 96_000];
    let pairs = RATES.iter().flat_map(|&file_rate| RATES.map(|server_rate| (file_rate, server_rate)));
    for ((file_rate, server_rate), tap) in pairs.filter(|(a, b)| a != b).flat_map(|rates| [(rates, 0), (rates, 201)]) {
        let mut score = Score::new(Options::default().sample_rate(server_rate));
        let path = write_wav(score.folder().join("click.wav"), file_rate, &[impulse(tap, 300)]);
        let output = heard(&mut score, path, 2000);
        for hertz in (1..=36).map(|step| 500.0 * f64::from(step)) {
            // Against the file's own delay, the spectrum should be 1.
            let phase = |frame: usize| {
                TAU * hertz * (frame as f64 / f64::from(server_rate) - tap as f64 / f64::from(file_rate))
            };
            let [real, imaginary] = [f64::cos, f64::sin].map(|wave| {
                output.iter().enumerate().map(|(frame, &x)| f64::from(x) * wave(phase(frame))).sum::<f64>()
            });
            let gain_db = 20.0 * real.hypot(imaginary).log10();
            let late_frames = imaginary.atan2(real) / (TAU * hertz) * f64::from(server_rate);
            assert!(
                gain_db.abs() < 0.05 && late_frames.abs() < 0.1,
                "{file_rate} to {server_rate} Hz, tap {tap}, at {hertz} Hz: {gain_db} dB, {late_frames} frames"
            );
        }
    }
}

#[test]
fn a_jconvolver_file_sounds_as_in_fconvolver_however_it_was_saved() {
    const TEXT: &str = "/convolver/new 2 3 256 4000\n/impulse/read 1 1 0.5 10 5 0 2 \"é 1.wav\"\n\
        /impulse/read 2 1 -0.25 900 0 500 1 \"é 1.wav\"\n/impulse/copy 2 3 1 1\n/impulse/dirac 1 2 0.25 70\n";
    let input = [1, 2].map(|seed| noise(seed, 3000).iter().map(|sample| sample / 4.0).collect::<Vec<_>>());
    let utf16: Vec<_> = format!("\u{feff}{TEXT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let notepad = format!("\u{feff}{}", TEXT.replace('\n', "\r\n").replace(" 0", "\t0")).into_bytes();
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    write_wav(file("é 1.wav"), 48_000, &[decaying_noise(3, 3000), decaying_noise(4, 3000)]);
    fs::write(file("hall.conf"), TEXT).unwrap();
    let expected = fconvolver(&file("hall.conf"), &input);
    for bytes in [TEXT.as_bytes(), &utf16, &notepad] {
        fs::write(file("saved.conf"), bytes).unwrap();
        let mut score = Score::default();
        score.input(&input).send(vep!("read", 1, file("saved.conf"))).play(&convolution(2, 3), 1000, &[]);
        for (output, expected) in score.render(3, 6000).output.iter().zip(&expected) {
            // fconvolver writes 24 bits.
            assert_close(output, &widen(expected), -110.0);
        }
    }
}

fn fconvolver(configuration: &Path, input: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let folder = configuration.parent().unwrap();
    let (dry, wet) = (write_wav(folder.join("dry.wav"), 48_000, input), folder.join("wet.wav"));
    let run = Command::new("fconvolver").args([configuration, &dry, &wet]).current_dir(folder).output().unwrap();
    assert!(run.status.success(), "{run:?}");
    buffer_read(&[wet]).remove(0).unwrap().0
}
