//! One response on one thread, beside the libraries.

use crate::plot::{Axis, Chart};
use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours, TwoStage, Zita};
use crate::timing::{Subject, cpu_per_block, profile};
use anyhow::Result;
use vep_engine::Ladder;

/// Those that have targets.
pub const LENGTHS: [usize; 4] = [8_192, 32_768, 131_072, 480_000];
const SHORTEST: usize = 2_048;
const LONGEST: usize = 2_880_000;

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    let mut chart = Chart::new("CPU per block against the length of the response", Axis::Logarithmic("taps"), "µs");
    for taps in [SHORTEST].into_iter().chain(LENGTHS).chain([LONGEST]) {
        let name = count(taps);
        if !report.wants(&name) {
            continue;
        }
        let mut ours = Ours::new(Matrix::mono(taps), Ladder::Best)?;
        let (mut zita, mut two_stage) = (Zita::best(Matrix::mono(taps))?, TwoStage::best(taps)?);
        let figures @ [cpu, zita_cpu, two_stage_cpu] = cpu_per_block([&mut ours, &mut zita, &mut two_stage]);
        for (subject, cpu) in ["VEP", "zita-convolver", "fft-convolver"].into_iter().zip(figures) {
            chart.add(subject, taps as f64, cpu);
        }
        let [blocks, two_stage_blocks] = [&mut ours as &mut dyn Subject, &mut two_stage].map(profile);
        if LENGTHS.contains(&taps) {
            report.at_least(format!("zita-convolver's CPU over ours, {name} taps"), zita_cpu / cpu, 4.0);
            report.at_most(format!("Worst block over the mean, {name} taps"), blocks.worst() / blocks.mean(), 2.2);
        }
        rows.push([
            name,
            format!("{} / {}", figure(cpu), figure(blocks.worst())),
            zita.cell(zita_cpu),
            figure(zita_cpu / cpu),
            format!("{} / {}", figure(two_stage_cpu), figure(two_stage_blocks.worst())),
        ]);
    }
    report.text("CPU / worst block, warm. zita-convolver works in threads, so it has only the first.");
    report.table(&["Taps", "VEP", "zita-convolver (largest partition)", "Ratio", "`fft-convolver`, two stages"], rows);
    chart.publish(report, "cost-by-length.svg")?;
    if report.wants("Input") { quiet_input(report) } else { Ok(()) }
}

/// The end of every decay, where products turn denormal, and the silence after it.
fn quiet_input(report: &mut Report) -> Result<()> {
    let at_level = |gain: f32| {
        let mut ours = Ours::new(Matrix::mono(131_072), Ladder::Best)?;
        ours.noise.scale(gain);
        anyhow::Ok(ours)
    };
    let [loud, faint, silent] = cpu_per_block([&mut at_level(1.0)?, &mut at_level(1e-36)?, &mut at_level(0.0)?]);
    let rows = [("Noise at 1e-36", faint), ("Silence", silent)].map(|(name, cpu)| [name.into(), figure(cpu / loud)]);
    report.table(&["Input, through 131,072 taps", "CPU over that for loud noise"], rows);
    Ok(())
}
