//! Generated rooms, and the keys that make a reverb of any response.

mod decay;
mod loudness;
mod messages;
pub mod meters;
mod stereo;
mod tone;

use std::path::PathBuf;

use vep_harness::{OscMessage, OscType, Score, decaying_noise, files_under, in_corpus, read_wav, vep};

type Channels = Vec<Vec<f32>>;

/// Adds keys such as "stereo 1 width 0.5".
fn with(mut command: OscMessage, keys: &str) -> OscMessage {
    let argument = |word: &str| word.parse::<f32>().map_or_else(|_| OscType::from(word), OscType::from);
    command.args.extend(keys.split_whitespace().map(argument));
    command
}

/// The samples that each command loads into id 1.
#[track_caller]
fn kernels(mut score: Score, commands: impl IntoIterator<Item = OscMessage>) -> Vec<Channels> {
    let mut paths = Vec::new();
    for (number, command) in commands.into_iter().enumerate() {
        paths.push(score.folder().join(format!("written-{number}.wav")));
        score.send(command).send(vep!("write", 1, paths[number]));
    }
    score.render(1, 64).console.assert_clean();
    paths.iter().map(|path| read_wav(path).0).collect()
}

/// The replies of a score's queries.
fn descriptions(console: &str) -> Vec<&str> {
    console.lines().filter(|line| line.starts_with("vep query")).collect()
}

fn real_rooms() -> Vec<PathBuf> {
    let mut paths = files_under(&in_corpus("rooms"));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "wav"));
    assert!(paths.len() >= 9);
    paths
}

/// A direct sound in frame 100, and a tail from frame 500 on that falls 60 dB in `frames`.
fn room(seed: u64, direct: f32, tail: f32, frames: usize) -> Vec<f32> {
    let mut samples = vec![0.0; 500];
    samples[100] = direct;
    samples.extend(decaying_noise(seed, frames).iter().map(|sample| tail * sample));
    samples
}
