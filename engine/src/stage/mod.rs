//! The stages of a convolver: one for each partition size, and the direct form before them.

mod base;
mod context;
mod direct;
mod job;
mod tail;
mod tail_state;

pub(crate) use base::Base;
pub(crate) use context::{Context, Mix};
pub(crate) use direct::Direct;
pub(crate) use tail::Tail;
