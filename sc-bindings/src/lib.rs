//! A safe layer over SuperCollider's plugin interface. Implement [`Plugin`], [`UGen`] and [`Command`], and name the
//! plugin in [`export_plugin!`]; none of that needs `unsafe`.
//!
//! No panic reaches the server. The feature `supernova` builds for that server, where units run on several threads.
#![allow(unsafe_code)]

mod arguments;
mod buffer;
mod command;
mod per_world;
mod plugin;
mod reply;
mod unit;
mod world;

#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn)]
mod sys {
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
}

pub use arguments::{Argument, Arguments, Malformed};
pub use buffer::{Buffer, BufferError, Buffers};
pub use command::{Command, Refusal};
pub use per_world::{MAX_WORLDS, PerWorld};
#[doc(hidden)]
pub use plugin::entry;
pub use plugin::{Definitions, Plugin, SERVER, print_line};
pub use reply::Reply;
pub use unit::{UGen, Unit};
pub use world::World;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Every call from the server goes through this. The panic hook has told the user when it gives `None`.
fn guard<T>(call: impl FnOnce() -> T) -> Option<T> {
    // Dropping the payload could panic again.
    catch_unwind(AssertUnwindSafe(call)).map_err(std::mem::forget).ok()
}
