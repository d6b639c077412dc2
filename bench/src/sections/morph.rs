//! `VEPMorph` through a row of rooms, still and moving.

use crate::report::{Report, figure};
use crate::stopwatch::Stopwatch;
use crate::subjects::noise;
use crate::timing::{BLOCK_MICROS, PASS_BLOCKS};
use anyhow::Result;
use vep_harness::{Score, signals, vep, write_wav};

const TAPS: usize = 131_072;
const ROOMS: u64 = 4;
/// There and back in every pass.
const SWEEP_HERTZ: f64 = 1e6 / (PASS_BLOCKS as f64 * BLOCK_MICROS);

pub fn run(report: &mut Report) -> Result<()> {
    let (stopwatch, folder) = (Stopwatch::new()?, tempfile::tempdir()?);
    for room in 0..ROOMS {
        write_wav(
            folder.path().join(format!("room {room}.wav")),
            48_000,
            &[0, 1].map(|side| noise(2 * room + side, TAPS)),
        );
    }
    let sweeping = |middle: f64, depth: f64| -> Score {
        let mut score = stopwatch.score();
        score.send(vep!("threads", 0)).send(vep!("readSet", 1, folder.path()));
        let def = Stopwatch::around("morph", |def, noise| {
            let sweep = def.kr("LFTri", signals![SWEEP_HERTZ, 0], 1);
            let index = def.kr("MulAdd", signals![sweep, depth, middle], 1);
            def.ar("VEPMorph", signals![1, index, 0.02, noise, noise], 2);
        });
        score.play(&def, 1000, &[]);
        score
    };
    let scores = [sweeping(0.3, 0.0), sweeping(0.5, 0.45), sweeping(1.5, 1.45)];
    let profiles = stopwatch.compare(scores.each_ref().map(|score| (score, TAPS)))?;
    let names = ["Still, between two rooms", "Moving between two rooms", "Moving through four rooms in 1.4 s"];
    let mut rows = Vec::new();
    for (name, blocks) in names.into_iter().zip(&profiles) {
        let ratio = blocks.mean() / profiles[0].mean();
        if !rows.is_empty() {
            report.at_most(format!("A morph over a still one: {}", name.to_lowercase()), ratio, 3.0);
        }
        rows.push([name.into(), figure(blocks.mean()), figure(blocks.worst()), figure(ratio)]);
    }
    report
        .table(&["`VEPMorph` with 131,072 taps in stereo, in scsynth, warm", "CPU", "Worst block", "Over still"], rows);
    Ok(())
}
