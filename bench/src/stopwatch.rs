//! Times UGens inside an offline scsynth, between two UGens that read the clock.

use crate::timing::{BLOCK_FRAMES, PASS_BLOCKS, PASSES, Profile, rounds};
use anyhow::{Result, ensure};
use tempfile::TempDir;
use vep_harness::{INPUT_BUS, Options, Score, Server, Signal, SynthDef, plugin};

/// Where timed synths may put their sound, since the first buses carry the times.
pub const UNHEARD_BUS: usize = 8;

pub struct Stopwatch {
    folder: TempDir,
    /// Microseconds that the clock UGens take with nothing between them.
    overhead: f64,
}

/// Microseconds in every block of a render.
pub struct Times {
    pub blocks: Vec<f64>,
    /// What the constructors of the synth that played in the block took.
    pub constructors: Vec<f64>,
}

impl Stopwatch {
    pub fn new() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        plugin::compile(&plugin::project_folder().join("bench/src/clock.cpp"), folder.path());
        let mut stopwatch = Self { folder, overhead: 0.0 };
        let mut score = stopwatch.score();
        score.play(&Self::around("nothing", |_, _| ()), 1000, &[]);
        stopwatch.overhead = stopwatch.profile(&score, 0)?.mean();
        Ok(stopwatch)
    }

    /// With a real-time pool that `PartConv` cannot exhaust, and room for a crowd of synths.
    pub fn options(&self) -> Options {
        Options::default().server(Server::Scsynth).plugins(self.folder.path()).arguments(["-m", "524288", "-n", "8192"])
    }

    pub fn score(&self) -> Score {
        Score::new(self.options())
    }

    /// Two synths that time all nodes between them. The first puts noise on the two channels of the input.
    pub fn brackets() -> [SynthDef; 2] {
        let (mut start, mut stop) = (SynthDef::new("start"), SynthDef::new("stop"));
        let noise = [(); 2].map(|()| start.ar("WhiteNoise", Vec::new(), 1)[0]);
        start.output_at(INPUT_BUS, noise.to_vec());
        start.ar("BenchStart", Vec::new(), 0);
        let times = stop.ar("BenchStop", Vec::new(), 2);
        stop.output(times);
        [start, stop]
    }

    /// A synth that times the UGens which `subject` adds. It gives them noise.
    pub fn around(name: &str, subject: impl FnOnce(&mut SynthDef, Signal)) -> SynthDef {
        let mut def = SynthDef::new(name);
        let noise = def.ar("WhiteNoise", Vec::new(), 1)[0];
        def.ar("BenchStart", Vec::new(), 0);
        subject(&mut def, noise);
        let times = def.ar("BenchStop", Vec::new(), 2);
        def.output(times);
        def
    }

    pub fn times(&self, score: &Score, blocks: usize) -> Result<Times> {
        let render = score.render(2, blocks * BLOCK_FRAMES);
        let complains =
            |line: &&str| ["vep: ", "FAILURE", "PartConv", "exception"].iter().any(|word| line.contains(word));
        ensure!(!render.console.lines().any(|line| complains(&line)), "the server complained:\n{}", render.console);
        let micros = |channel: &[f32]| {
            channel.iter().step_by(BLOCK_FRAMES).map(|&time| f64::from(time) - self.overhead).collect()
        };
        Ok(Times { blocks: micros(&render.output[0]), constructors: micros(&render.output[1]) })
    }

    /// The blocks of one schedule, once a response of `taps` is in full play.
    pub fn profile(&self, score: &Score, taps: usize) -> Result<Profile> {
        let warm_up = (taps / BLOCK_FRAMES + 1).next_multiple_of(PASS_BLOCKS);
        Ok(Profile::of_passes(&self.times(score, warm_up + PASSES * PASS_BLOCKS)?.blocks[warm_up..], PASS_BLOCKS))
    }

    /// Like `profile`, over several renders of each score. They take turns, so that a busy spell
    /// on the machine does not fall on one alone.
    pub fn compare<const COUNT: usize>(&self, scores: [(&Score, usize); COUNT]) -> Result<[Profile; COUNT]> {
        let mut times = [const { Vec::new() }; COUNT];
        for _ in 0..rounds(PASSES) {
            for ((score, taps), times) in scores.iter().zip(&mut times) {
                times.extend(self.profile(score, *taps)?.0);
            }
        }
        Ok(times.map(|times| Profile::of_passes(&times, PASS_BLOCKS)))
    }
}
