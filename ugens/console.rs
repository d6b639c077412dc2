//! Lines on the server's console, and their way there from the audio thread.

use crate::units::Fault;
use sc_bindings::Refusal;
use std::collections::HashMap;
use std::ffi::CStr;
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};
use vep_engine::memory::Mailbox;

/// A pattern starts many synths with the same fault.
const QUIET_TIME: Duration = Duration::from_secs(5);
const MAX_LINE_BYTES: usize = 4000;

static REPORTS: Mailbox<Report> = Mailbox::new();
static PRINTED: LazyLock<Mutex<HashMap<String, Instant>>> = LazyLock::new(Mutex::default);

/// Plain values, which become text on another thread.
pub(crate) enum Report {
    Unit { name: &'static CStr, fault: Fault },
    Command { subject: crate::commands::Subject, refusal: Refusal },
}

/// Fit for the audio thread. False if the pool is dry.
pub(crate) fn post(report: Report) -> bool {
    REPORTS.post(report).is_ok()
}

/// Prints what was posted. Not for the audio thread.
pub(crate) fn flush() {
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    printed.retain(|_, time| time.elapsed() < QUIET_TIME);
    for report in REPORTS.drain() {
        match report {
            Report::Unit { name, fault } => {
                printed.entry(format!("{}: {fault}", name.to_string_lossy())).or_insert_with_key(|line| {
                    print(line);
                    Instant::now()
                });
            }
            Report::Command { subject, refusal } => subject.print_failure(refusal),
        }
    }
}

/// Prints one line. Not for the audio thread.
pub(crate) fn print(message: impl fmt::Display) {
    sc_bindings::print_line(&format!("vep: {}", one_line(message, MAX_LINE_BYTES)));
}

/// A long message loses its middle, since a path stands at its start and the cause at its end.
pub(crate) fn one_line(message: impl fmt::Display, max_bytes: usize) -> String {
    const GAP: &str = "...";
    let line = message.to_string().replace(char::is_control, " ");
    if line.len() <= max_bytes {
        return line;
    }
    let half = max_bytes.saturating_sub(GAP.len()) / 2;
    let head = (0..=half).rev().find_map(|end| line.get(..end));
    let tail = (line.len() - half..).find_map(|start| line.get(start..));
    [head.unwrap_or_default(), GAP, tail.unwrap_or_default()].concat()
}
