//! Lets Ctrl-C and `kill` wait until unfinished files are removed.
#![allow(unsafe_code)]

use anyhow::{Result, ensure};
use libc::{SIG_DFL, SIG_IGN, c_int, sighandler_t};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;

#[cfg(unix)]
const SIGNALS: &[c_int] = &[libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: &[c_int] = &[libc::SIGINT, libc::SIGTERM];

static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// A limit on the size of files then fails a write, as a full disk does, instead of ending the program.
pub fn prepare() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, SIG_IGN)
    };
}

/// From now on a signal only makes `check` fail. Until now there was nothing to remove, and it ended the program.
pub fn defer() {
    extern "C" fn note(signal: c_int) {
        CAUGHT.store(signal, Relaxed);
    }
    for &signal in SIGNALS {
        // SAFETY: the handler only stores an atomic, which is allowed at any moment.
        unsafe {
            // What `nohup` has switched off stays off.
            if libc::signal(signal, note as extern "C" fn(c_int) as sighandler_t) == SIG_IGN as sighandler_t {
                libc::signal(signal, SIG_IGN);
            }
        }
    }
}

pub fn check() -> Result<()> {
    ensure!(CAUGHT.load(Relaxed) == 0, "interrupted");
    Ok(())
}

/// Ends the program by the signal that was put off, if any, so that a shell's loop stops too.
pub fn resume() {
    let signal = CAUGHT.load(Relaxed);
    if signal != 0 {
        // SAFETY: neither call touches the program's memory.
        unsafe {
            libc::signal(signal, SIG_DFL);
            libc::raise(signal);
        }
    }
}
