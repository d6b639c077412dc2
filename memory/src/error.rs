//! The one way in which taking memory fails.

/// The pool is dry, or the system refused more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory")]
pub struct OutOfMemory;
