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
use std::time::Instant;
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
    /// Of the sections that have cases, runs only those whose row begins with one of these texts. Writes no plots.
    #[arg(long = "case", value_name = "TEXT")]
    cases: Vec<String>,
    /// Takes a quarter of the rounds, for a first look.
    #[arg(long)]
    brief: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    std::fs::create_dir_all(&arguments.plots).with_context(|| format!("cannot make {}", arguments.plots.display()))?;
    vep_engine::prepare();
    // As in the plugin, where it puts the pool on huge pages. Its time counts as ours.
    let _housekeeper = Housekeeper::start(|| {})?;
    let _flush = FlushToZero::new();
    if arguments.brief {
        timing::be_brief();
    }
    let mut report = Report::new(arguments.plots, arguments.cases);
    report.text(format!("48 kHz, block 64, {}. Times are microseconds per block unless marked.", Isa::best().name()));
    let mut failures = 0;
    for section in SECTIONS {
        if arguments.sections.is_empty() || arguments.sections.iter().any(|name| name == section.name) {
            report.text(format!("## {}", section.title));
            let start = Instant::now();
            if let Err(error) = (section.run)(&mut report) {
                report.text(format!("**Failed:** {error:#}"));
                failures += 1;
            }
            eprintln!("({} took {:.0} s)\n", section.name, start.elapsed().as_secs_f64());
        }
    }
    report.print_targets();
    ensure!(failures == 0, "{failures} sections failed");
    Ok(())
}
