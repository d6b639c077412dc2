//! `VEPConvolution` beside `PartConv`, inside scsynth.

use super::mono::LENGTHS;
use crate::plot;
use crate::report::{Report, count, figure};
use crate::stopwatch::Stopwatch;
use crate::subjects::noise;
use crate::timing::{BLOCK_FRAMES, median};
use anyhow::Result;
use std::path::Path;
use vep_harness::{OscMessage, Score, SynthDef, msg, signals, vep};

const PLOTTED_TAPS: usize = 131_072;

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    let mut rows = Vec::new();
    for taps in LENGTHS {
        let mut score = with_kernel(&stopwatch, taps);
        score.play(&convolution(), 1000, &[]);
        let [short, long] = [256, 2048].map(|fft_size| part_conv(&stopwatch, taps, fft_size));
        // PartConv's work does not depend on how much input it has had.
        let profiles = stopwatch.compare([(&score, taps), (&short, 0), (&long, 0)])?;
        let names = ["VEPConvolution", "PartConv, fftsize 256", "PartConv, fftsize 2048"].map(String::from);
        let lines: Vec<_> = names.into_iter().zip(profiles).collect();
        let cells = lines.iter().map(|(_, blocks)| format!("{} / {}", figure(blocks.mean()), figure(blocks.worst())));
        rows.push([count(taps)].into_iter().chain(cells).collect::<Vec<_>>());
        if taps == PLOTTED_TAPS {
            let ours = &lines[0].1;
            report.at_least(
                "PartConv's CPU at fftsize 256 over ours, 131,072 taps",
                lines[1].1.mean() / ours.mean(),
                50.0,
            );
            report.at_most("Worst block over the mean in scsynth, 131,072 taps", ours.worst() / ours.mean(), 3.0);
            let mut svg = String::new();
            plot::block_times(&mut svg, "Time of each block in scsynth: 131,072 taps, block 64", &lines)?;
            std::fs::write(report.plot_folder.join("block-times.svg"), svg)?;
        }
    }
    report.text("Mean / worst block, with no workers.");
    report.table(
        &["Taps", "VEPConvolution, no delay", "PartConv 256, 64 frames late", "PartConv 2048, 960 frames late"],
        rows,
    );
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
