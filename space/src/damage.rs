//! Reports the entries that cannot be read, and says when each is to be tried again.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use vep_samples::Error;

use crate::set::Set;

/// From a failed read to the next try.
const PAUSE: Duration = Duration::from_millis(500);
/// Tries that fail take at most one part in this many of a loader's time.
const SHARE: u32 = 10;
/// A folder that has gone, or a cable that comes and goes, must not flood the console.
const MAX_LINES: usize = 20;

#[derive(Default)]
pub(crate) struct DamageLog(Mutex<State>);

#[derive(Default)]
struct State {
    /// Since the set was last free of damage. One file may hold many entries, and is still reported once.
    reported: Vec<Error>,
    lines: usize,
    /// Each damaged entry with the time of its next try, the earliest first.
    waiting: VecDeque<(Instant, u32)>,
    /// One try at a time, so that a disk which hangs holds up only one loader.
    is_trying: bool,
    /// No try begins before this.
    rest_until: Option<Instant>,
}

impl DamageLog {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Marks an entry whose read has failed.
    pub fn note(&self, set: &Set, entry: u32, error: Error) {
        let mut state = self.state();
        if !set.cache.set_damaged(entry, true) {
            return;
        }
        state.waiting.push_back((Instant::now() + PAUSE, entry));
        if state.lines == MAX_LINES || state.reported.contains(&error) {
            return;
        }
        state.lines += 1;
        let sequel = match state.lines {
            MAX_LINES => "further damage to this set is only counted",
            _ => "its neighbour plays instead",
        };
        let line = format!("{error}; {sequel}");
        state.reported.push(error);
        // The loaders wait for this lock, and must not wait for the console.
        drop(state);
        (set.monitor.report)(&line);
    }

    /// An entry whose pause is over. The caller reads it, and then calls `mended` or `failed_again`.
    pub fn begin_try(&self) -> Option<u32> {
        let (mut state, now) = (self.state(), Instant::now());
        if state.is_trying || state.rest_until.is_some_and(|end| now < end) {
            return None;
        }
        let &(_, entry) = state.waiting.front().filter(|(due, _)| *due <= now)?;
        state.waiting.pop_front();
        state.is_trying = true;
        Some(entry)
    }

    pub fn failed_again(&self, entry: u32, took: Duration) {
        let (mut state, now) = (self.state(), Instant::now());
        state.waiting.push_back((now + PAUSE, entry));
        // Rest that was not needed in the last pause is credit, so that quick tries can follow each other at once.
        let earliest = now.checked_sub(PAUSE).unwrap_or(now);
        let from = state.rest_until.map_or(earliest, |end| end.max(earliest));
        state.rest_until = Some((from + took * SHARE).min(now + PAUSE));
        state.is_trying = false;
    }

    pub fn mended(&self, set: &Set, entry: u32) {
        let mut state = self.state();
        state.is_trying = false;
        set.cache.set_damaged(entry, false);
        if set.cache.damaged() > 0 || state.lines == MAX_LINES {
            return;
        }
        let subject = match std::mem::take(&mut state.reported).first() {
            Some(Error::File { path, .. }) => format!("{}: ", path.display()),
            _ => String::new(),
        };
        state.lines += 1;
        drop(state);
        (set.monitor.report)(&format!("{subject}all responses of the set can be read again"));
    }
}
