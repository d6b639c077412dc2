//! Posted pieces, by deadline. Audio threads touch only the mailbox; the lock is the workers'.

use crate::memory::{Baton, Mailbox, OutOfMemory, Shared};
use crate::stage::Piece;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) struct Entry {
    /// In frames on the pool's clock.
    pub(super) deadline: u64,
    pub(super) baton: Shared<Baton<Piece>>,
}

#[derive(Default)]
pub(super) struct Queue {
    arrivals: Mailbox<Entry>,
    sorted: Mutex<BinaryHeap<Entry>>,
}

impl Queue {
    pub(super) fn post(&self, entry: Entry) -> Result<(), OutOfMemory> {
        self.arrivals.post(entry)
    }

    pub(super) fn has_arrivals(&self) -> bool {
        !self.arrivals.is_empty()
    }

    /// Puts back the entry that a worker has paused, and gives it the most urgent one.
    pub(super) fn next(&self, paused: Option<Entry>) -> Option<Entry> {
        let mut sorted = self.lock();
        for entry in paused.into_iter().chain(self.arrivals.drain()) {
            // An entry that is dropped here is done by the audio thread.
            if sorted.try_reserve(1).is_ok() {
                sorted.push(entry);
            }
        }
        sorted.pop()
    }

    pub(super) fn clear(&self) {
        drop(self.arrivals.drain());
        self.lock().clear();
    }

    fn lock(&self) -> MutexGuard<'_, BinaryHeap<Entry>> {
        self.sorted.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ord for Entry {
    /// The heap yields the greatest, so that is the earliest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.deadline.cmp(&self.deadline)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.deadline == other.deadline
    }
}

impl Eq for Entry {}
