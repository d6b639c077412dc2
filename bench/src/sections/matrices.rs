//! Full matrices on one thread.

use super::ladders::describe;
use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours, Zita};
use crate::timing::cpu_per_block;
use anyhow::Result;
use vep_engine::Ladder;

/// Inputs, outputs, taps, and whether there is a target.
const MATRICES: [(usize, usize, usize, bool); 5] = [
    (2, 2, 131_072, true),
    (16, 2, 48_000, true),
    (8, 8, 48_000, true),
    (64, 2, 48_000, false),
    (64, 64, 4_096, false),
];

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for (inputs, outputs, taps, has_target) in MATRICES {
        let matrix = Matrix { inputs, outputs, taps };
        let [ours, zita] = cpu_per_block([&mut Ours::new(matrix, Ladder::Best)?, &mut Zita::new(matrix)?]);
        let name = format!("{inputs}×{outputs} of {}", count(taps));
        if has_target {
            report.at_least(format!("zita-convolver's CPU over ours, {name}"), zita / ours, 2.0);
        }
        rows.push([
            name,
            figure(ours),
            figure(zita),
            figure(zita / ours),
            describe(Ours::kernel(matrix, 0, Ladder::Best)?.plan()),
        ]);
    }
    report.table(&["Matrix", "VEP", "zita-convolver", "Ratio", "Our partitions"], rows);
    Ok(())
}
