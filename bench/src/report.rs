//! Prints the results as Markdown, and keeps the targets for a table at the end.

use std::fmt::Display;
use std::path::PathBuf;

pub struct Report {
    /// Where sections put their plots.
    pub plot_folder: PathBuf,
    /// Empty for all.
    cases: Vec<String>,
    targets: Vec<[String; 4]>,
}

impl Report {
    pub fn new(plot_folder: PathBuf, cases: Vec<String>) -> Self {
        Self { plot_folder, cases, targets: Vec::new() }
    }

    /// Whether to run the case whose row begins so.
    pub fn wants(&self, row: &str) -> bool {
        self.wants_all() || self.cases.iter().any(|case| row.starts_with(case))
    }

    pub fn wants_all(&self) -> bool {
        self.cases.is_empty()
    }

    pub fn text(&self, text: impl Display) {
        println!("{text}\n");
    }

    pub fn table<Row: AsRef<[String]>>(&self, header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Row>) {
        let line = |cells: Vec<&str>| println!("| {} |", cells.join(" | "));
        line(header.iter().map(AsRef::as_ref).collect());
        line(vec!["---"; header.len()]);
        rows.into_iter().for_each(|row| line(row.as_ref().iter().map(String::as_str).collect()));
        println!();
    }

    pub fn at_most(&mut self, what: impl Display, measured: f64, target: f64) {
        self.target(what, measured, format!("≤ {}", figure(target)), measured <= target);
    }

    pub fn at_least(&mut self, what: impl Display, measured: f64, target: f64) {
        self.target(what, measured, format!("≥ {}", figure(target)), measured >= target);
    }

    pub fn print_targets(&self) {
        if !self.targets.is_empty() {
            self.text("## Targets");
            self.table(&["Figure", "Measured", "Target", "Result"], &self.targets);
        }
    }

    fn target(&mut self, what: impl Display, measured: f64, target: String, is_met: bool) {
        self.targets.push([
            what.to_string(),
            figure(measured),
            target,
            if is_met { "met" } else { "**missed**" }.into(),
        ]);
    }
}

/// Three significant digits, or all that stand before the point.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
}

/// With commas between the thousands.
pub fn count(value: usize) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", count(value / 1000), value % 1000) }
}
