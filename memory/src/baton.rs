//! A value that workers advance and its owner takes back. Neither side ever waits.

use super::sync::{AtomicU8, UnsafeCell};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

const IDLE: u8 = 0;
const HELD: u8 = 1;
const FINISHED: u8 = 2;
const RECALLED: u8 = 4;
const TAKEN: u8 = 8;

/// A value that workers advance in turns, and that its owner can take back without waiting.
pub struct Baton<T> {
    state: AtomicU8,
    value: UnsafeCell<Option<T>>,
}

/// How a worker's turn ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Turn {
    /// The work is complete.
    Finished,
    /// More turns are needed.
    Paused,
    /// The owner wants the value, or another worker has it.
    Refused,
}

// SAFETY: `state` lets one thread at a time reach `value`, as a mutex would.
unsafe impl<T: Send> Sync for Baton<T> {}

impl<T> Baton<T> {
    /// Ready for a first turn.
    pub fn new(value: T) -> Self {
        Self { state: AtomicU8::new(IDLE), value: UnsafeCell::new(Some(value)) }
    }

    /// Lends the value to `advance`, which says whether the work is finished.
    pub fn work(&self, advance: impl FnOnce(&mut T) -> bool) -> Turn {
        if self.state.compare_exchange(IDLE, HELD, Acquire, Relaxed).is_err() {
            return Turn::Refused;
        }
        // SAFETY: this thread set HELD, which keeps other workers and `recall` away.
        let finished = self.value.with_mut(|value| unsafe { &mut *value }.as_mut().is_some_and(advance));
        self.state.fetch_xor(if finished { HELD | FINISHED } else { HELD }, Release);
        if finished { Turn::Finished } else { Turn::Paused }
    }

    /// Whether a turn has completed the work.
    pub fn is_finished(&self) -> bool {
        self.state.load(Relaxed) & FINISHED != 0
    }

    /// Whether a worker is in the middle of a turn.
    pub fn is_held(&self) -> bool {
        self.state.load(Relaxed) & HELD != 0
    }

    /// Refuses all further turns, and returns the value unless a worker is in the middle of one.
    pub fn recall(&self) -> Option<T> {
        if self.state.fetch_or(RECALLED, AcqRel) & HELD != 0 || self.state.fetch_or(TAKEN, Relaxed) & TAKEN != 0 {
            return None;
        }
        // SAFETY: no worker held the value when RECALLED was set, none can start after it, and
        // TAKEN lets only one caller get this far.
        self.value.with_mut(|value| unsafe { &mut *value }.take())
    }
}
