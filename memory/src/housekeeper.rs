//! The thread that deals with the system on the audio thread's behalf.

use crate::arena::{RESERVE, WARM};
use crate::block::{Block, Header, usage};
use crate::chain::Chain;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

const ROUND: Duration = Duration::from_millis(20);
/// A history grows by 0.6 MB a second at 48 kHz, so this feeds a thousand for one round.
const WARM_SPARE_BYTES: usize = 12 << 20;
const RESERVE_SPARE_BYTES: usize = 112 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);
static GARBAGE: Chain = Chain::new();

/// Keeps the pool filled and destroys what was discarded, until it is dropped.
pub struct Housekeeper {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Housekeeper {
    /// Fills the pool and starts the thread. It calls `chore` every 20 ms, and once more at its end.
    pub fn start(mut chore: impl FnMut() + Send + 'static) -> std::io::Result<Self> {
        top_up();
        let (stop, stopped) = channel();
        let thread = std::thread::Builder::new().name("vep-housekeeper".into()).spawn(move || {
            let mut running = true;
            while running {
                running = stopped.recv_timeout(ROUND) == Err(RecvTimeoutError::Timeout);
                top_up();
                // One faulty chore or destructor must not starve the pool for good.
                let _reported_by_the_panic_hook = catch_unwind(AssertUnwindSafe(|| {
                    collect();
                    chore();
                }));
            }
        })?;
        RUNNING.fetch_add(1, Relaxed);
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Housekeeper {
    fn drop(&mut self) {
        let _already_gone = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _panics_are_caught_inside = thread.join();
        }
        RUNNING.fetch_sub(1, Relaxed);
        collect();
    }
}

pub(crate) fn is_running() -> bool {
    RUNNING.load(Relaxed) > 0
}

/// Fills the pool now. An offline render calls this in each block, as it can outrun the
/// housekeeper. Not for a live audio thread.
pub fn top_up() {
    // A refusal shows later, as `OutOfMemory` to whoever finds the pool dry.
    let _ = WARM.keep_spare(WARM_SPARE_BYTES + usage().used_bytes / 16);
    let _ = RESERVE.keep_spare(RESERVE_SPARE_BYTES);
}

/// Destroys everything that waits for it. Not for the audio thread.
pub fn collect() {
    while !GARBAGE.is_empty() {
        for header in GARBAGE.take_all() {
            // SAFETY: its last owner gave the header to the chain, which gave it to us.
            unsafe { Header::destroy(header) };
        }
    }
}

/// Has the housekeeper drop `value`, so that the caller's time does not depend on its size.
pub fn discard<T: Send + 'static>(value: T) {
    if is_running()
        && let Ok(header) = Block::holding(value)
    {
        // SAFETY: the header was just made, and its payload may move to another thread.
        unsafe { destroy_later(header) };
    }
}

/// # Safety
/// The caller is the last owner of `header`, whose payload is `Send + 'static`.
pub(crate) unsafe fn destroy_later(header: NonNull<Header>) {
    // SAFETY: promised by the caller.
    unsafe { if is_running() { GARBAGE.push(header) } else { Header::destroy(header) } }
}
