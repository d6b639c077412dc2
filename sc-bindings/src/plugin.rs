//! Loading and unloading.

use crate::table::table;
use crate::{Command, Timing, UGen, command, sys, timing, unit};
use std::ffi::CStr;

/// The server that this build is for.
pub const SERVER: &str = if cfg!(feature = "supernova") { "supernova" } else { "scsynth" };

/// What the server loads.
pub trait Plugin {
    /// Runs before any audio. A process may load the plugin again after it has unloaded it.
    fn load(definitions: &mut Definitions);

    /// Audio may still be running, and units are destroyed later, so their code must stay. On Windows and macOS it
    /// does; elsewhere, link with `-z nodelete`.
    fn unload() {}
}

/// Takes what a plugin defines while it loads.
pub struct Definitions(());

impl Definitions {
    /// Lets SynthDefs use this UGen.
    pub fn ugen<U: UGen>(&mut self) {
        unit::define::<U>(self.table());
    }

    /// Lets clients send this command.
    pub fn command<C: Command>(&mut self) {
        command::define::<C>(self.table());
    }

    /// A unit with another block size or rate than the server's is never made, and stays silent. `report` is told its
    /// name and timing, on the audio thread.
    pub fn on_own_timing(&mut self, report: fn(&'static CStr, Timing)) {
        timing::ON_REFUSAL.get_or_init(|| report);
    }

    fn table(&self) -> &sys::InterfaceTable {
        // SAFETY: only `load` makes a `Definitions`, after it has stored the table.
        unsafe { &*table() }
    }
}

/// What [`export_plugin!`](crate::export_plugin) calls.
pub mod entry {
    use super::{Definitions, Plugin};
    use crate::guard::guard;
    use crate::sys;
    use crate::table::set_table;

    /// The version of the plugin interface in the headers.
    pub const API_VERSION: i32 = sys::sc_api_version;
    /// 0 for scsynth, 1 for supernova.
    pub const SERVER_TYPE: i32 = cfg!(feature = "supernova") as i32;

    /// # Safety
    /// `table` is the server's `InterfaceTable`.
    pub unsafe fn load<P: Plugin>(table: *mut std::ffi::c_void) {
        if !table.is_null() {
            // SAFETY: promised by the caller.
            unsafe { set_table(table.cast()) };
            #[cfg(any(windows, target_vendor = "apple"))]
            crate::pin::this_library();
            guard(|| P::load(&mut Definitions(())));
        }
    }

    /// Tells the plugin that the server quits.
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
