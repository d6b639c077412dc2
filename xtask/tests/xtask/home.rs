//! A new user's home folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use vep_harness::{Console, Sclang, Server, assert_close, convolve, decaying_noise, noise, peak, plugin, read_wav};

pub const XTASK: &str = env!("CARGO_BIN_EXE_xtask");

/// Empty, and outside the checkout.
pub struct Home {
    pub sclang: Sclang,
}

impl Home {
    pub fn new() -> Self {
        // Built here, since cargo would not find its own folders from the new home.
        Server::ALL.into_iter().for_each(|server| _ = plugin::binary(server));
        plugin::command().unwrap();
        Self { sclang: Sclang::new().without_vep() }
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.sclang.folder().join(relative)
    }

    pub fn extension(&self) -> PathBuf {
        self.sclang.extensions().join("VEP")
    }

    pub fn xtask(&self, arguments: &[&str]) -> Command {
        let mut command = self.sclang.command(XTASK);
        command.args(arguments).env("VEP_PREBUILT", "1").env_remove("CARGO_HOME").env_remove("CARGO_INSTALL_ROOT");
        command
    }

    /// Runs the README's first example line by line and listens after each. Then it convolves two files exactly.
    #[track_caller]
    pub fn assert_first_example_renders(&self, readme: &Path, server: Server) {
        let readme = std::fs::read_to_string(readme).unwrap();
        let example = readme.split("```supercollider\n").nth(1).and_then(|rest| rest.split("\n```").next());
        let [hall, cave] = [1, 3].map(|seed| [decaying_noise(seed, 3000), decaying_noise(seed + 1, 3000)]);
        let cave = cave.map(|channel| channel.iter().map(|sample| 0.5 * sample / peak(&channel)).collect());
        let dry = noise(5, 2000);
        self.sclang.wav("hall.wav", &hall);
        self.sclang.wav("cave.wav", &cave);
        self.sclang.wav("dry.wav", &[&dry]);
        let sclang = self.sclang.set("example", example.expect("the README has an example")).server(server).live();
        sclang.run(include_str!("first_example.scd")).assert_clean();

        let take = |name: &str| read_wav(self.path(&format!("take-{name}.wav"))).0;
        assert_eq!(peak(&take("0").concat()), 0.0, "nothing plays yet");
        // A take holds one clap, and the quietest moment before the next is the room's alone.
        let [short, long] = ["1", "2"].map(|line| {
            let left = &take(line)[0];
            assert!((0.02..1.0).contains(&peak(left)), "line {line} peaks at {}", peak(left));
            let quietest = |samples: &[f32]| samples.chunks_exact(2400).map(peak).fold(1.0, f32::min);
            assert!(quietest(left) > 1e-6, "line {line} falls silent");
            // Differences leave out the bass, whose level varies widely from one clap of pink noise to the next.
            quietest(&Vec::from_iter(left.windows(2).map(|pair| pair[1] - pair[0])))
        });
        assert!(long > 10.0 * short, "the rooms fall to {short} and {long}");
        // The FLAC file has 24 bits.
        for (name, response, limit_db) in [("hall.wav", hall, -120.0), ("cave.flac", cave, -100.0)] {
            (0..2).for_each(|ear| assert_close(&take(name)[ear], &convolve(&dry, &response[ear]), limit_db));
        }
    }
}

/// All that a program prints. It must end well.
#[track_caller]
pub fn output(command: &mut Command) -> Console {
    let (has_succeeded, text) = outcome(command);
    assert!(has_succeeded, "{command:?} failed:\n{text}");
    text
}

pub fn outcome(command: &mut Command) -> (bool, Console) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).as_ref().into())
}
