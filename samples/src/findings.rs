//! What reading or shaping a response has to tell the user.

use std::fmt::Display;

/// A line for the console about something that succeeded.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Note {
    /// Which of two readings was taken, or what was left out.
    Remark(String),
    /// The result is probably not what the user wants.
    Warning(String),
}

impl Note {
    /// The whole console line. `subject` names the file or buffer that the note is about.
    pub fn line(&self, subject: impl Display) -> String {
        match self {
            Self::Remark(text) => format!("vep note: {subject}: {text}"),
            Self::Warning(text) => format!("vep: warning: {subject}: {text}"),
        }
    }
}

/// Facts for the description of a response, and notes for the console.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Findings {
    /// Keys and their values, each of which is a number or one word.
    pub facts: Vec<(&'static str, String)>,
    /// In the order in which they arose.
    pub notes: Vec<Note>,
}

impl Findings {
    /// Adds `key=value` to the description, in place of an earlier value. The value is a number or one word.
    pub fn fact(&mut self, key: &'static str, value: impl Display) {
        self.facts.retain(|&(known, _)| known != key);
        self.facts.push((key, value.to_string()));
    }

    /// The value of a fact.
    pub fn value_of(&self, key: &str) -> Option<&str> {
        self.facts.iter().find(|(known, _)| *known == key).map(|(_, value)| value.as_str())
    }

    /// Adds a [`Note::Remark`], unless it is there already.
    pub fn remark(&mut self, text: impl Display) {
        self.add(Note::Remark(text.to_string()));
    }

    /// Adds a [`Note::Warning`], unless it is there already.
    pub fn warn(&mut self, text: impl Display) {
        self.add(Note::Warning(text.to_string()));
    }

    fn add(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
