//! What a change of response costs: on the audio thread, and until the response is ready.

use super::server::{convolution, prepare_part_conv, with_kernel};
use crate::report::{Report, count, figure};
use crate::stopwatch::Stopwatch;
use crate::subjects::noise;
use crate::timing::{BLOCK_FRAMES, PASS_BLOCKS, PASSES, median, time};
use anyhow::Result;
use vep_harness::{OscMessage, Score, msg, vep};

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    let mut rows = Vec::new();
    for (taps, other_taps) in [(8_192, 8_192), (131_072, 131_072), (480_000, 480_000), (131_072, 48_000)] {
        let name = format!("{} and {} taps", count(taps), count(other_taps));
        if !report.wants(&name) {
            continue;
        }
        let [steady, fading] = [None, Some(other_taps)].map(|other_taps| exchanges(&stopwatch, taps, other_taps));
        let [steady, fading] = stopwatch.compare([(&steady, taps), (&fading, taps)])?;
        report.at_most(
            format!("Worst block with fades over that without, {name}"),
            fading.worst() / steady.worst(),
            2.5,
        );
        rows.push([name, figure(steady.worst()), figure(fading.worst())]);
    }
    report.table(&["Kernels, in scsynth, warm", "Worst block without a fade", "With fades there and back"], rows);
    if report.wants("Loading") {
        loading(report, &stopwatch);
    }
    Ok(())
}

/// Each pass fades to another kernel and back, if there is one. Without one the score has the same
/// messages, since the offline server's file access for each slows the block that follows.
fn exchanges(stopwatch: &Stopwatch, taps: usize, other_taps: Option<usize>) -> Score {
    let mut score = with_kernel(stopwatch, taps);
    score.play(&convolution(), 1000, &[]);
    if let Some(other_taps) = other_taps {
        let path = score.wav("other.wav", &[noise(3, other_taps)]);
        score.send(vep!("read", 2, path));
    }
    for half in 0..2 * (PASSES + taps / BLOCK_FRAMES / PASS_BLOCKS + 1) {
        let id = if other_taps.is_some() { 1 + half % 2 } else { 1 };
        score.at(half * PASS_BLOCKS / 2 * BLOCK_FRAMES, msg!("/n_set", 1000, "kernel", id));
    }
    score
}

/// Offline, since a live server rounds every command up to its callbacks. Each figure is a render
/// with many loads, less the same render with none.
fn loading(report: &mut Report, stopwatch: &Stopwatch) {
    const FRAMES: usize = 480_000;
    const LOADS: usize = 20;
    let empty = stopwatch.score();
    let path = empty.wav("hall.wav", &[noise(1, FRAMES), noise(2, FRAMES)]);
    let millis = |load: &[OscMessage]| {
        let mut score = stopwatch.score();
        for message in load.iter().cycle().take(LOADS * load.len()) {
            score.send(message.clone());
        }
        let render = |score: &Score| time(|| assert!(score.render(1, BLOCK_FRAMES).console.vep_lines().is_empty()));
        median((0..PASSES).map(|_| render(&score) - render(&empty))) / 1e3 / LOADS as f64
    };
    let ours = millis(&[vep!("read", 1, path)]);
    let theirs = millis(
        &[0, 1]
            .map(|channel| {
                prepare_part_conv(
                    10 + 2 * channel,
                    &empty.wav(&format!("{channel}.wav"), &[noise(1, FRAMES)]),
                    FRAMES,
                    2048,
                )
            })
            .concat(),
    );
    report.at_most("Loading a 10 s stereo WAV, our time over PartConv's", ours / theirs, 2.0);
    report.table(
        &["Loading a 10 s stereo WAV", "Milliseconds"],
        [
            ["`/cmd vep read`".into(), figure(ours)],
            ["`/b_allocRead` and `PreparePartConv` of each channel".into(), figure(theirs)],
        ],
    );
}
