//! Memory and hand-over for real-time threads.
//!
//! One lock-free pool serves the whole process. A [`Housekeeper`] keeps it filled, gives back to the system what stays
//! unused, and runs the destructors that the audio thread must not. While none runs, as in a command-line program, the
//! calling thread fills the pool and runs the destructors itself.
#![allow(unsafe_code)]

mod baton;
mod block;
mod buffer;
mod chain;
mod class;
mod error;
mod free_list;
mod garbage;
mod header;
mod housekeeper;
mod list;
mod mailbox;
mod pages;
mod pool;
mod preload;
mod reservation;
mod sanitizer;
mod segment;
mod shared;
mod sleepers;
mod stock;
mod strip;
mod sync;

#[cfg(test)]
mod tests;

pub use baton::{Baton, Turn};
pub use buffer::Buffer;
pub use error::OutOfMemory;
pub use garbage::collect;
pub use housekeeper::{Housekeeper, discard, top_up};
pub use list::List;
pub use mailbox::Mailbox;
pub use pages::Pages;
pub use pool::{Usage, usage};
pub use preload::{AudioStack, load_code};
pub use reservation::Reservation;
pub use shared::Shared;
pub use sleepers::Sleepers;
pub use strip::Strip;
