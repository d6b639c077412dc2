//! A lock-free pile of headers: added one by one, removed all at once, which rules out ABA.

use super::header::Header;
use super::sync::AtomicPtr;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub(crate) struct Chain(AtomicPtr<Header>);

impl Chain {
    pub(crate) const fn new() -> Self {
        Self(AtomicPtr::new(null_mut()))
    }

    /// # Safety
    /// The caller is the only owner of a live header, and gives it up.
    pub(crate) unsafe fn push(&self, header: NonNull<Header>) {
        let _always_succeeds = self.0.fetch_update(Release, Relaxed, |top| {
            // SAFETY: until the exchange succeeds the header is still the caller's.
            unsafe { header.as_ref() }.link.store(top, Relaxed);
            Some(header.as_ptr())
        });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.load(Relaxed).is_null()
    }

    /// Everything pushed so far, oldest first. The caller owns each header that it yields.
    pub(crate) fn take_all(&self) -> Links {
        let mut oldest = null_mut();
        let newest_first = Links(if self.is_empty() { null_mut() } else { self.0.swap(null_mut(), Acquire) });
        for header in newest_first {
            // SAFETY: the swap made this thread the owner of every header in the chain.
            unsafe { header.as_ref() }.link.store(oldest, Relaxed);
            oldest = header.as_ptr();
        }
        Links(oldest)
    }
}

pub(crate) struct Links(*mut Header);

impl Iterator for Links {
    type Item = NonNull<Header>;

    fn next(&mut self) -> Option<Self::Item> {
        let header = NonNull::new(self.0)?;
        // SAFETY: a header stays alive and ours until it has been yielded.
        self.0 = unsafe { header.as_ref() }.link.load(Relaxed);
        Some(header)
    }
}
