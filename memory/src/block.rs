//! The allocator: power-of-two blocks, each size with a lock-free stack of free ones.

use crate::arena::{ADDRESS_BITS, RESERVE, SEGMENT_BYTES, WARM};
use crate::{OutOfMemory, housekeeper};
use std::cell::UnsafeCell;
use std::ptr::{NonNull, null_mut, with_exposed_provenance_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};

pub(crate) const ALIGNMENT: usize = 64;
const LARGEST_BYTES: usize = SEGMENT_BYTES / 2;
const SIZES: usize = (LARGEST_BYTES / ALIGNMENT).ilog2() as usize + 1;
/// The class of a header that lives in a `Box`.
pub(crate) const ON_HEAP: usize = usize::MAX;

const INDEX_BITS: u32 = ADDRESS_BITS - ALIGNMENT.ilog2();
const INDEX_MASK: u64 = (1 << INDEX_BITS) - 1;

static FREE: [FreeList; 2 * SIZES] = [const { FreeList(AtomicU64::new(0)) }; 2 * SIZES];
static USED_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Blocks of numbers never hold anything else, so their old bytes are always valid numbers.
#[derive(Clone, Copy)]
pub(crate) enum Contents {
    Numbers = 0,
    Objects = 1,
}

/// Destroys what follows a header, and frees both.
pub(crate) type Destructor = unsafe fn(NonNull<Header>);

/// Stands before every payload. It also shifts power-of-two buffers against each other, so
/// that they do not compete for the same cache sets.
#[repr(C, align(64))]
pub(crate) struct Header {
    pub(crate) link: AtomicPtr<Header>,
    pub(crate) owners: AtomicUsize,
    /// Set once a `Shared` points at something other than the whole payload.
    pub(crate) projected: AtomicBool,
    pub(crate) destructor: UnsafeCell<Destructor>,
    pub(crate) class: usize,
}

impl Header {
    pub(crate) fn new(class: usize, destructor: Destructor) -> Self {
        Self {
            link: AtomicPtr::new(null_mut()),
            owners: AtomicUsize::new(1),
            projected: AtomicBool::new(false),
            destructor: UnsafeCell::new(destructor),
            class,
        }
    }

    pub(crate) fn payload<T>(header: NonNull<Self>) -> NonNull<T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        NonNull::new(header.as_ptr().wrapping_add(1).cast()).expect("a payload follows its header")
    }

    /// # Safety
    /// The caller is the last owner, and does not use the header again.
    pub(crate) unsafe fn destroy(header: NonNull<Self>) {
        // SAFETY: the last owner has the only access, and the destructor was set for this payload.
        unsafe { (*header.as_ref().destructor.get())(header) }
    }
}

/// Sole ownership of one block of the pool. Dropping it leaves the payload alone.
pub(crate) struct Block(NonNull<Header>);

// SAFETY: a block is plain memory, and its wrappers state what their payloads allow.
unsafe impl Send for Block {}
// SAFETY: as above.
unsafe impl Sync for Block {}

impl Block {
    pub(crate) fn take(bytes: usize, contents: Contents) -> Result<Self, OutOfMemory> {
        if bytes > LARGEST_BYTES {
            return Err(OutOfMemory);
        }
        let size = bytes.div_ceil(ALIGNMENT).next_power_of_two().ilog2() as usize;
        let class = 2 * size + contents as usize;
        let block = Self(FREE[class].pop().map_or_else(|| carve(class), Ok)?);
        USED_BYTES.fetch_add(block.capacity_bytes(), Relaxed);
        Ok(block)
    }

    /// A block that holds `value`, as a header whose destructor drops it.
    pub(crate) fn holding<T>(value: T) -> Result<NonNull<Header>, OutOfMemory> {
        let block = Self::take(size_of::<T>(), Contents::Objects)?;
        // SAFETY: the payload is unused, large enough and aligned.
        unsafe { block.payload::<T>().write(value) };
        Ok(block.into_header(drop_and_free::<T>))
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        payload_bytes(self.header().class)
    }

    pub(crate) fn payload<T>(&self) -> NonNull<T> {
        Header::payload(self.0)
    }

    /// Gives the block up as a header with one owner.
    pub(crate) fn into_header(self, destructor: Destructor) -> NonNull<Header> {
        self.header().owners.store(1, Relaxed);
        self.header().projected.store(false, Relaxed);
        // SAFETY: this is the only owner; other threads touch nothing but `link`.
        unsafe { *self.header().destructor.get() = destructor };
        std::mem::ManuallyDrop::new(self).0
    }

    fn header(&self) -> &Header {
        // SAFETY: the pool's headers are written once and never unmapped.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        USED_BYTES.fetch_sub(self.capacity_bytes(), Relaxed);
        FREE[self.header().class].push(self);
    }
}

/// # Safety
/// `header` came from `Block::into_header`, and nothing uses it afterwards.
pub(crate) unsafe fn free(header: NonNull<Header>) {
    drop(Block(header));
}

/// # Safety
/// As for `free`, and the payload is a live `T`.
unsafe fn drop_and_free<T>(header: NonNull<Header>) {
    let block = Block(header);
    // SAFETY: promised by the caller.
    unsafe { block.payload::<T>().drop_in_place() };
}

fn payload_bytes(class: usize) -> usize {
    ALIGNMENT << (class / 2)
}

#[cold]
fn carve(class: usize) -> Result<NonNull<Header>, OutOfMemory> {
    let bytes = size_of::<Header>() + payload_bytes(class);
    let start = loop {
        match WARM.carve(bytes).or_else(|| RESERVE.carve(bytes)) {
            Some(start) => break start.cast::<Header>(),
            None if housekeeper::is_running() => return Err(OutOfMemory),
            None => RESERVE.keep_spare(SEGMENT_BYTES)?,
        }
    };
    // SAFETY: the memory is fresh and aligned, and no other thread knows it yet.
    unsafe { start.write(Header::new(class, free)) };
    Ok(start)
}

/// The top block's address, and above it a count of changes, so that a `pop` which slept while
/// the same block left and came back does not install a stale link.
#[repr(align(64))]
struct FreeList(AtomicU64);

impl FreeList {
    fn top(word: u64) -> *mut Header {
        with_exposed_provenance_mut((word & INDEX_MASK) as usize * ALIGNMENT)
    }

    fn with_top(word: u64, top: *mut Header) -> u64 {
        (word | INDEX_MASK).wrapping_add(1) | (top.addr() / ALIGNMENT) as u64
    }

    fn push(&self, block: &Block) {
        let _always_succeeds = self.0.fetch_update(Release, Relaxed, |word| {
            block.header().link.store(Self::top(word), Relaxed);
            Some(Self::with_top(word, block.0.as_ptr()))
        });
    }

    fn pop(&self) -> Option<NonNull<Header>> {
        let popped = self.0.fetch_update(Acquire, Acquire, |word| {
            // SAFETY: headers are never unmapped, and `link` is atomic, so reading it is sound
            // even if another thread has just taken the block.
            let below = unsafe { Self::top(word).as_ref() }?.link.load(Relaxed);
            Some(Self::with_top(word, below))
        });
        NonNull::new(Self::top(popped.ok()?))
    }
}

/// The pool's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Held by convolvers and other users now.
    pub used_bytes: usize,
    /// Taken from the system. Freed blocks are kept for reuse, so this never falls.
    pub resident_bytes: usize,
}

/// How much of the pool is in use.
pub fn usage() -> Usage {
    Usage {
        used_bytes: USED_BYTES.load(Relaxed),
        resident_bytes: (WARM.mapped_bytes() + RESERVE.carved_bytes()) as usize,
    }
}
