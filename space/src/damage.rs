//! Reports the entries that cannot be read.

use std::sync::{Mutex, PoisonError};

use vep_samples::Error;

use crate::set::Set;

#[derive(Default)]
pub(crate) struct DamageLog {
    /// One file may hold many entries, and is still reported once.
    reported: Mutex<Vec<String>>,
}

impl DamageLog {
    /// A folder that has gone must not flood the console.
    const MAX_REPORTS: usize = 20;

    pub fn note(&self, set: &Set, error: &Error) {
        set.tally.damaged.increment();
        let cause = error.to_string();
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        if reported.len() == Self::MAX_REPORTS || reported.contains(&cause) {
            return;
        }
        let is_last = reported.len() + 1 == Self::MAX_REPORTS;
        let sequel = if is_last { "further damage to this set is only counted" } else { "its neighbour plays instead" };
        (set.monitor.report)(&format!("{cause}; {sequel}"));
        reported.push(cause);
    }
}
