//! What a worker takes off the audio thread, at the pace of a sound card.

use crate::report::{Report, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::{self, BLOCK_MICROS, Subject, median, micros, process_cpu_time, time, warm_up};
use anyhow::Result;
use std::time::{Duration, Instant};
use vep_engine::Pace;

const UNITS: usize = 32;
/// The pool judges the pace over 512 blocks.
const SETTLE_BLOCKS: usize = 1024;
const MEASURED_BLOCKS: usize = 512;
const ROUNDS: usize = 3;

pub fn run(report: &mut Report) -> Result<()> {
    let mut units = Ours::with_own_kernels(Matrix::mono(131_072), UNITS)?;
    let workers = units.workers.clone();
    warm_up(&mut units);
    units.pace = Pace::Live;
    let mut rows = Vec::new();
    for buffer_blocks in [1, 4, 16] {
        let frames = 64 * buffer_blocks;
        if !report.wants(&frames.to_string()) {
            continue;
        }
        pace(&mut units, buffer_blocks, SETTLE_BLOCKS);
        let mut rounds = Vec::new();
        for _ in 0..timing::rounds(ROUNDS) {
            let mut with_threads = |threads| {
                workers.set_threads(Some(threads))?;
                pace(&mut units, buffer_blocks, SETTLE_BLOCKS / 4);
                anyhow::Ok(pace(&mut units, buffer_blocks, MEASURED_BLOCKS))
            };
            rounds.push([with_threads(0)?, with_threads(1)?].concat());
        }
        let figures = [0, 1, 2, 3].map(|column| median(rounds.iter().map(|round| round[column])));
        let [audio_alone, cpu_alone, audio, cpu] = figures;
        if buffer_blocks == 1 {
            report.at_most("Audio thread's time with one worker over that without", audio / audio_alone, 0.45);
            report.at_most("CPU in all with one worker over that without", cpu / cpu_alone, 1.25);
        }
        rows.push([vec![frames.to_string()], figures.map(figure).to_vec()].concat());
    }
    let stats = workers.stats();
    workers.stop();
    report.text(format!(
        "{UNITS} units of 131,072 taps at the pace of a sound card, so with cold caches; medians of {ROUNDS} rounds."
    ));
    report.table(
        &["Sound card's buffer", "No worker: audio thread", "CPU in all", "One worker: audio thread", "CPU in all"],
        rows,
    );
    report.text(format!(
        "The worker finished {} pieces; the audio thread took back {}, of which {} had stalled.",
        stats.finished, stats.taken_back, stats.late
    ));
    Ok(())
}

/// Microseconds per block in the callbacks, and of the whole process's CPU.
fn pace(units: &mut Ours, buffer_blocks: usize, blocks: usize) -> [f64; 2] {
    let (start, cpu_before) = (Instant::now(), process_cpu_time());
    let mut in_callbacks = 0.0;
    for block in (0..blocks).step_by(buffer_blocks) {
        in_callbacks += time(|| (0..buffer_blocks).for_each(|_| units.block()));
        let next = Duration::from_secs_f64((block + buffer_blocks) as f64 * BLOCK_MICROS * 1e-6);
        std::thread::sleep(next.saturating_sub(start.elapsed()));
    }
    [in_callbacks, micros(process_cpu_time() - cpu_before)].map(|total| total / blocks as f64)
}
