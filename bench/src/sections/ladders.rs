//! Kersten's table 5.1 on our engine, with the planner's choice beside his two.

use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::cpu_per_block;
use anyhow::Result;
use vep_engine::{Ladder, Plan};

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for taps in [8_192, 32_768, 65_536, 131_072] {
        let binaural = Matrix::new(1, 2, taps);
        let [uniform, kersten, best] = cpu_per_block([
            &mut Ours::new(binaural, Ladder::Uniform)?,
            &mut Ours::new(binaural, Ladder::Doubling { largest: 8192 })?,
            &mut Ours::new(binaural, Ladder::Best)?,
        ]);
        let plan = describe(Ours::kernel(binaural, 0, Ladder::Best)?.plan());
        rows.push([count(taps), figure(uniform), figure(kersten), figure(best), plan]);
    }
    report.text("One input to two ears, as in Kersten's table 5.1. All three ladders run on our engine.");
    report.table(&["Taps", "Uniform", "Kersten's, up to 8,192", "Ours", "Our partitions"], rows);
    Ok(())
}

pub fn describe(plan: &Plan) -> String {
    plan.spans().iter().map(|span| format!("{}×{}", span.partitions, span.size)).collect::<Vec<_>>().join(", ")
}
