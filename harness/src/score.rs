//! Offline rendering.

use crate::process::{Port, Process, scratch_folder};
use crate::{Console, GROUP, Options, OscMessage, Server, SynthDef, msg, osc, read_wav, transport, write_wav};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// Messages at given frames, for a server in non-real-time mode. There a command is complete before the next begins.
pub struct Score {
    options: Options,
    folder: TempDir,
    messages: Vec<(usize, OscMessage)>,
    sent_defs: HashSet<String>,
}

/// What an offline server made.
pub struct Render {
    /// The samples of each channel.
    pub output: Vec<Vec<f32>>,
    /// What it printed.
    pub console: Console,
}

impl Default for Score {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl Score {
    /// An empty score.
    pub fn new(options: Options) -> Self {
        let messages = vec![(0, msg!("/g_new", GROUP, 1, 0))];
        Self { options: options.offline(), folder: scratch_folder(), messages, sent_defs: HashSet::new() }
    }

    /// A scratch folder that lives as long as the score. It is the server's home and working folder.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes a sound at the server's rate into the scratch folder.
    pub fn wav(&self, name: &str, channels: &[impl AsRef<[f32]>]) -> PathBuf {
        write_wav(self.folder().join(name), self.options.sample_rate, channels)
    }

    /// The sound that [`SynthDef::input`] hears from frame 0 on.
    pub fn input(&mut self, channels: &[impl AsRef<[f32]>]) -> &mut Self {
        let cue = transport::player(channels, self.folder(), self.options.sample_rate);
        self.messages.extend(cue.prepare.into_iter().chain([cue.start]).map(|message| (0, message)));
        self
    }

    /// A message before the first block.
    pub fn send(&mut self, message: OscMessage) -> &mut Self {
        self.at(0, message)
    }

    /// A message just before the block that holds `frame`. Those for one block keep their order.
    pub fn at(&mut self, frame: usize, message: OscMessage) -> &mut Self {
        self.messages.push((frame / self.options.block_frames, message));
        self
    }

    /// Starts a synth in the first block.
    pub fn play(&mut self, def: &SynthDef, node: i32, controls: &[(&str, f32)]) -> &mut Self {
        self.play_at(0, def, node, controls)
    }

    /// Starts a synth, and sends its definition if none of that name has been played.
    pub fn play_at(&mut self, frame: usize, def: &SynthDef, node: i32, controls: &[(&str, f32)]) -> &mut Self {
        if self.sent_defs.insert(def.name().into()) {
            self.send(def.receive());
        }
        self.at(frame, def.synth(node, controls))
    }

    /// Runs the server, and gives exactly so many channels and frames. Panics unless the server ends well.
    #[track_caller]
    pub fn render(&self, channels: usize, frames: usize) -> Render {
        let (score, sound) = (self.folder().join("harness-score.osc"), self.folder().join("harness-output.wav"));
        std::fs::write(&score, self.bytes(frames)).expect("the scratch folder is writable");
        let mut command = self.options.command(self.folder(), channels);
        // Even offline, supernova names its shared memory after its port, so two of them must not share one.
        let port = Port::free();
        if self.options.server == Server::Supernova {
            command.args(["-u", &port.0.to_string()]);
        }
        command.arg("-N").arg(score).arg("_").arg(&sound).args([&self.options.sample_rate.to_string(), "WAV", "float"]);
        let mut process = Process::spawn(&mut command, self.folder().join("harness-server.log"));
        let status = process.wait(self.options.timeout);
        let console = without_progress(&process.console());
        let status = status.unwrap_or_else(|| panic!("the offline server hangs:\n{console}"));
        assert!(status.success(), "the offline server ended with {status}:\n{console}");
        let mut output = read_wav(sound).0;
        assert!(output[0].len() >= frames, "the server rendered {} of {frames} frames:\n{console}", output[0].len());
        output.iter_mut().for_each(|channel| channel.truncate(frames));
        Render { output, console }
    }

    fn bytes(&self, frames: usize) -> Vec<u8> {
        let end = frames.div_ceil(self.options.block_frames) + 1;
        let mut messages: Vec<_> = self.messages.iter().filter(|(block, _)| *block < end).cloned().collect();
        messages.sort_by_key(|(block, _)| *block);
        messages.push((end, msg!("/c_set", 0, 0)));
        let mut bytes = Vec::new();
        for group in messages.chunk_by(|a, b| a.0 == b.0) {
            let bundle = osc::encode_bundle(self.time_tag(group[0].0), group.iter().map(|item| item.1.clone()));
            bytes.extend((bundle.len() as u32).to_be_bytes());
            bytes.extend(bundle);
        }
        bytes
    }

    /// A time that the server acts on just before a block. Each server's clock adds up a tick that it rounds in its own
    /// way; scsynth looks a tick ahead, and supernova does not.
    fn time_tag(&self, block: usize) -> u64 {
        const UNITS_PER_SECOND: f64 = 4_294_967_296.0;
        let (block_frames, sample_rate) = (self.options.block_frames as f64, f64::from(self.options.sample_rate));
        match self.options.server {
            Server::Scsynth => {
                let tick = (block_frames / (sample_rate / UNITS_PER_SECOND)) as u64;
                block as u64 * tick + tick / 2
            }
            Server::Supernova => {
                let tick = (block_frames as f32 * (UNITS_PER_SECOND as f32 / sample_rate as f32)) as u64;
                (block as u64 * tick).saturating_sub(tick / 2)
            }
        }
    }
}

fn without_progress(console: &Console) -> Console {
    let is_progress = |line: &str| line.starts_with("nextOSCPacket") || line.starts_with("  Next OSC bundle");
    Console(console.split_inclusive('\n').filter(|line| !is_progress(line)).collect())
}
