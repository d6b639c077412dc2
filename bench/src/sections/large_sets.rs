//! Sets that are far larger than their budget, played live under a head tracker.

use crate::report::{Report, count, figure};
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use vep_harness::sofa::SofaFile;
use vep_harness::{LiveServer, Options, SynthDef, decaying_noise, files_under, msg, signals, vep};

/// 0.13 s.
const FRAMES: usize = 6240;
const BUDGET_MIB: f64 = 64.0;
const TRACKER_HERTZ: f64 = 60.0;
const TOP_DEGREES_PER_SECOND: f64 = 400.0;
const TRACKING_SECONDS: f64 = 4.0;
/// Tracking alone causes too few misses to time them.
const JUMPS: usize = 30;
const SET: i32 = 1;
const NODE: i32 = 1000;

/// Head orientations: so many yaws all round, at each of so many pitches from -65° to 65°.
#[derive(Clone, Copy)]
struct Shape {
    yaws: usize,
    pitches: usize,
}

impl Shape {
    fn orientations(self) -> impl Iterator<Item = [f64; 3]> {
        let row = move |row: usize| {
            let pitch = 130.0 * row as f64 / (self.pitches - 1) as f64 - 65.0;
            (0..self.yaws).map(move |column| [360.0 * column as f64 / self.yaws as f64, pitch, 1.0])
        };
        (0..self.pitches).flat_map(row)
    }
}

struct Outcome {
    open_seconds: f64,
    wanted_percent: f64,
    miss_millis: f64,
    growth_mib: f64,
    loads_per_second: f64,
}

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for shape in [Shape { yaws: 360, pitches: 27 }, Shape { yaws: 1080, pitches: 90 }] {
        for (layout, write) in [("folder", write_folder as fn(&Path, Shape) -> Result<PathBuf>), ("SOFA", write_sofa)] {
            // The temporary folder may be in memory, where nothing is ever cold.
            let scratch = tempfile::tempdir_in(&report.plot_folder)?;
            let path = std::path::absolute(write(scratch.path(), shape)?)?;
            let name = format!("{layout} of {}", count(shape.yaws * shape.pitches));
            let files = files_under(scratch.path());
            forget(&files)?;
            let cold = play(&path)?;
            files.iter().try_for_each(|file| std::io::copy(&mut File::open(file)?, &mut std::io::sink()).map(drop))?;
            let warm = play(&path)?;
            report.at_most(
                format!("Growth of the server in MiB, {name}"),
                warm.growth_mib.max(cold.growth_mib),
                BUDGET_MIB + 64.0,
            );
            report.at_least(format!("Blocks with the wanted response in %, {name}"), warm.wanted_percent, 99.0);
            report.at_most(format!("Median time to serve a miss in ms, {name}"), warm.miss_millis, 1.0);
            for (disk, it) in [("warm", warm), ("cold", cold)] {
                let figures = [it.open_seconds, it.miss_millis, it.loads_per_second, it.growth_mib].map(figure);
                rows.push([&[name.clone(), disk.into(), format!("{:.2}", it.wanted_percent)], &figures[..]].concat());
            }
        }
    }
    report.text(format!(
        "Responses of 0.13 s on a budget of {BUDGET_MIB} MiB, under a {TRACKER_HERTZ} Hz tracker that turns at up to \
         {TOP_DEGREES_PER_SECOND}° a second. JACK's period is 512 frames, so each miss costs at least 8 blocks."
    ));
    report.table(
        &["Set", "Disk", "Wanted response, %", "Open, s", "Median miss, ms", "Reads a second", "Growth, MiB"],
        rows,
    );
    Ok(())
}

/// 16-bit files, as Kersten's were.
fn write_folder(parent: &Path, shape: Shape) -> Result<PathBuf> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let encode = |seed: u64| -> Result<Vec<u8>> {
        let mut bytes = std::io::Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut bytes, spec)?;
        decaying_noise(seed, 2 * FRAMES)
            .iter()
            .try_for_each(|sample| writer.write_sample((sample * 32_767.0) as i16))?;
        writer.finalize()?;
        Ok(bytes.into_inner())
    };
    let contents = (0..31).map(encode).collect::<Result<Vec<_>>>()?;
    for ([yaw, pitch, _], bytes) in shape.orientations().zip(contents.iter().cycle()) {
        std::fs::write(parent.join(format!("yaw{yaw:.3}_pitch{pitch:.3}.wav")), bytes)?;
    }
    Ok(parent.to_owned())
}

