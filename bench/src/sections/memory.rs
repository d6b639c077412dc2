//! What the pool keeps of the system's memory, and how loading grows with the number of kernels.

use crate::report::{Report, count, figure};
use anyhow::{Context, Result};
use std::time::{Duration, Instant};
use vep_harness::{GROUP, LiveServer, Options, Score, SynthDef, msg, noise, signals, vep};

const MEBIBYTE: f64 = (1 << 20) as f64;
/// Taps and synths. Each synth has eight units.
const CROWDS: [(usize, usize); 6] =
    [(480_000, 6), (160_000, 16), (48_000, 50), (24_000, 90), (9_000, 200), (3_000, 400)];
const UNITS_PER_SYNTH: usize = 8;

pub fn run(report: &mut Report) -> Result<()> {
    crowds_in_turn(report)?;
    after_a_live_crowd(report)?;
    let [few, many] = [4_000, 16_000].map(seconds_to_load);
    report.table(
        &["Kernels of 16 taps", "Seconds to load"],
        [[count(4_000), figure(few)], [count(16_000), figure(many)]],
    );
    report.at_most("Time to load 16,000 kernels over that for 4,000", many / few, 5.0);
    Ok(())
}

fn crowds_in_turn(report: &mut Report) -> Result<()> {
    let (mut score, def, mut frame) = (Score::default(), voices(), 0);
    for (taps, synths) in CROWDS {
        score.at(frame, vep!("read", 1, score.wav(&format!("{taps}.wav"), &[noise(1, taps)])));
        (0..synths).for_each(|_| _ = score.play_at(frame, &def, -1, &[]));
        frame += taps + taps / 2;
        score.at(frame, vep!("stats")).at(frame, msg!("/g_freeAll", GROUP));
    }
    let console = score.render(1, frame + 64).console;
    let (used, resident) = (mebibytes(&console, "pool="), mebibytes(&console, "poolResident="));
    let rows = CROWDS.iter().zip(used.iter().zip(&resident)).map(|(&(taps, synths), (&used, &resident))| {
        [format!("{} of {} taps", count(synths * UNITS_PER_SYNTH), count(taps)), figure(used), figure(resident)]
    });
    report.table(&["Units, one crowd after another", "MiB in use", "MiB resident"], rows);
    let most = |values: Vec<f64>| values.into_iter().reduce(f64::max).context("the server printed no stats");
    report.at_most("MiB resident in six crowds", most(resident)?, 1.5 * most(used)? + 32.0);
    Ok(())
}

fn after_a_live_crowd(report: &mut Report) -> Result<()> {
    let (mut server, def) = (LiveServer::boot(Options::default()), voices());
    server.ask(vep!("read", 1, server.wav("room.wav", &[noise(1, 144_000)])));
    server.ask(def.receive());
    let idle = process_mebibytes(&server)?;
    server.send_bundle((0..12).map(|_| def.synth(-1, &[])));
    server.run_for(192_000);
    let full = process_mebibytes(&server)?;
    server.ask(msg!("/g_freeAll", GROUP));
    let ended = Instant::now();
    while process_mebibytes(&server)? > idle + 8.0 && ended.elapsed() < Duration::from_secs(90) {
        std::thread::sleep(Duration::from_millis(250));
    }
    let figures = [idle, full, process_mebibytes(&server)?].map(figure);
    report.table(&["MiB that a live scsynth holds, idle", "With 96 units of 3 s", "After their end"], [figures]);
    report.at_most("Seconds until it is within 8 MiB of idle again", ended.elapsed().as_secs_f64(), 60.0);
    Ok(())
}

/// The least of three offline renders, without the time of one that loads nothing.
fn seconds_to_load(kernels: usize) -> f64 {
    let seconds = |kernels: usize| {
        let mut score = Score::default();
        let path = score.wav("tiny.wav", &[noise(1, 16)]);
        (0..kernels).for_each(|id| _ = score.send(vep!("read", id, path)));
        let once = |_| {
            let start = Instant::now();
            score.render(1, 64).console.assert_clean();
            start.elapsed().as_secs_f64()
        };
        (0..3).map(once).fold(f64::INFINITY, f64::min)
    };
    seconds(kernels) - seconds(0)
}

fn voices() -> SynthDef {
    let mut def = SynthDef::new("voices");
    let hiss = def.ar("WhiteNoise", signals![], 1);
    for _ in 0..UNITS_PER_SYNTH {
        let wet = def.ar("VEPConvolution", signals![1, 0, 0, 0, 0, hiss], 1);
        def.output_at(0, wet);
    }
    def
}

fn mebibytes(console: &str, key: &str) -> Vec<f64> {
    let values = console.split_whitespace().filter_map(|word| word.strip_prefix(key)?.parse::<f64>().ok());
    values.map(|bytes| bytes / MEBIBYTE).collect()
}

fn process_mebibytes(server: &LiveServer) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process_id()))?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.split_whitespace().next());
    Ok(kibibytes.context("the system gives no resident size")?.parse::<f64>()? / 1024.0)
}
