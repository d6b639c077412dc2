//! Waking a thread that has run out of work, without a lock and without losing a wake-up.

use super::sync::{AtomicU64, fence, thread};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

const PLACES: usize = u64::BITS as usize;

/// Up to 64 numbered threads that park when they find no work.
///
/// Such a thread calls [`lie_down`](Self::lie_down), looks for work once more, parks if there is none, and calls
/// [`get_up`](Self::get_up). Whoever brings work calls [`wake_one`](Self::wake_one) afterwards.
pub struct Sleepers {
    /// One bit for each thread that lies down.
    lying: AtomicU64,
    threads: [OnceLock<thread::Thread>; PLACES],
}

impl Sleepers {
    /// With nobody lying down.
    pub const fn new() -> Self {
        Self { lying: AtomicU64::new(0), threads: [const { OnceLock::new() }; PLACES] }
    }

    /// Asks to be woken. Each number belongs to one thread for good.
    pub fn lie_down(&self, number: usize) {
        self.threads[number].get_or_init(thread::current);
        self.lying.fetch_or(1 << number, Release);
        // Pairs with the fence in `wake_one`: this thread sees the work, or the other sees the bit.
        fence(SeqCst);
    }

    /// Returns whether somebody has woken the thread since it lay down.
    pub fn get_up(&self, number: usize) -> bool {
        self.lying.fetch_and(!(1 << number), Acquire) & (1 << number) == 0
    }

    /// Wakes the first thread that lies down, if its number is below `count`. Never waits.
    pub fn wake_one(&self, count: usize) {
        fence(SeqCst);
        let mut lying = self.lying.load(Relaxed);
        while let number @ ..PLACES = lying.trailing_zeros() as usize
            && number < count
        {
            if !self.get_up(number) {
                return self.threads[number].get().map_or((), thread::Thread::unpark);
            }
            lying &= !(1 << number);
        }
    }
}

impl Default for Sleepers {
    fn default() -> Self {
        Self::new()
    }
}
