//! `vep render` beside other programs that convolve a file.

use crate::report::{Report, figure};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use vep_harness::{convolve, decaying_noise, error_db, noise, plugin, write_wav};
use vep_responses::{SampleFormat, SoundFile, WavWriter};

const RATE: usize = 48_000;
const TAPS: usize = 3 * RATE;
const ROUNDS: usize = 3;
/// So much of each output is compared with the reference.
const CHECKED_FRAMES: usize = 10 * RATE;

struct Program {
    name: String,
    command: Vec<String>,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    cpu_seconds: f64,
    peak_mib: f64,
}

pub fn run(report: &mut Report) -> Result<()> {
    let scratch = tempfile::tempdir_in(&report.plot_folder)?;
    let folder = scratch.path();
    let room = [1, 2].map(|seed| decaying_noise(seed, TAPS));
    write_wav(folder.join("room.wav"), RATE as u32, &room);
    let programs = programs(folder)?;

    write_input(folder, 1)?;
    let short = measure(&programs[0], folder)?;
    write_input(folder, 10)?;
    let input = SoundFile::open(&folder.join("in.wav"))?.read(0, Some(CHECKED_FRAMES as u64))?;
    let expected = convolve(&input[1], &room[1]);
    let mut runs = vec![Vec::new(); programs.len()];
    let mut errors_db = vec![0.0; programs.len()];
    for _ in 0..ROUNDS {
        for ((program, runs), error) in programs.iter().zip(&mut runs).zip(&mut errors_db) {
            runs.push(measure(program, folder)?);
            let mut output = SoundFile::open(&folder.join("out.wav"))?;
            ensure!(output.frames() >= Some(600 * RATE as u64), "{} stopped early", program.name);
            *error = error_at_best_gain_db(&output.read(0, Some(CHECKED_FRAMES as u64))?[1], &expected);
            ensure!(*error < -80.0, "{} did other work: its error is {error:.0} dB", program.name);
        }
    }
    let fastest = |runs: &Vec<Cost>| runs.iter().copied().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let costs: Vec<_> = runs.iter().filter_map(fastest).collect();

    report.text(format!(
        "Ten minutes of stereo in 32-bit floats, each channel through its own response of 3 s, from file to file. The \
         fastest of {ROUNDS} runs; each program may use every core."
    ));
    let rows = programs.iter().zip(&costs).zip(&errors_db).map(|((program, cost), &error_db)| {
        let figures = [cost.seconds, cost.cpu_seconds, cost.peak_mib, error_db].map(figure);
        [program.name.clone()].into_iter().chain(figures).collect::<Vec<_>>()
    });
    report.table(&["Program", "Time, s", "CPU, s", "Peak memory, MiB", "Error, dB"], rows);
    let long_mib = runs[0].iter().map(|cost| cost.peak_mib).fold(0.0, f64::max);
    report.table(
        &["Input of vep render", "Peak memory, MiB"],
        [["1 minute".into(), figure(short.peak_mib)], ["10 minutes".into(), figure(long_mib)]],
    );
    for peer in ["fconvolver", "ffmpeg afir"] {
        let settings = programs.iter().zip(&costs).filter(|(program, _)| program.name.starts_with(peer));
        let seconds = settings.map(|(_, cost)| cost.seconds).fold(f64::INFINITY, f64::min);
        report.at_least(format!("Speed of vep render over {peer} at its best"), seconds / costs[0].seconds, 1.0);
    }
    report.at_most("Growth of vep render in MiB, from 1 to 10 minutes", long_mib - short.peak_mib, 1.0);
    Ok(())
}

/// Ours first. `afir` runs as it comes, and with the large partitions that suit a file.
fn programs(folder: &Path) -> Result<Vec<Program>> {
    let program = |name: &str, first: &str, rest: &str| Program {
        name: name.into(),
        command: [first].into_iter().chain(rest.split(' ')).map(String::from).collect(),
    };
    let cells = [1, 2].map(|n| format!("/impulse/read {n} {n} 1 0 0 0 {n} room.wav\n")).concat();
    std::fs::write(folder.join("room.conf"), format!("/convolver/new 2 2 8192 {TAPS}\n{cells}"))?;
    let afir = |name, options| {
        let rest = format!("-v error -i in.wav -i room.wav -lavfi afir{options} -c:a pcm_f32le out.wav");
        program(name, "ffmpeg", &rest)
    };
    let vep = plugin::target_folder().join("release/vep");
    Ok(vec![
        program("vep render", &vep.to_string_lossy(), "render in.wav room.wav out.wav"),
        program("fconvolver", "fconvolver", "room.conf in.wav out.wav"),
        afir("ffmpeg afir", ""),
        afir("ffmpeg afir, partitions of 16,384", "=minp=16384:maxp=16384"),
        afir("ffmpeg afir, partitions of 32,768", "=minp=32768:maxp=32768"),
    ])
}

fn write_input(folder: &Path, minutes: u64) -> Result<()> {
    let mut writer = WavWriter::create(&folder.join("in.wav"), RATE as f64, 2, SampleFormat::Float)?;
    for second in 0..60 * minutes {
        writer
            .write(&[0, 1].map(|channel| noise(10 + 2 * second + channel, RATE).iter().map(|x| 0.2 * x).collect()))?;
    }
    Ok(writer.finish()?.commit()?)
}

/// `afir` scales the response as it sees fit.
fn error_at_best_gain_db(output: &[f32], expected: &[f64]) -> f64 {
    let pairs = || output.iter().map(|&sample| f64::from(sample)).zip(expected);
    let gain = pairs().map(|(a, b)| a * b).sum::<f64>() / pairs().map(|(_, b)| b * b).sum::<f64>();
    error_db(output, &expected.iter().map(|sample| gain * sample).collect::<Vec<_>>())
}

/// The system's own figure for a child's peak memory starts from its parent's, so that one is watched instead.
fn measure(Program { name, command }: &Program, folder: &Path) -> Result<Cost> {
    let _none_yet = std::fs::remove_file(folder.join("out.wav"));
    let (start, cpu_before) = (Instant::now(), children_cpu_seconds()?);
    let mut process = Command::new(&command[0]);
    process.args(&command[1..]).current_dir(folder).stdin(Stdio::null()).stdout(Stdio::null());
    let mut child = process
        .stderr(std::fs::File::create(folder.join("log"))?)
        .spawn()
        .with_context(|| format!("cannot run {}", command[0]))?;
    let mut peak_mib = None;
    let status = loop {
        std::thread::sleep(Duration::from_millis(5));
        peak_mib = high_water_mib(child.id()).or(peak_mib);
        if let Some(status) = child.try_wait()? {
            break status;
        }
    };
    ensure!(status.success(), "{name} ended with {status}: {}", std::fs::read_to_string(folder.join("log"))?);
    Ok(Cost {
        seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: children_cpu_seconds()? - cpu_before,
        peak_mib: peak_mib.with_context(|| format!("{name} ended before its memory was seen"))?,
    })
}

fn high_water_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1024.0)
}

/// Of those that have ended. Linux counts hundredths of a second, in the 14th and 15th fields after the name.
fn children_cpu_seconds() -> Result<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").context("this section needs Linux")?;
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(13).take(2);
    Ok(fields.map(str::parse::<f64>).sum::<Result<f64, _>>()? / 100.0)
}
