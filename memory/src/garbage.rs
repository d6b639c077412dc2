//! Values that wait for a thread that may run their destructors.

use crate::chain::Chain;
use crate::header::Header;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// How many housekeepers run.
pub(crate) static HOUSEKEEPERS: AtomicUsize = AtomicUsize::new(0);
static GARBAGE: Chain = Chain::new();

pub(crate) fn has_housekeeper() -> bool {
    HOUSEKEEPERS.load(Relaxed) > 0
}

/// Destroys everything that waits for it. Destructors may call the system, so a live audio thread leaves this to the
/// housekeeper.
pub fn collect() {
    while !GARBAGE.is_empty() {
        for header in GARBAGE.take_all() {
            // SAFETY: its last owner gave the header to the chain, which gave it to us.
            unsafe { Header::destroy(header) };
        }
    }
}

/// # Safety
/// The caller is the last owner of `header`, whose payload is `Send + 'static`.
pub(crate) unsafe fn destroy_later(header: NonNull<Header>) {
    // SAFETY: promised by the caller.
    unsafe { if has_housekeeper() { GARBAGE.push(header) } else { Header::destroy(header) } }
}
