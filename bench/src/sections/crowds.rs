//! What a unit costs among others, which push its data out of the caches.

use crate::plot::{Axis, Chart};
use crate::report::{Report, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::{cpu_per_block, profile};
use anyhow::Result;
use vep_engine::Ladder;

const UNIT: Matrix = Matrix::mono(131_072);
const COUNTS: [usize; 4] = [3, 10, 30, 100];
const COUNT_WITH_TARGETS: usize = 100;
const KINDS: [&str; 2] = ["each with its own kernel", "one kernel for all"];

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    let mut chart = Chart::new("CPU per block of one unit among many, 131,072 taps", Axis::Logarithmic("units"), "µs");
    let mut lone = Ours::new(UNIT, Ladder::Best)?;
    for units in COUNTS {
        if !report.wants(&format!("{units} units")) {
            continue;
        }
        let (mut own, mut shared) = (Ours::with_own_kernels(UNIT, units)?, Ours::with_one_kernel(UNIT, units)?);
        let [lone_cpu, own_cpu, shared_cpu] = cpu_per_block([&mut lone, &mut own, &mut shared]);
        let blocks = profile(&mut own);
        let mut row = vec![format!("{units} units")];
        for ((kind, cpu), target) in KINDS.into_iter().zip([own_cpu, shared_cpu]).zip([1.5, 1.25]) {
            let each = cpu / units as f64;
            if rows.is_empty() {
                chart.add(kind, 1.0, lone_cpu);
            }
            chart.add(kind, units as f64, each);
            row.extend([each, each / lone_cpu].map(figure));
            if units == COUNT_WITH_TARGETS {
                report.at_most(format!("A unit among {units} over a lone one, {kind}"), each / lone_cpu, target);
            }
        }
        let evenness = blocks.worst() / blocks.mean();
        if units == COUNT_WITH_TARGETS {
            report.at_most(format!("Worst block over the mean, {units} units started together"), evenness, 1.3);
        }
        row.push(figure(evenness));
        rows.push(row);
    }
    report.text("CPU of each unit of 131,072 taps, with the blocks back to back. All units start in the same block.");
    let lone = "Over a lone unit";
    report.table(&["Count", "Own kernels", lone, "One kernel", lone, "Worst block over the mean, own kernels"], rows);
    Ok(chart.publish(report, "cost-by-count.svg")?)
}
