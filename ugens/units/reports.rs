//! A fault's way from the audio thread to the console.

use super::Fault;
use crate::console::Console;
use std::collections::HashMap;
use std::ffi::CStr;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};
use vep_memory::Mailbox;
use vep_responses::Note;

/// A pattern starts many synths with the same fault.
const QUIET_TIME: Duration = Duration::from_secs(5);

static FAULTS: Mailbox<(&'static CStr, Fault)> = Mailbox::new();
static PRINTED: LazyLock<Mutex<HashMap<String, Instant>>> = LazyLock::new(Mutex::default);

/// False if the pool is dry.
pub(super) fn post(ugen: &'static CStr, fault: Fault) -> bool {
    FAULTS.post((ugen, fault)).is_ok()
}

pub(crate) fn print_faults(console: Console) {
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    printed.retain(|_, time| time.elapsed() < QUIET_TIME);
    for (ugen, fault) in FAULTS.drain() {
        let ugen = ugen.to_string_lossy();
        printed.entry(format!("{ugen}: {fault}")).or_insert_with_key(|line| {
            if fault.is_remark() {
                console.print_notes(&ugen, &[Note::Remark(fault.to_string())]);
            } else {
                console.print(line);
            }
            Instant::now()
        });
    }
}
