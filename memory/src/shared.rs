//! Reference counting that is safe to drop on the audio thread.

use crate::block::Block;
use crate::header::{Header, ON_HEAP};
use crate::{OutOfMemory, garbage};
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

/// Like `Arc`, but no clone and no drop ever calls the system's allocator.
pub struct Shared<T: ?Sized> {
    header: NonNull<Header>,
    value: NonNull<T>,
    /// The destructor is fixed at construction, so `get_mut` must not see a subtype.
    invariant: PhantomData<fn(&T) -> &T>,
}

// SAFETY: as for `Arc`; the constructors require the same of the value that owns a projection.
unsafe impl<T: ?Sized + Send + Sync> Send for Shared<T> {}
// SAFETY: as above.
unsafe impl<T: ?Sized + Send + Sync> Sync for Shared<T> {}

#[repr(C)]
struct Boxed<T> {
    header: Header,
    value: T,
}

impl<T: Send + Sync + 'static> Shared<T> {
    /// For the audio thread. The last owner drops `value` on the spot, so it must hold no
    /// memory of the system's.
    pub fn in_pool(value: T) -> Result<Self, OutOfMemory> {
        let header = Block::holding(value)?;
        // SAFETY: the new header has one owner, and its payload is the value.
        Ok(unsafe { Self::from_parts(header, Header::payload(header)) })
    }

    /// For other threads, and any value. The last owner leaves it to the housekeeper.
    pub fn on_heap(value: T) -> Self {
        unsafe fn drop_box<T>(header: NonNull<Header>) {
            // SAFETY: the header is the first field of the box that was leaked below.
            drop(unsafe { Box::from_raw(header.cast::<Boxed<T>>().as_ptr()) });
        }
        let boxed = Box::new(Boxed { header: Header::new(ON_HEAP, Some(drop_box::<T>)), value });
        let header = NonNull::from(Box::leak(boxed)).cast();
        // SAFETY: the new header has one owner, and `repr(C)` puts the value right behind it.
        unsafe { Self::from_parts(header, Header::payload(header)) }
    }
}

impl<T: ?Sized> Shared<T> {
    /// # Safety
    /// The caller hands over one of the header's `owners`. `value` lives and stays unchanged
    /// as long as the header, and is its whole payload unless `projected` is set.
    pub(crate) unsafe fn from_parts(header: NonNull<Header>, value: NonNull<T>) -> Self {
        Self { header, value, invariant: PhantomData }
    }

    /// Another owner of the same value, which shows a part of it or a trait object.
    ///
    /// The part's type may not borrow. If it did, a second projection could return anything that lives as long as that
    /// borrow, and forget the lifetime:
    ///
    /// ```compile_fail
    /// use vep_memory::Shared;
    /// fn keep_for_good<'a>(text: &'a str) -> Shared<str> {
    ///     let borrowing: Shared<[&'a str]> = Shared::on_heap(()).project(|()| &[][..]);
    ///     borrowing.project(|_| text)
    /// }
    /// ```
    pub fn project<U: ?Sized + 'static>(&self, part: impl for<'a> FnOnce(&'a T) -> &'a U) -> Shared<U> {
        let value = NonNull::from(part(self));
        self.header().projected.store(true, Relaxed);
        self.header().add_owner();
        // SAFETY: the part is borrowed from the value, which `projected` keeps from changing.
        unsafe { Shared::from_parts(self.header, value) }
    }

    /// The value, if this is its only owner and it was never projected.
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        if this.header().owners() != 1 || this.header().projected.load(Relaxed) {
            return None;
        }
        // SAFETY: nothing else refers to the value, and `this` is borrowed as long as the result.
        Some(unsafe { this.value.as_mut() })
    }

    /// How many owners the value has now.
    pub fn owners(this: &Self) -> usize {
        this.header().owners()
    }

    /// Whether both show the same value.
    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        std::ptr::addr_eq(this.value.as_ptr(), other.value.as_ptr())
    }

    fn header(&self) -> &Header {
        // SAFETY: the header lives as long as it has an owner.
        unsafe { self.header.as_ref() }
    }
}

impl<T: ?Sized> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the value lives as long as it has an owner.
        unsafe { self.value.as_ref() }
    }
}

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        self.header().add_owner();
        // SAFETY: the count now includes the clone.
        unsafe { Self::from_parts(self.header, self.value) }
    }
}

impl<T: ?Sized> Drop for Shared<T> {
    fn drop(&mut self) {
        if !self.header().remove_owner() {
            return;
        }
        // SAFETY: this was the last owner, and every constructor requires `Send + 'static`.
        unsafe {
            if self.header().class.load(Relaxed) == ON_HEAP {
                garbage::destroy_later(self.header);
            } else {
                Header::destroy(self.header);
            }
        }
    }
}
