//! A safe layer over SuperCollider's plugin interface. Implement [`Plugin`], [`UGen`] and [`Command`], and name the
//! plugin in [`export_plugin!`]; none of that needs `unsafe`.
//!
//! No panic reaches the server. The feature `supernova` builds for that server, where units run on several threads.
#![allow(unsafe_code)]

mod arguments;
mod buffer;
mod command;
mod guard;
#[cfg(test)]
#[path = "../headers.rs"]
mod headers;
mod per_world;
#[cfg(any(windows, target_vendor = "apple"))]
mod pin;
mod plugin;
mod reply;
mod sys;
mod table;
mod timing;
mod unit;
mod world;

pub use arguments::{Argument, Arguments, Malformed};
pub use buffer::{Buffer, BufferError, Buffers};
pub use command::{Command, Refusal};
pub use per_world::{MAX_WORLDS, PerWorld};
#[doc(hidden)]
pub use plugin::entry;
pub use plugin::{Definitions, Plugin, SERVER};
pub use reply::Reply;
pub use table::print_line;
pub use timing::Timing;
pub use unit::{UGen, Unit};
pub use world::World;
