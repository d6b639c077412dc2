//! Two live signals, beside Csound's `tvconv`.

use crate::report::{Report, count, figure};
use crate::subjects::Noise;
use crate::timing::{BLOCK_FRAMES, PASS_BLOCKS, PASSES, Profile, SAMPLE_RATE, Subject, cpu_per_block, profile, time};
use anyhow::{Context, Result, ensure};
use std::process::Command;
use vep_engine::cross::{Cross, Normalize, Settings};
use vep_engine::memory;

const SEGMENT_FRAMES: usize = 65_536;
const LONG_SEGMENT_FRAMES: usize = 30 * SAMPLE_RATE as usize;

struct Live {
    cross: Cross,
    settings: Settings,
    inputs: [Noise; 2],
    output: [f32; BLOCK_FRAMES],
}

impl Live {
    fn new(segment_frames: usize, normalize: Normalize) -> Self {
        let settings = Settings { normalize, ..Settings::new(segment_frames) };
        let mut inputs = [Noise::new(), Noise::new()];
        inputs[1].block();
        Self { cross: Cross::new(SAMPLE_RATE), settings, inputs, output: [0.0; BLOCK_FRAMES] }
    }
}

impl Subject for Live {
    fn block(&mut self) {
        let (inputs, triggers) = (self.inputs.each_mut().map(Noise::block), [&[0.0; BLOCK_FRAMES][..]; 2]);
        self.cross.process(inputs, triggers, &self.settings, &mut self.output).expect("the pool has room");
        std::hint::black_box(&self.output);
    }

    fn warm_up_frames(&self) -> usize {
        2 * self.settings.max_frames
    }
}

pub fn run(report: &mut Report) -> Result<()> {
    let tvconv = tvconv_micros()?;
    let mut rows = vec![["`tvconv`, partition 64".into(), count(SEGMENT_FRAMES), figure(tvconv), String::new()]];
    for (number, normalize) in [Normalize::Off, Normalize::Amount, Normalize::Automatic].into_iter().enumerate() {
        let name = format!("VEPCross, `normalize: {number}`");
        let mut ours = Live::new(SEGMENT_FRAMES, normalize);
        let ([cpu], blocks) = (cpu_per_block([&mut ours]), profile(&mut ours));
        report.at_least(format!("`tvconv`'s CPU over {name}"), tvconv / cpu, 10.0);
        report.at_most(format!("Worst block over the mean, {name}"), blocks.worst() / blocks.mean(), 5.0);
        rows.push([name, count(SEGMENT_FRAMES), figure(cpu), figure(blocks.worst())]);
    }
    let (blocks, bytes) = long_segments();
    rows.push([
        "VEPCross, `normalize: 1`".into(),
        count(LONG_SEGMENT_FRAMES),
        figure(blocks.mean()),
        figure(blocks.worst()),
    ]);
    report.table(&["Convolver", "Segment frames", "CPU", "Worst block"], rows);
    report.text(format!("Segments of 30 s take up to {} MB.", figure(bytes as f64 / 1e6)));
    Ok(())
}

/// The blocks of one segment, and the most memory in use.
fn long_segments() -> (Profile, usize) {
    let (mut ours, pass_blocks) =
        (Live::new(LONG_SEGMENT_FRAMES, Normalize::Amount), LONG_SEGMENT_FRAMES / BLOCK_FRAMES);
    let (before, mut most) = (memory::usage().used_bytes, 0);
    let time_block = |_| {
        memory::top_up();
        let micros = time(|| ours.block());
        most = most.max(memory::usage().used_bytes.saturating_sub(before));
        micros
    };
    let times: Vec<f64> = (0..(PASSES + 1) * pass_blocks).map(time_block).collect();
    (Profile::of_passes(&times[pass_blocks..], pass_blocks), most)
}

/// CPU per block: what the opcode adds to an orchestra that has only its inputs.
fn tvconv_micros() -> Result<f64> {
    let blocks = 4 * PASS_BLOCKS;
    let least = |statement: &str| {
        (0..3).try_fold(f64::INFINITY, |least, _| csound_micros(statement, blocks).map(|micros| micros.min(least)))
    };
    let with = least(&format!("aout tvconv a1, a2, 1, 1, {BLOCK_FRAMES}, {SEGMENT_FRAMES}"))?;
    Ok((with - least("aout = a1 + a2")?) / blocks as f64)
}

fn csound_micros(statement: &str, blocks: usize) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let (orchestra, score) = (folder.path().join("live.orc"), folder.path().join("live.sco"));
    let header = format!("sr = {SAMPLE_RATE}\nksmps = {BLOCK_FRAMES}\nnchnls = 1\n0dbfs = 1");
    let instrument = format!("instr 1\na1 rand 0.5, 0.1\na2 rand 0.5, 0.7\n{statement}\nout aout\nendin");
    std::fs::write(&orchestra, format!("{header}\n{instrument}\n"))?;
    std::fs::write(&score, format!("i1 0 {}\n", (blocks * BLOCK_FRAMES) as f64 / SAMPLE_RATE))?;
    let before = children_cpu_micros();
    let output = Command::new("csound").args(["-n", "-d", "-m0"]).args([orchestra, score]).output();
    let output = output.context("cannot run csound")?;
    ensure!(output.status.success(), "csound failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(children_cpu_micros() - before)
}

#[allow(unsafe_code)]
fn children_cpu_micros() -> f64 {
    // SAFETY: all zeros are a valid `rusage`, and the call only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 * 1e6 + time.tv_usec as f64).sum()
}
