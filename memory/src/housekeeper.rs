//! The threads that deal with the system on the audio thread's behalf.

use crate::block::Block;
use crate::garbage::{HOUSEKEEPERS, collect, destroy_later, has_housekeeper};
use crate::pool::POOL;
use crate::stock;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const REFILL_ROUND: Duration = Duration::from_millis(5);
const ROUND: Duration = Duration::from_millis(20);
/// Memory goes back to the system when it was not needed for this long, so after twice this time at the latest.
const TRIM_ROUND: Duration = Duration::from_secs(15);

/// Keeps the pool filled and destroys what was discarded, until it is dropped.
///
/// Refilling, destroying and the chore each have a thread, since a destructor may wait for a disk and a chore for a
/// console, and the pool must not run dry meanwhile.
pub struct Housekeeper {
    threads: Vec<Rounds>,
}

impl Housekeeper {
    /// Fills the pool and starts the threads. One calls `chore` every 20 ms, and once more at its end.
    ///
    /// Start it before the pool's first use. What the pool takes without one is not made resident, then or later.
    pub fn start(chore: impl FnMut() + Send + 'static) -> std::io::Result<Self> {
        fill();
        let mut trimmed = Instant::now();
        let refill = move || {
            fill();
            if trimmed.elapsed() >= TRIM_ROUND {
                stock::lock().trim();
                trimmed = Instant::now();
            }
        };
        let threads = vec![
            Rounds::start("vep-chores", ROUND, chore)?,
            Rounds::start("vep-destroyer", ROUND, collect)?,
            Rounds::start("vep-refiller", REFILL_ROUND, refill)?,
        ];
        HOUSEKEEPERS.fetch_add(1, Relaxed);
        Ok(Self { threads })
    }
}

impl Drop for Housekeeper {
    fn drop(&mut self) {
        self.threads.clear();
        HOUSEKEEPERS.fetch_sub(1, Relaxed);
        collect();
    }
}

/// A thread that does one thing at intervals, and once more when this is dropped.
struct Rounds {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Rounds {
    fn start(name: &str, interval: Duration, mut work: impl FnMut() + Send + 'static) -> std::io::Result<Self> {
        let (stop, stopped) = channel();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            let mut is_running = true;
            while is_running {
                is_running = stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout);
                // One faulty round must not end the service.
                let _reported_by_the_panic_hook = catch_unwind(AssertUnwindSafe(&mut work));
            }
        })?;
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Rounds {
    fn drop(&mut self) {
        let _already_gone = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _panics_are_caught_inside = thread.join();
        }
    }
}

fn fill() {
    // A refusal shows later, as `OutOfMemory` to whoever finds the pool dry.
    let _ = stock::lock().fill();
}

/// Fills the pool now, which may wait for the system. An offline render calls this in each block, as it can outrun the
/// housekeeper.
#[inline]
pub fn top_up() {
    if stock::is_short(&POOL) {
        collect();
        fill();
    }
}

/// Has the housekeeper drop `value`, so that the caller's time does not depend on its size.
pub fn discard<T: Send + 'static>(value: T) {
    if has_housekeeper()
        && let Ok(header) = Block::holding(value)
    {
        // SAFETY: the header was just made, and its payload may move to another thread.
        unsafe { destroy_later(header) };
    }
}
