//! Lines on the server's console.

use sc_bindings::Buffers;
use std::fmt;
use vep_responses::Note;

const MAX_LINE_BYTES: usize = 4000;

/// The right to print, and so to wait. No unit is ever handed one.
#[derive(Clone, Copy)]
pub(crate) struct Console(());

impl Console {
    /// Only a command's stage on the non-real-time thread has `Buffers`.
    pub fn in_command(_proof: Buffers) -> Self {
        Self(())
    }

    /// For the plugin's start and end, and for the threads that it starts then.
    pub fn outside_audio() -> Self {
        Self(())
    }

    pub fn print(self, message: impl fmt::Display) {
        sc_bindings::print_line(&format!("vep: {}", one_line(message, MAX_LINE_BYTES)));
    }

    /// `subject` names the file or buffer that the notes are about.
    pub fn print_notes(self, subject: impl fmt::Display, notes: &[Note]) {
        for note in notes {
            sc_bindings::print_line(&one_line(note.line(&subject), MAX_LINE_BYTES));
        }
    }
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
