//! Rooms with the reverberation time that one asks for: generated ones, and measured ones made longer or shorter.
//!
//! Both are a short-time spectrum whose bands get new rates of decay. docs/rooms.md has the method.

mod bands;
mod generate;
mod meter;
mod retime;
mod tail;
mod tuning;

pub use generate::generate;
pub use retime::retime;
pub use tuning::{REVERB_SECONDS, Retiming};
