//! Sole ownership of one block of the pool.

use crate::class::{Class, Contents};
use crate::header::{ALIGNMENT, Destructor, Header};
use crate::pool::POOL;
use crate::segment::Segment;
use crate::{OutOfMemory, garbage, stock};
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

/// Dropping it leaves the payload alone.
pub(crate) struct Block {
    header: NonNull<Header>,
    payload: NonNull<u8>,
}

// SAFETY: a block is plain memory, and its wrappers state what their payloads allow.
unsafe impl Send for Block {}
// SAFETY: as above.
unsafe impl Sync for Block {}

impl Block {
    pub(crate) fn take(bytes: usize, contents: Contents) -> Result<Self, OutOfMemory> {
        let class = Class::holding(bytes, contents).ok_or(OutOfMemory)?;
        let header = loop {
            match POOL.take(class) {
                Some(header) => break header,
                None if garbage::has_housekeeper() => return Err(OutOfMemory),
                // A thread that may wait for the system can take page faults too, and then holds only what it touches.
                None => stock::lock().grow(Segment::cold)?,
            }
        };
        // SAFETY: a block has room for its shift beside its header and its payload.
        let payload = unsafe { Header::payload::<u8>(header).add(class.shift_bytes(header.addr().get())) };
        Ok(Self { header, payload })
    }

    /// A block that holds `value` right behind its header, as a header whose destructor drops it.
    pub(crate) fn holding<T>(value: T) -> Result<NonNull<Header>, OutOfMemory> {
        let block = Self::take(size_of::<T>(), Contents::Objects)?;
        // SAFETY: the payload is unused, large enough and aligned.
        unsafe { block.payload::<T>().write(value) };
        Ok(block.into_header(drop_and_free::<T>))
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        // SAFETY: the block is ours.
        Class(unsafe { self.header.as_ref() }.class.load(Relaxed)).payload_bytes()
    }

    pub(crate) fn payload<T>(&self) -> NonNull<T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        self.payload.cast()
    }

    /// Gives the block up as a header with one owner.
    pub(crate) fn into_header(self, destructor: Destructor) -> NonNull<Header> {
        // SAFETY: this is the only owner; other threads touch nothing but `link`.
        unsafe { self.header.as_ref().renew(destructor) };
        std::mem::ManuallyDrop::new(self).header
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: the block is ours, and ends here.
        unsafe { free(self.header) };
    }
}

/// # Safety
/// `header` is a block's, and nothing uses it afterwards.
pub(crate) unsafe fn free(header: NonNull<Header>) {
    // SAFETY: promised by the caller, and the pool wrote the class.
    unsafe { POOL.give_back(header, Class(header.as_ref().class.load(Relaxed))) };
}

/// # Safety
/// As for `free`, and a live `T` lies right behind the header.
unsafe fn drop_and_free<T>(header: NonNull<Header>) {
    let block = Block { header, payload: Header::payload(header) };
    // SAFETY: promised by the caller.
    unsafe { block.payload::<T>().drop_in_place() };
}