fn write_sofa(parent: &Path, shape: Shape) -> Result<PathBuf> {
    let views: Vec<_> = shape.orientations().collect();
    let mut file = SofaFile::new(parent.join("set.sofa"), "MRN", &[views.len(), 2, FRAMES], 48_000.0)
        .spherical("ListenerView", &views);
    file.sample_type = "f4";
    file.write();
    Ok(file.path)
}

/// Drops these files, and no others, from the system's cache.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn forget(files: &[PathBuf]) -> Result<()> {
    use std::os::fd::AsRawFd;
    for (number, path) in files.iter().enumerate() {
        let file = File::open(path)?;
        // SAFETY: both calls take only a descriptor, which is open.
        let failed = unsafe {
            (number == 0 && libc::syncfs(file.as_raw_fd()) != 0)
                || libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) != 0
        };
        anyhow::ensure!(!failed, "cannot drop {} from the cache", path.display());
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn forget(_files: &[PathBuf]) -> Result<()> {
    anyhow::bail!("this section needs Linux")
}

/// Yaw and pitch at each tick of the tracker: turns of random size and direction, each of which
/// reaches the top speed, while the head nods.
fn head_path() -> Vec<[f64; 2]> {
    let (mut random, mut yaws, mut start) = (fastrand::Rng::with_seed(1), Vec::new(), 0.0);
    while (yaws.len() as f64) < TRACKING_SECONDS * TRACKER_HERTZ {
        let degrees = (60.0 + 180.0 * random.f64()) * if random.u8(..3) == 0 { -1.0 } else { 1.0 };
        let ticks = (TRACKER_HERTZ * degrees.abs() * PI / 2.0 / TOP_DEGREES_PER_SECOND).round();
        yaws.extend((0..ticks as usize).map(|tick| start + degrees * (0.5 - 0.5 * (PI * tick as f64 / ticks).cos())));
        start += degrees;
    }
    yaws.into_iter()
        .enumerate()
        .map(|(tick, yaw)| [yaw, 30.0 * (TAU * 0.3 * tick as f64 / TRACKER_HERTZ).sin()])
        .collect()
}

fn play(path: &Path) -> Result<Outcome> {
    let mut server = LiveServer::boot(Options::default().timeout(Duration::from_secs(600)));
    let mut def = SynthDef::new("tracked");
    let (yaw, pitch) = (def.control("yaw", 0.0), def.control("pitch", 0.0));
    let inputs = signals![def.ar("WhiteNoise", signals![], 1), SET, 0, 0, yaw, pitch, 0, 1, 0.005];
    let ears = def.ar("VEPBinaural", inputs, 2);
    def.output(&ears);
    server.ask(def.receive());
    let before_mib = status_mib(&server, "VmRSS:")?;

    let start = Instant::now();
    server.ask(vep!("readSet", SET, path, "memory", BUDGET_MIB));
    let open_seconds = start.elapsed().as_secs_f64();

    server.send(def.synth(NODE, &[]));
    let start = Instant::now();
    for (tick, [yaw, pitch]) in head_path().into_iter().enumerate() {
        std::thread::sleep(Duration::from_secs_f64(tick as f64 / TRACKER_HERTZ).saturating_sub(start.elapsed()));
        server.send(msg!("/n_set", NODE, "yaw", yaw, "pitch", pitch));
    }
    let (tracked, seconds) = (query(&mut server)?, start.elapsed().as_secs_f64());

    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..JUMPS {
        server.send(msg!("/n_set", NODE, "yaw", 360.0 * random.f64(), "pitch", 120.0 * random.f64() - 60.0));
        std::thread::sleep(Duration::from_millis(40));
    }
    let outcome = Outcome {
        open_seconds,
        wanted_percent: 100.0 * (1.0 - tracked["missedBlocks"] / tracked["blocks"]),
        miss_millis: 1000.0 * query(&mut server)?["missTime"],
        growth_mib: status_mib(&server, "VmHWM:")? - before_mib,
        loads_per_second: tracked["loads"] / seconds,
    };
    server.quit().assert_clean();
    Ok(outcome)
}

fn query(server: &mut LiveServer) -> Result<HashMap<String, f64>> {
    let reply = server.ask(vep!("query", SET)).into_iter().find(|message| message.addr == "/done");
    let text = reply.and_then(|mut reply| reply.args.pop()?.string()).context("query got no reply")?;
    anyhow::ensure!(text.contains(" ok "), "{}", server.console());
    let pairs = text.split(' ').filter_map(|word| word.split_once('='));
    Ok(pairs.filter_map(|(key, value)| Some((key.to_owned(), value.parse().ok()?))).collect())
}

fn status_mib(server: &LiveServer, key: &str) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process_id()))?;
    let line =
        status.lines().find_map(|line| line.strip_prefix(key)).with_context(|| format!("no {key} in the status"))?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}
