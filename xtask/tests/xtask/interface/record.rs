//! An interface as text: a line `SUBJECT: ITEM, ITEM, …` for each thing that users rely on.

use std::collections::BTreeMap;
use std::fmt;

/// The subjects whose items are known by their position, so that a new one may only follow them.
const POSITIONAL: [&str; 3] = ["method ", "inputs of ", "arguments of "];

#[derive(Default)]
pub struct Record(BTreeMap<String, Vec<String>>);

impl Record {
    pub fn parse(text: &str) -> Self {
        let mut record = Self::default();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (subject, items) = line.split_once(':').unwrap_or_else(|| panic!("{line:?} has no colon"));
            record.add(subject, items.split(", ").map(str::trim).filter(|item| !item.is_empty()));
        }
        record
    }

    pub fn add(&mut self, subject: impl Into<String>, items: impl IntoIterator<Item: Into<String>>) {
        self.0.insert(subject.into(), items.into_iter().map(Into::into).collect());
    }

    /// What a user of this interface would miss in `present`.
    pub fn breaks(&self, present: &Self) -> Vec<String> {
        let check = |(subject, promised): (&String, &Vec<String>)| {
            let Some(found) = present.0.get(subject) else { return Some(format!("{subject} is gone")) };
            let mut rest = found.iter();
            let is_kept = if POSITIONAL.iter().any(|kind| subject.starts_with(kind)) {
                found.starts_with(promised)
            } else {
                promised.iter().all(|item| rest.any(|other| other == item))
            };
            (!is_kept).then(|| format!("{subject} was ({}), but is ({})", promised.join(", "), found.join(", ")))
        };
        self.0.iter().filter_map(check).collect()
    }
}

impl fmt::Display for Record {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let line = |(subject, items): (&String, &Vec<String>)| format!("{subject}: {}", items.join(", "));
        self.0.iter().try_for_each(|entry| writeln!(formatter, "{}", line(entry).trim_end()))
    }
}

#[test]
fn removing_or_reordering_is_a_break_and_adding_is_not() {
    let promised = "method A.play: in, gain = 1\nreply to query: kind, frames\nmethod A.free:\n";
    let breaks = |old, new| Record::parse(promised).breaks(&Record::parse(&promised.replace(old, new))).len();
    for (old, new) in [("1\n", "1, more\n"), ("frames", "frames, onset"), ("kind", "kind, size"), ("free:", "free: a")]
    {
        assert_eq!(breaks(old, new), 0, "{new}");
    }
    for (old, new) in [
        ("in, gain = 1", "gain = 1, in"),
        ("in, ", "in, out, "),
        (", gain = 1", ""),
        ("gain", "level"),
        ("= 1", "= 2"),
        ("kind, frames", "frames, kind"),
        ("kind, ", ""),
        ("A.free", "A.release"),
    ] {
        assert_eq!(breaks(old, new), 1, "{old} to {new}");
    }
    assert_eq!(Record::parse(promised).to_string().lines().count(), 3);
}
