//! Blocks that are shorter and longer than the server's default.

use crate::report::{Report, figure};
use crate::subjects::{Matrix, Ours, Zita};
use crate::timing::{SAMPLE_RATE, cpu_per_block, profile};
use anyhow::Result;
use vep_engine::Ladder;

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for block_frames in [16, 512].into_iter().filter(|frames| report.wants(&frames.to_string())) {
        let matrix = Matrix { block_frames, ..Matrix::mono(131_072) };
        let (mut ours, mut zita) = (Ours::new(matrix, Ladder::Best)?, Zita::best(matrix)?);
        let [cpu, zita_cpu] = cpu_per_block([&mut ours, &mut zita]);
        rows.push([
            block_frames.to_string(),
            figure(1e6 * block_frames as f64 / SAMPLE_RATE),
            format!("{} / {}", figure(cpu), figure(profile(&mut ours).worst())),
            zita.cell(zita_cpu),
            figure(zita_cpu / cpu),
        ]);
    }
    report.text(
        "CPU / worst block for one channel of 131,072 taps, warm. zita-convolver has no partition below 64, so it is \
         late at a block of 16.",
    );
    report.table(&["Block", "It lasts", "VEP", "zita-convolver (largest partition)", "Ratio"], rows);
    Ok(())
}
