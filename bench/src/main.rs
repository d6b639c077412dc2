//! VEP beside its peers, in one run. `cargo xtask bench` builds what it needs and starts it.

mod plot;
mod report;
mod sections;
mod stopwatch;
mod subjects;
mod timing;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use report::Report;
use sections::SECTIONS;
use std::path::PathBuf;
use vep_engine::{FlushToZero, Housekeeper, Isa};

/// Measures VEP beside its peers, and prints Markdown. Run it on a quiet machine.
#[derive(Parser)]
struct Arguments {
    /// The sections to run; all by default.
    #[arg(value_parser = PossibleValuesParser::new(SECTIONS.iter().map(|section| section.name)))]
    sections: Vec<String>,
    /// Where to write the plots.
    #[arg(long, default_value = "target/bench")]
    plots: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    std::fs::create_dir_all(&arguments.plots).with_context(|| format!("cannot make {}", arguments.plots.display()))?;
    vep_engine::prepare();
    // As in the plugin, where it puts the pool on huge pages. Its time counts as ours.
    let _housekeeper = Housekeeper::start(|| {})?;
    let _flush = FlushToZero::new();
    let mut report = Report::new(arguments.plots);
    report.text(format!("48 kHz, block 64, {}. Times are microseconds per block unless marked.", Isa::best().name()));
    let mut failures = 0;
    for section in SECTIONS {
        if arguments.sections.is_empty() || arguments.sections.iter().any(|name| name == section.name) {
            report.text(format!("## {}", section.title));
            if let Err(error) = (section.run)(&mut report) {
                report.text(format!("**Failed:** {error:#}"));
                failures += 1;
            }
        }
    }
    report.print_targets();
    ensure!(failures == 0, "{failures} sections failed");
    Ok(())
}
