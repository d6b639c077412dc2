//! Keeps the library in memory. A 3.14 server frees its plugins when it quits, and only then destroys their units.
//! On Linux, the linker's `-z nodelete` does the same.

use std::ffi::c_void;

#[cfg(windows)]
pub(crate) fn this_library() {
    const PIN: u32 = 1;
    const FROM_ADDRESS: u32 = 4;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: &mut isize) -> i32;
    }
    // SAFETY: the address is only looked up, and the handle goes to a temporary.
    unsafe { GetModuleHandleExW(PIN | FROM_ADDRESS, this_library as *const c_void, &mut 0) };
}

#[cfg(target_vendor = "apple")]
pub(crate) fn this_library() {
    // SAFETY: `Dl_info` is plain pointers, and `dladdr` fills it with a name that lives as long as the library.
    unsafe {
        let mut library: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(this_library as *const c_void, &mut library) != 0 {
            libc::dlopen(library.dli_fname, libc::RTLD_LAZY | libc::RTLD_LOCAL | libc::RTLD_NODELETE);
        }
    }
}
