//! Announcing a burst, so that the pool is ready for it.

use crate::pool::POOL;
use std::sync::atomic::Ordering::Relaxed;

/// No sum of reservations may wrap, also where addresses have 32 bits.
const MOST_BYTES: usize = usize::MAX >> 8;

/// Memory that its holder may take at any moment. The housekeeper keeps that much more resident and free.
#[derive(Default)]
pub struct Reservation {
    bytes: usize,
}

impl Reservation {
    /// Replaces the amount.
    #[inline]
    pub fn set(&mut self, bytes: usize) {
        let bytes = bytes.min(MOST_BYTES);
        if bytes != self.bytes {
            POOL.reserved_bytes.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.set(0);
    }
}
