//! Loading and unloading, and the server's table of functions.

use crate::{Command, UGen, command, guard, sys, unit};
use std::ffi::CString;
use std::io::Write;
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

/// The server that this build is for.
pub const SERVER: &str = if cfg!(feature = "supernova") { "supernova" } else { "scsynth" };

static TABLE: AtomicPtr<sys::InterfaceTable> = AtomicPtr::new(null_mut());

pub trait Plugin {
    /// Runs before any audio. A process may load the plugin again after it has unloaded it.
    fn load(definitions: &mut Definitions);

    /// Audio may still be running, and units are destroyed later. Link with `-z nodelete`, so that their code stays.
    fn unload() {}
}

/// Takes what a plugin defines while it loads.
pub struct Definitions(());

impl Definitions {
    pub fn ugen<U: UGen>(&mut self) {
        unit::define::<U>(self.table());
    }

    pub fn command<C: Command>(&mut self) {
        command::define::<C>(self.table());
    }

    fn table(&self) -> &sys::InterfaceTable {
        // SAFETY: only `load` makes a `Definitions`, after it has stored the table.
        unsafe { &*table() }
    }
}

/// Valid for good once `load` has run, and so in every callback.
pub(crate) fn table() -> *mut sys::InterfaceTable {
    TABLE.load(Acquire)
}

/// Writes a line on the server's console. Not for the audio thread.
pub fn print_line(line: &str) {
    // SAFETY: the pointer is null or the server's table.
    let print = unsafe { table().as_ref() }.and_then(|table| table.fPrint);
    match (print, CString::new(line)) {
        // supernova's function is for audio threads only.
        (Some(print), Ok(line)) if !cfg!(feature = "supernova") => {
            // SAFETY: the format takes one string, and gets one.
            unsafe { print(c"%s\n".as_ptr(), line.as_ptr()) };
        }
        _ => {
            let _nowhere_to_report = std::io::stdout().write_all(format!("{line}\n").as_bytes());
        }
    }
}

/// What [`export_plugin!`](crate::export_plugin) calls.
pub mod entry {
    use super::*;

    pub const API_VERSION: i32 = sys::sc_api_version;
    pub const SERVER_TYPE: i32 = cfg!(feature = "supernova") as i32;

    /// # Safety
    /// `table` is the server's `InterfaceTable`.
    pub unsafe fn load<P: Plugin>(table: *mut std::ffi::c_void) {
        if !table.is_null() {
            TABLE.store(table.cast(), Release);
            guard(|| P::load(&mut Definitions(())));
        }
    }

    pub fn unload<P: Plugin>() {
        guard(P::unload);
    }
}

/// Exports the functions by which the server loads a [`Plugin`].
#[macro_export]
macro_rules! export_plugin {
    ($plugin:ty) => {
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(no_mangle)]
            extern "C" fn api_version() -> i32 {
                $crate::entry::API_VERSION
            }

            #[unsafe(no_mangle)]
            extern "C" fn server_type() -> i32 {
                $crate::entry::SERVER_TYPE
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn load(table: *mut ::std::ffi::c_void) {
                // SAFETY: the server passes its table.
                unsafe { $crate::entry::load::<$plugin>(table) }
            }

            #[unsafe(no_mangle)]
            extern "C" fn unload() {
                $crate::entry::unload::<$plugin>()
            }
        };
    };
}
