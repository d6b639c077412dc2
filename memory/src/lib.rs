//! Memory that the audio thread may take and give back.
//!
//! One lock-free pool serves the whole process. A [`Housekeeper`] keeps it filled and runs
//! the destructors that the audio thread must not. While none runs, as in a command-line
//! program, the calling thread does both itself.
#![allow(unsafe_code)]

mod arena;
mod baton;
mod block;
mod buffer;
mod chain;
mod housekeeper;
mod list;
mod mailbox;
mod pages;
mod shared;
mod strip;
mod sync;

#[cfg(test)]
mod tests;

pub use baton::{Baton, Turn};
pub use block::{Usage, usage};
pub use buffer::Buffer;
pub use housekeeper::{Housekeeper, collect, discard, top_up};
pub use list::List;
pub use mailbox::Mailbox;
pub use pages::Pages;
pub use shared::Shared;
pub use strip::Strip;

/// The pool is dry, or the system refused more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory")]
pub struct OutOfMemory;
