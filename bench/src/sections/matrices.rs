//! Full matrices on one thread.

use super::ladders::describe;
use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours, Zita};
use crate::timing::cpu_per_block;
use anyhow::Result;
use vep_engine::Ladder;

/// Each with whether it has a target.
const MATRICES: [(Matrix, bool); 5] = [
    (Matrix::new(2, 2, 131_072), true),
    (Matrix::new(16, 2, 48_000), true),
    (Matrix::new(8, 8, 48_000), true),
    (Matrix::new(64, 2, 48_000), true),
    (Matrix::new(64, 64, 4_096), false),
];

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for (matrix, has_target) in MATRICES {
        let name = format!("{}×{} of {}", matrix.inputs, matrix.outputs, count(matrix.taps));
        if !report.wants(&name) {
            continue;
        }
        let mut zita = Zita::best(matrix)?;
        let [cpu, zita_cpu] = cpu_per_block([&mut Ours::new(matrix, Ladder::Best)?, &mut zita]);
        if has_target {
            report.at_least(format!("zita-convolver's CPU over ours, {name}"), zita_cpu / cpu, 2.75);
        }
        let plan = describe(Ours::kernel(matrix, 0, Ladder::Best)?.plan());
        rows.push([name, figure(cpu), zita.cell(zita_cpu), figure(zita_cpu / cpu), plan]);
    }
    report.text("CPU, warm. Partitions are given as count × size.");
    report.table(&["Matrix", "VEP", "zita-convolver (largest partition)", "Ratio", "Our partitions"], rows);
    Ok(())
}
