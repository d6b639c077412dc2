//! How the time grows with the kernel and with the number of units.

use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::{cpu_per_block, profile};
use anyhow::Result;
use vep_engine::Ladder;

const UNIT: Matrix = Matrix::mono(131_072);

pub fn run(report: &mut Report) -> Result<()> {
    let of_length = |taps| Ours::new(Matrix::mono(taps), Ladder::Best);
    let lengths = [48_000, 480_000, 2_880_000];
    let cpu = cpu_per_block([&mut of_length(lengths[0])?, &mut of_length(lengths[1])?, &mut of_length(lengths[2])?]);
    report.table(&["Taps", "CPU"], lengths.iter().zip(cpu).map(|(&taps, cpu)| [count(taps), figure(cpu)]));
    report.at_most("Time at 480,000 taps over that at 48,000", cpu[1] / cpu[0], 2.0);

    let of_units = |units| Ours::units(UNIT, units, Ladder::Best, None);
    let mut rows = Vec::new();
    for units in [1, 10] {
        let [few, many] = cpu_per_block([&mut of_units(units)?, &mut of_units(10 * units)?]);
        report.at_most(format!("Time of {} units over that of {units}", 10 * units), many / few, 15.0);
        rows.push([format!("{units} and {}", 10 * units), format!("{} and {}", figure(few), figure(many)), "".into()]);
    }
    let together = profile(&mut of_units(64)?);
    report.at_most("Worst block over the mean, 64 units started together", together.worst() / together.mean(), 1.3);
    rows.push(["64".into(), figure(together.mean()), figure(together.worst())]);
    report.table(&["Units of 131,072 taps, each with its own kernel", "CPU", "Worst block"], rows);
    Ok(())
}
