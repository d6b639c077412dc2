//! Finds SuperCollider's folders, builds the plugin, and puts it where SuperCollider looks for it.
#![warn(missing_docs)]

pub mod build;
pub mod checkout;
pub mod extension;
pub mod files;
pub mod folders;
mod server;

pub use server::Server;
