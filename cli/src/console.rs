//! Results go to standard output; errors, warnings and progress to standard error.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};
use std::path::Path;
use vep_responses::Note;

/// A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn warn(text: impl Display) {
    complain(&format!("warning: {text}"));
}

/// What the reader of `path` has to tell.
pub fn print_notes(path: &Path, notes: &[Note]) {
    for note in notes {
        let _nowhere_else_to_say_it = writeln!(stderr(), "{}", one_line(&note.line(path.display())));
    }
}

pub fn fail(error: &anyhow::Error) {
    complain(&format!("{error:#}"));
}

fn complain(text: &str) {
    let _nowhere_else_to_say_it = writeln!(stderr(), "vep: {}", one_line(text));
}

/// A path as it may stand in a table or a plot.
pub fn name(path: &Path) -> String {
    one_line(&path.to_string_lossy())
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// It shows only on a terminal, and is cleared when it is dropped.
pub fn progress(steps: Option<u64>) -> ProgressBar {
    let (bar, template) = match steps {
        Some(steps) => (ProgressBar::new(steps), "{wide_bar} {percent:>3}%, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {human_pos} frames"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Such as "1 channel" and "2 channels".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as "hall.wav: 2 channels, 1.500 s at 48000 Hz".
pub fn sound(path: &Path, channels: usize, frames: u64, sample_rate: f64) -> String {
    format!(
        "{}: {}, {:.3} s at {sample_rate} Hz",
        name(path),
        counted(channels, "channel"),
        frames as f64 / sample_rate
    )
}

pub fn decibels(amplitude: f32) -> f64 {
    20.0 * f64::from(amplitude).log10()
}
