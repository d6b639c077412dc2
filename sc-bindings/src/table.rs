//! The server's table of functions.

use crate::sys;
use std::ffi::CString;
use std::io::Write;
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

static TABLE: AtomicPtr<sys::InterfaceTable> = AtomicPtr::new(null_mut());

/// # Safety
/// `table` is the server's, which is valid for good.
pub(crate) unsafe fn set_table(table: *mut sys::InterfaceTable) {
    TABLE.store(table, Release);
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
