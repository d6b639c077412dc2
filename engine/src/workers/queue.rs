//! Posted pieces, by deadline. Audio threads touch only the mailbox; the lock is the workers'.

use crate::piece::Piece;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use vep_memory::{Baton, Mailbox, OutOfMemory, Shared};

pub(super) struct Posted {
    /// In frames on the pool's clock.
    pub(super) deadline: u64,
    pub(super) baton: Shared<Baton<Piece>>,
}

#[derive(Default)]
pub(super) struct Queue {
    arrivals: Mailbox<Posted>,
    sorted: Mutex<BinaryHeap<Posted>>,
}

impl Queue {
    pub(super) fn post(&self, posted: Posted) -> Result<(), OutOfMemory> {
        self.arrivals.post(posted)
    }

    pub(super) fn has_arrivals(&self) -> bool {
        !self.arrivals.is_empty()
    }

    /// Puts back the piece that a worker has paused, and gives it the most urgent one.
    pub(super) fn next(&self, paused: Option<Posted>) -> Option<Posted> {
        let mut sorted = self.lock();
        for posted in paused.into_iter().chain(self.arrivals.drain()) {
            // A piece that is dropped here is done by the audio thread.
            if sorted.try_reserve(1).is_ok() {
                sorted.push(posted);
            }
        }
        sorted.pop()
    }

    pub(super) fn clear(&self) {
        drop(self.arrivals.drain());
        self.lock().clear();
    }

    fn lock(&self) -> MutexGuard<'_, BinaryHeap<Posted>> {
        self.sorted.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ord for Posted {
    /// The heap yields the greatest, so that is the earliest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.deadline.cmp(&self.deadline)
    }
}

impl PartialOrd for Posted {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Posted {
    fn eq(&self, other: &Self) -> bool {
        self.deadline == other.deadline
    }
}

impl Eq for Posted {}
