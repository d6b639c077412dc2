//! The system maps the pages of a library or a stack when they are first used, and that would be on the audio thread.
//!
//! This maps them beforehand on Linux 5.14 and later, and does nothing elsewhere.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Several times what a unit's deepest call needs.
const STACK_BYTES: usize = 64 << 10;

/// Makes the code and the static data of this library resident, and those of the C and maths libraries.
pub fn load_code() {
    system::load_code();
}

/// Where the audio thread's stack is, so that another thread can make it resident.
#[derive(Default)]
pub struct AudioStack {
    noted: AtomicUsize,
    loaded: AtomicUsize,
}

impl AudioStack {
    /// Notes the stack of the calling thread.
    pub fn note(&self) {
        let local = 0_u8;
        self.noted.store(std::ptr::from_ref(std::hint::black_box(&local)).addr(), Relaxed);
    }

    /// Makes the stack resident below the place that was noted last, unless that is done.
    pub fn load(&self) {
        let top = self.noted.load(Relaxed);
        if top.abs_diff(self.loaded.load(Relaxed)) > STACK_BYTES / 4 {
            self.loaded.store(top, Relaxed);
            system::load_for_writing(top.saturating_sub(STACK_BYTES)..top);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(super) fn load_code() {}

    pub(super) fn load_for_writing(_addresses: std::ops::Range<usize>) {}
}

#[cfg(target_os = "linux")]
mod system {
    use std::ffi::{c_int, c_void};
    use std::ops::Range;

    unsafe extern "C" {
        safe fn tan(angle: f64) -> f64;
    }

    pub(super) fn load_code() {
        // SAFETY: the callback has the type that the C library expects, and uses no data.
        unsafe { libc::dl_iterate_phdr(Some(load_if_used), std::ptr::null_mut()) };
    }

    /// Page by page, since some may be read-only or not there.
    pub(super) fn load_for_writing(addresses: Range<usize>) {
        let first_page = addresses.start - addresses.start % page_bytes();
        (first_page..addresses.end)
            .step_by(page_bytes())
            .for_each(|page| populate(page..page + 1, libc::MADV_POPULATE_WRITE));
    }

    unsafe extern "C" fn load_if_used(library: *mut libc::dl_phdr_info, _: usize, _: *mut c_void) -> c_int {
        // SAFETY: the C library describes a loaded library, with this many program headers.
        let (base, headers) = unsafe {
            (
                (*library).dlpi_addr as usize,
                std::slice::from_raw_parts((*library).dlpi_phdr, (*library).dlpi_phnum.into()),
            )
        };
        let parts = headers.iter().filter(|header| header.p_type == libc::PT_LOAD).map(|header| {
            let start = base.wrapping_add(header.p_vaddr as usize);
            (start..start + header.p_memsz as usize, header.p_flags & libc::PF_W != 0)
        });
        let landmarks = [load_code as *const (), libc::madvise as *const (), tan as *const ()];
        if parts.clone().any(|(part, _)| landmarks.iter().any(|landmark| part.contains(&landmark.addr()))) {
            for (part, is_writable) in parts {
                populate(part.clone(), libc::MADV_POPULATE_READ);
                if is_writable {
                    load_for_writing(part);
                }
            }
        }
        0
    }

    fn populate(addresses: Range<usize>, advice: c_int) {
        let start = addresses.start - addresses.start % page_bytes();
        // SAFETY: populating changes no byte, and fails harmlessly where it is not allowed.
        unsafe { libc::madvise(std::ptr::without_provenance_mut(start), addresses.end - start, advice) };
    }

    fn page_bytes() -> usize {
        // SAFETY: it only reads a constant of the system's.
        unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
    }
}
