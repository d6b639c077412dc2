//! What a program printed.

use std::fmt;
use std::ops::Deref;

/// A program's standard output and error, in the order of printing. It dereferences to the text.
#[derive(Clone, Default)]
pub struct Console(pub(crate) String);

impl Console {
    /// The plugin's own messages.
    pub fn vep_lines(&self) -> Vec<&str> {
        self.lines().filter(|line| line.starts_with("vep: ")).collect()
    }

    /// Every line in which the plugin, the server or the language reports a fault.
    pub fn complaints(&self) -> Vec<&str> {
        const MARKS: [&str; 6] = ["ERROR", "FAILURE", "WARNING", "exception in", "Exception", "panicked at"];
        const SUPERNOVA_MARKS: [&str; 4] =
            ["Cannot create synth", "node not found", "already in use", "unallocated buffer"];
        let is_marked = |line: &str| MARKS.iter().chain(&SUPERNOVA_MARKS).any(|mark| line.contains(mark));
        self.lines().filter(|line| line.starts_with("vep: ") || is_marked(line)).collect()
    }

    /// Fails on any line that complains.
    #[track_caller]
    pub fn assert_clean(&self) {
        let complaints = self.complaints();
        assert!(complaints.is_empty(), "the console complains: {complaints:#?}\n{self}");
    }
}

impl Deref for Console {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Console {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self)
    }
}

impl fmt::Debug for Console {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self)
    }
}

impl From<&str> for Console {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}
