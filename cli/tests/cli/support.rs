//! A scratch folder in which commands run.

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;
use vep_harness::{convolve, noise};

pub const RATE: u32 = 48_000;
pub const EXACT_DB: f64 = -120.0;

pub struct Shell(TempDir);

pub struct Printed {
    pub results: String,
    pub warnings: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, channels: &[impl AsRef<[f32]>]) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        vep_harness::write_wav(self.path(name), RATE, channels)
    }

    pub fn read(&self, name: &str) -> Vec<Vec<f32>> {
        vep_harness::read_wav(self.path(name)).0
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vep"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn run(&self, words: &str) -> Printed {
        succeed(&mut self.command(words))
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&succeed(self.command(words).arg("--json")).results).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, words: &str, causes: &[&str]) {
        self.fails(&mut self.command(words), causes);
    }

    /// It must give one line with all of `causes`, and leave the folder as it was.
    #[track_caller]
    pub fn fails(&self, command: &mut Command, causes: &[&str]) {
        let before = self.contents();
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{command:?}: {message}");
        assert!(message.starts_with("vep: ") && message.lines().count() == 1, "{command:?}: {message}");
        assert!(causes.iter().all(|cause| message.contains(cause)), "{message:?} should say {causes:?}");
        assert!(self.contents() == before, "{command:?} left {:?}", self.contents().keys());
    }

    /// Every file's bytes, and the folders at the top.
    pub fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let top = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
        let paths = top.chain(vep_harness::files_under(self.0.path()));
        paths.map(|path| (path.clone(), std::fs::read(path).ok())).collect()
    }
}

#[track_caller]
pub fn succeed(command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let [results, warnings] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{command:?}: {warnings}");
    Printed { results, warnings }
}

pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// `played` through a room, with white noise so far below the level of the recording while the sweep sounds.
pub fn record(played: &[f32], room: &[f32], noise_db: f64, seed: u64) -> Vec<f32> {
    let clean: Vec<_> = convolve(played, room).iter().map(|&sample| sample as f32).collect();
    let power = energy(&clean) / played.iter().filter(|sample| **sample != 0.0).count() as f64;
    let gain = ((3.0 * power).sqrt() * 10f64.powf(noise_db / 20.0)) as f32;
    clean.iter().zip(noise(seed, played.len())).map(|(sample, noise)| sample + gain * noise).collect()
}
