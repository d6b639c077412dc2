//! Tells AddressSanitizer which bytes of the pool are free. Without `--cfg address_sanitizer` this does nothing.

use std::ptr::NonNull;

#[cfg(address_sanitizer)]
unsafe extern "C" {
    // They write only the sanitizer's own map.
    safe fn __asan_poison_memory_region(start: NonNull<u8>, bytes: usize);
    safe fn __asan_unpoison_memory_region(start: NonNull<u8>, bytes: usize);
}

#[inline]
pub(crate) fn forbid(_start: NonNull<u8>, _bytes: usize) {
    #[cfg(address_sanitizer)]
    __asan_poison_memory_region(_start, _bytes);
}

#[inline]
pub(crate) fn allow(_start: NonNull<u8>, _bytes: usize) {
    #[cfg(address_sanitizer)]
    __asan_unpoison_memory_region(_start, _bytes);
}
