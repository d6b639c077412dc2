//! The cache line that stands before every payload.

use super::sync::{AtomicBool, AtomicPtr, AtomicU8, AtomicUsize, fence};
use std::cell::UnsafeCell;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub(crate) const ALIGNMENT: usize = 64;
/// The class of a header that lives in a `Box`.
pub(crate) const ON_HEAP: u8 = u8::MAX;

/// Destroys what follows a header, and frees both.
pub(crate) type Destructor = unsafe fn(NonNull<Header>);

#[repr(C, align(64))]
pub(crate) struct Header {
    /// The next header in a free list or a chain.
    pub(crate) link: AtomicPtr<Header>,
    owners: AtomicUsize,
    destructor: UnsafeCell<Option<Destructor>>,
    /// Set once a `Shared` points at something other than the whole payload.
    pub(crate) projected: AtomicBool,
    pub(crate) class: AtomicU8,
}

impl Header {
    /// With one owner.
    pub(crate) fn new(class: u8, destructor: Option<Destructor>) -> Self {
        Self {
            link: AtomicPtr::new(null_mut()),
            owners: AtomicUsize::new(1),
            destructor: UnsafeCell::new(destructor),
            projected: AtomicBool::new(false),
            class: AtomicU8::new(class),
        }
    }

    /// Gives a used header one owner and a new destructor.
    ///
    /// # Safety
    /// No other thread uses anything but its `link`.
    pub(crate) unsafe fn renew(&self, destructor: Destructor) {
        self.owners.store(1, Relaxed);
        self.projected.store(false, Relaxed);
        // SAFETY: promised by the caller.
        unsafe { *self.destructor.get() = Some(destructor) };
    }

    /// The place right behind the header.
    pub(crate) fn payload<T>(header: NonNull<Self>) -> NonNull<T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        NonNull::new(header.as_ptr().wrapping_add(1).cast()).expect("a payload follows its header")
    }

    /// With 1, all that former owners did has happened.
    pub(crate) fn owners(&self) -> usize {
        self.owners.load(Acquire)
    }

    pub(crate) fn add_owner(&self) {
        self.owners.fetch_add(1, Relaxed);
    }

    /// Returns whether that was the last. All that the others did has then happened.
    pub(crate) fn remove_owner(&self) -> bool {
        let was_last = self.owners.fetch_sub(1, Release) == 1;
        if was_last {
            fence(Acquire);
        }
        was_last
    }

    /// # Safety
    /// The caller is the last owner, and does not use the header again.
    pub(crate) unsafe fn destroy(header: NonNull<Self>) {
        // SAFETY: the last owner has the only access, and the destructor was set for this payload.
        unsafe { (*header.as_ref().destructor.get()).expect("a header with owners has a destructor")(header) }
    }
}
