//! Messages from audio threads to a thread that may block.

use crate::OutOfMemory;
use crate::block::{self, Block};
use crate::chain::{Chain, Links};
use crate::header::Header;
use std::marker::PhantomData;

/// An unbounded lock-free queue in the pool. Any thread may post, and any may drain.
///
/// The queues of crossbeam are bounded or take their memory from the system, so neither serves here.
///
/// It takes only what lives as long as its type says:
///
/// ```compile_fail,E0597
/// use vep_memory::Mailbox;
/// let mailbox: Mailbox<&'static str> = Mailbox::new();
/// {
///     let text = String::from("soon freed");
///     let shorter: &Mailbox<&str> = &mailbox;
///     shorter.post(&text).unwrap();
/// }
/// mailbox.drain().for_each(|text| println!("{text}"));
/// ```
pub struct Mailbox<T> {
    letters: Chain,
    /// Invariant, since it is written through a shared reference.
    contents: PhantomData<(T, fn(T))>,
}

// SAFETY: values only move through the mailbox; no two threads ever see the same one.
unsafe impl<T: Send> Sync for Mailbox<T> {}

impl<T> Mailbox<T> {
    /// An empty mailbox, which holds no memory.
    pub const fn new() -> Self {
        Self { letters: Chain::new(), contents: PhantomData }
    }

    /// Adds a value. Never waits.
    pub fn post(&self, value: T) -> Result<(), OutOfMemory> {
        let header = Block::holding(value)?;
        // SAFETY: the header was just made, and nothing else refers to it.
        unsafe { self.letters.push(header) };
        Ok(())
    }

    /// Whether nothing waits in it.
    pub fn is_empty(&self) -> bool {
        self.letters.is_empty()
    }

    /// Removes all that was posted so far, oldest first.
    pub fn drain(&self) -> impl Iterator<Item = T> + use<T> {
        Drain(self.letters.take_all(), PhantomData)
    }
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Drop for Mailbox<T> {
    fn drop(&mut self) {
        drop(self.drain());
    }
}

struct Drain<T>(Links, PhantomData<T>);

impl<T> Iterator for Drain<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let header = self.0.next()?;
        // SAFETY: `post` put a `T` there, and the chain yields each header once.
        unsafe {
            let value = Header::payload::<T>(header).read();
            block::free(header);
            Some(value)
        }
    }
}

impl<T> Drop for Drain<T> {
    fn drop(&mut self) {
        self.for_each(drop);
    }
}
