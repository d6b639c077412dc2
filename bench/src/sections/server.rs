//! `VEPConvolution` beside `PartConv`, inside scsynth.

use super::mono::LENGTHS;
use crate::plot::{Axis, Chart};
use crate::report::{Report, count, figure};
use crate::stopwatch::Stopwatch;
use crate::subjects::noise;
use crate::timing::{BLOCK_FRAMES, median};
use anyhow::Result;
use std::path::Path;
use vep_harness::{OscMessage, Score, SynthDef, msg, signals, vep};

const PLOTTED_TAPS: usize = 131_072;
const PLOTTED_BLOCKS: usize = 512;

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    let mut rows = Vec::new();
    let mut chart = Chart::new("The time of each block in scsynth, 131,072 taps", Axis::Linear("block"), "µs");
    for taps in LENGTHS {
        if !report.wants(&count(taps)) {
            continue;
        }
        let mut score = with_kernel(&stopwatch, taps);
        score.play(&convolution(), 1000, &[]);
        let cheapest_size = cheapest_fft_size(&stopwatch, taps)?;
        let [short, long, cheapest] = [256, 2048, cheapest_size].map(|fft_size| part_conv(&stopwatch, taps, fft_size));
        // PartConv's work does not depend on how much input it has had.
        let profiles = stopwatch.compare([(&score, taps), (&short, 0), (&long, 0), (&cheapest, 0)])?;
        let cells = profiles.iter().map(|blocks| format!("{} / {}", figure(blocks.mean()), figure(blocks.worst())));
        let delay = count(cheapest_size / 2 - BLOCK_FRAMES);
        rows.push([count(taps)].into_iter().chain(cells).chain([delay]).collect::<Vec<_>>());
        if taps == PLOTTED_TAPS {
            let [ours, short, ..] = &profiles;
            report.at_least("PartConv's CPU at fftsize 256 over ours, 131,072 taps", short.mean() / ours.mean(), 50.0);
            report.at_most("Worst block over the mean in scsynth, 131,072 taps", ours.worst() / ours.mean(), 2.2);
            for (name, blocks) in
                ["VEPConvolution", "PartConv, fftsize 256", "PartConv, fftsize 2048"].iter().zip(profiles)
            {
                (0..PLOTTED_BLOCKS).for_each(|block| chart.add(name, block as f64, blocks.0[block]));
            }
        }
    }
    report.text("CPU / worst block, warm. `PartConv` is late by half its fftsize, less a block.");
    let header = ["Taps", "VEPConvolution, no delay", "PartConv 256, 64 frames late", "PartConv 2048, 960 frames late"];
    report.table(&[&header[..], &["PartConv at its cheapest", "Frames late then"]].concat(), rows);
    chart.publish(report, "block-times.svg")?;
    let starts = [1, 480_000, 2_880_000].map(|taps| start_of_a_unit(&stopwatch, taps));
    report.table(&["Taps", "Constructor", "First block"], starts.into_iter().collect::<Result<Vec<_>>>()?);
    Ok(())
}

/// A score in which id 1 holds a mono kernel.
pub fn with_kernel(stopwatch: &Stopwatch, taps: usize) -> Score {
    let mut score = stopwatch.score();
    let path = score.wav("response.wav", &[noise(2, taps)]);
    score.send(vep!("threads", 0)).send(vep!("read", 1, path));
    score
}

/// One input and one output, with the default fade.
pub fn convolution() -> SynthDef {
    Stopwatch::around("ours", |def, noise| {
        let kernel = def.control("kernel", 1.0);
        def.ar("VEPConvolution", signals![kernel, 0.05, 0, 0, 0, noise], 1);
    })
}

/// Reads a mono file and prepares `buffer` for `PartConv`, through `buffer + 1`.
pub fn prepare_part_conv(buffer: usize, path: &Path, taps: usize, fft_size: usize) -> [OscMessage; 3] {
    [
        msg!("/b_allocRead", buffer + 1, path),
        msg!("/b_alloc", buffer, taps.div_ceil(fft_size / 2) * fft_size, 1),
        msg!("/b_gen", buffer, "PreparePartConv", buffer + 1, fft_size),
    ]
}

fn part_conv(stopwatch: &Stopwatch, taps: usize, fft_size: usize) -> Score {
    let mut score = stopwatch.score();
    for message in prepare_part_conv(10, &score.wav("response.wav", &[noise(2, taps)]), taps, fft_size) {
        score.send(message);
    }
    let def = Stopwatch::around("part-conv", |def, noise| drop(def.ar("PartConv", signals![noise, fft_size, 10], 1)));
    score.play(&def, 1000, &[]);
    score
}

fn cheapest_fft_size(stopwatch: &Stopwatch, taps: usize) -> Result<usize> {
    let mut best = (f64::INFINITY, 0);
    for fft_size in [2048, 4096, 8192, 16_384, 32_768] {
        let cpu = stopwatch.profile(&part_conv(stopwatch, taps, fft_size), 0)?.mean();
        if cpu < best.0 {
            best = (cpu, fft_size);
        }
    }
    Ok(best.1)
}

/// Medians over synths that live for one block each.
fn start_of_a_unit(stopwatch: &Stopwatch, taps: usize) -> Result<[String; 3]> {
    const SYNTHS: usize = 500;
    let (mut score, def) = (with_kernel(stopwatch, taps), convolution());
    for block in 0..SYNTHS {
        score.play_at(block * BLOCK_FRAMES, &def, 1000, &[]).at((block + 1) * BLOCK_FRAMES, msg!("/n_free", 1000));
    }
    let times = stopwatch.times(&score, SYNTHS)?;
    Ok([count(taps), figure(median(times.constructors)), figure(median(times.blocks))])
}
