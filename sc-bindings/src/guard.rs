//! Stopping a panic before it reaches the server.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Every call from the server goes through this. The panic hook has told the user when it gives `None`.
pub(crate) fn guard<T>(call: impl FnOnce() -> T) -> Option<T> {
    // Dropping the payload could panic again.
    catch_unwind(AssertUnwindSafe(call)).map_err(std::mem::forget).ok()
}
