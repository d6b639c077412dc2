//! One response on one thread, beside the libraries.

use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours, TwoStage, Zita};
use crate::timing::{cpu_per_block, profile};
use anyhow::Result;
use vep_engine::Ladder;

pub const LENGTHS: [usize; 4] = [8_192, 32_768, 131_072, 480_000];

pub fn run(report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for taps in LENGTHS {
        let mut ours = Ours::new(Matrix::mono(taps), Ladder::Best)?;
        let mut two_stage = TwoStage::new(taps)?;
        let [cpu, zita_cpu, two_stage_cpu] =
            cpu_per_block([&mut ours, &mut Zita::new(Matrix::mono(taps))?, &mut two_stage]);
        let blocks = profile(&mut ours);
        rows.push([
            count(taps),
            format!("{} / {}", figure(cpu), figure(blocks.worst())),
            figure(zita_cpu),
            format!("{} / {}", figure(two_stage_cpu), figure(profile(&mut two_stage).worst())),
        ]);
        let taps_text = count(taps);
        report.at_least(
            format!("zita-convolver's CPU over ours, {taps_text} taps"),
            zita_cpu / cpu,
            if taps == 8_192 { 4.0 } else { 3.5 },
        );
        report.at_most(format!("Worst block over the mean, {taps_text} taps"), blocks.worst() / blocks.mean(), 3.0);
    }
    report.text("CPU / worst block. zita-convolver works in threads, so it has only the first.");
    report.table(&["Taps", "VEP", "zita-convolver", "`fft-convolver`, two stages"], rows);
    quiet_input(report)
}

/// The end of every decay, where products turn denormal, and the silence after it.
fn quiet_input(report: &mut Report) -> Result<()> {
    let at_level = |gain: f32| {
        let mut ours = Ours::new(Matrix::mono(131_072), Ladder::Best)?;
        ours.noise.scale(gain);
        anyhow::Ok(ours)
    };
    let cpu = cpu_per_block([&mut at_level(1.0)?, &mut at_level(1e-36)?, &mut at_level(0.0)?]);
    report.table(&["131,072 taps: noise", "Noise at 1e-36", "Silence"], [cpu.map(figure)]);
    Ok(())
}
