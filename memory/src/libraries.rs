//! The system maps a library's pages when they are first used, and that would be on the audio thread.

/// Makes the code and the static data of this library resident, and those of the C and maths libraries. It does so on
/// Linux 5.14 and later, and else nothing.
pub fn load_code() {
    #[cfg(target_os = "linux")]
    // SAFETY: the callback has the type that the C library expects, and uses no data.
    unsafe {
        libc::dl_iterate_phdr(Some(linux::load_if_used), std::ptr::null_mut());
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" {
        safe fn tan(angle: f64) -> f64;
    }

    pub(super) unsafe extern "C" fn load_if_used(library: *mut libc::dl_phdr_info, _: usize, _: *mut c_void) -> c_int {
        // SAFETY: the C library describes a loaded library, with this many program headers.
        let (base, headers, page_bytes) = unsafe {
            let headers = std::slice::from_raw_parts((*library).dlpi_phdr, (*library).dlpi_phnum.into());
            ((*library).dlpi_addr as usize, headers, libc::sysconf(libc::_SC_PAGESIZE) as usize)
        };
        let parts = headers.iter().filter(|header| header.p_type == libc::PT_LOAD).map(|header| {
            let start = base.wrapping_add(header.p_vaddr as usize);
            (start - start % page_bytes..start + header.p_memsz as usize, header.p_flags & libc::PF_W != 0)
        });
        let landmarks = [load_if_used as *const (), libc::madvise as *const (), tan as *const ()];
        if parts.clone().any(|(part, _)| landmarks.iter().any(|landmark| part.contains(&landmark.addr()))) {
            for (part, is_writable) in parts {
                let advise = |start: usize, bytes: usize, advice: c_int| {
                    // SAFETY: populating changes no byte, and fails harmlessly where it is not allowed.
                    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), bytes, advice) };
                };
                advise(part.start, part.len(), libc::MADV_POPULATE_READ);
                // Page by page, since the loader has made some of them read-only.
                let writable_pages = part.step_by(page_bytes).filter(|_| is_writable);
                writable_pages.for_each(|page| advise(page, page_bytes, libc::MADV_POPULATE_WRITE));
            }
        }
        0
    }
}
