//! Kersten's table 5.1 on our engine, with the planner's choice and `maxPartition` beside his two.

use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::cpu_per_block;
use anyhow::Result;
use vep_engine::{Ladder, Plan};

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for taps in [8_192, 32_768, 65_536, 131_072] {
        let binaural = Matrix::new(1, 2, taps);
        let up_to = |largest| Ladder::UpTo { largest };
        let ladders = [up_to(64), Ladder::Doubling { largest: 8192 }, up_to(512), up_to(8192), Ladder::Best];
        let mut subjects = ladders.into_iter().map(|ladder| Ours::new(binaural, ladder)).collect::<Result<Vec<_>>>()?;
        let [a, b, c, d, e] = &mut subjects[..] else { unreachable!("each ladder has a subject") };
        let plan = describe(Ours::kernel(binaural, 0, Ladder::Best)?.plan());
        rows.push([vec![count(taps)], cpu_per_block([a, b, c, d, e]).map(figure).to_vec(), vec![plan]].concat());
    }
    report.text("CPU for one input to two ears, as in Kersten's table 5.1, warm. All ladders run on our engine.");
    let header = ["Taps", "`maxPartition` 64", "Kersten's doubling, up to 8,192", "`maxPartition` 512"];
    report.table(&[&header[..], &["`maxPartition` 8,192", "Default", "Its partitions"]].concat(), rows);
    Ok(())
}

pub fn describe(plan: &Plan) -> String {
    plan.spans().iter().map(|span| format!("{}×{}", span.partitions, span.size)).collect::<Vec<_>>().join(", ")
}
