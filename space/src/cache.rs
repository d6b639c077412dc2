//! The entries of one set that are in memory. Audio threads look them up with no lock; other
//! threads put them in, and push out the least recently used.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use atomic_refcell::AtomicRefCell;
use vep_memory::Shared;

use crate::cached::CachedResponse;

/// With more entries in memory than this, a search looks at a sample of them.
const MAX_CANDIDATES: usize = 2048;

#[derive(Default)]
struct Slot {
    entry: AtomicRefCell<Option<Shared<CachedResponse>>>,
    /// The cache's clock at the last use.
    used: AtomicU64,
    claimed: AtomicBool,
    damaged: AtomicBool,
}

pub(crate) struct Cache {
    slots: Box<[Slot]>,
    /// A bit for each slot that is filled.
    filled: Box<[AtomicU64]>,
    count: AtomicUsize,
    capacity: usize,
    damaged: AtomicUsize,
    /// Counts insertions.
    clock: AtomicU64,
}

/// How long an entry stays.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stay {
    WhileUsed,
    ForGood,
}

impl Cache {
    pub fn new(entries: usize, capacity: usize) -> Self {
        Self {
            slots: (0..entries).map(|_| Slot::default()).collect(),
            filled: (0..entries.div_ceil(64)).map(|_| AtomicU64::new(0)).collect(),
            count: AtomicUsize::new(0),
            capacity,
            damaged: AtomicUsize::new(0),
            clock: AtomicU64::new(0),
        }
    }

    pub fn count(&self) -> usize {
        self.count.load(Relaxed)
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn table_bytes(entries: usize) -> usize {
        entries * size_of::<Slot>() + entries.div_ceil(8)
    }

    /// Counts as a use.
    pub fn get(&self, entry: u32) -> Option<Shared<CachedResponse>> {
        let slot = &self.slots[entry as usize];
        let found = slot.entry.try_borrow().ok()?.clone()?;
        slot.used.store(self.clock.load(Relaxed), Relaxed);
        Some(found)
    }

    /// The entries in memory, or an even sample if they are many.
    pub fn candidates(&self) -> impl Iterator<Item = u32> {
        let per_word = if self.count() > MAX_CANDIDATES { 1 } else { 64 };
        self.filled.iter().zip((0..).step_by(64)).flat_map(move |(word, first)| {
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            let rests = std::iter::successors(nonzero(word.load(Relaxed)), move |bits| nonzero(bits & (bits - 1)));
            rests.take(per_word).map(move |bits| first + bits.trailing_zeros())
        })
    }

    /// Whether the caller is the only loader at work on `entry`, until it calls `release`.
    pub fn claim(&self, entry: u32) -> bool {
        !self.slots[entry as usize].claimed.swap(true, Relaxed)
    }

    pub fn release(&self, entry: u32) {
        self.slots[entry as usize].claimed.store(false, Relaxed);
    }

    pub fn is_damaged(&self, entry: u32) -> bool {
        self.slots[entry as usize].damaged.load(Relaxed)
    }

    /// How many entries are damaged now.
    pub fn damaged(&self) -> usize {
        self.damaged.load(Relaxed)
    }

    /// Returns whether this is news.
    pub fn set_damaged(&self, entry: u32, is_damaged: bool) -> bool {
        let is_news = self.slots[entry as usize].damaged.swap(is_damaged, Relaxed) != is_damaged;
        if is_news && is_damaged {
            self.damaged.fetch_add(1, Relaxed);
        } else if is_news {
            self.damaged.fetch_sub(1, Relaxed);
        }
        is_news
    }

    fn exchange(&self, entry: u32, value: Option<Shared<CachedResponse>>) -> Option<Shared<CachedResponse>> {
        loop {
            // A reader holds the slot only for as long as it takes to count a reference.
            if let Ok(mut held) = self.slots[entry as usize].entry.try_borrow_mut() {
                if held.is_some() != value.is_some() {
                    self.filled[entry as usize / 64].fetch_xor(1 << (entry % 64), Relaxed);
                }
                return std::mem::replace(&mut held, value);
            }
            std::thread::yield_now();
        }
    }
}

/// The right to change a cache, which takes a lock.
#[derive(Default)]
pub(crate) struct CacheWriter {
    /// The entries that may go, each under a time no later than its last use.
    by_age: Mutex<BinaryHeap<Reverse<(u64, u32)>>>,
}

impl CacheWriter {
    /// Returns what the slot then holds, which another thread may have put there first.
    pub fn insert(
        &self,
        cache: &Cache,
        entry: u32,
        value: Shared<CachedResponse>,
        stay: Stay,
    ) -> Shared<CachedResponse> {
        let mut by_age = self.by_age.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(earlier) = cache.get(entry) {
            return earlier;
        }
        let now = cache.clock.fetch_add(2, Relaxed) + 1;
        cache.slots[entry as usize].used.store(now, Relaxed);
        cache.exchange(entry, Some(value.clone()));
        cache.count.fetch_add(1, Relaxed);
        if stay == Stay::WhileUsed {
            by_age.push(Reverse((now, entry)));
        }
        value
    }

    /// Puts `value` in the place of the entry's stand-in, if that is in memory.
    pub fn replace(&self, cache: &Cache, entry: u32, value: Shared<CachedResponse>) {
        let _alone = self.by_age.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.get(entry).is_some_and(|cached| cached.is_stand_in) {
            cache.exchange(entry, Some(value));
        }
    }

    /// Takes out the least recently used entry if there is no room for another. Entries that are
    /// playing stay, even past the capacity: dropping them would free nothing.
    pub fn evict(&self, cache: &Cache) -> Option<Shared<CachedResponse>> {
        let mut by_age = self.by_age.lock().unwrap_or_else(PoisonError::into_inner);
        let mut playing = Vec::new();
        let mut evicted = None;
        while cache.count() >= cache.capacity
            && evicted.is_none()
            && let Some(Reverse((queued, entry))) = by_age.pop()
        {
            let slot = &cache.slots[entry as usize];
            let used = slot.used.load(Relaxed);
            if used > queued {
                by_age.push(Reverse((used, entry)));
            } else if slot.entry.borrow().as_ref().is_some_and(|value| Shared::owners(value) > 1) {
                playing.push(Reverse((cache.clock.load(Relaxed), entry)));
            } else {
                evicted = cache.exchange(entry, None);
                cache.count.fetch_sub(1, Relaxed);
            }
        }
        by_age.extend(playing);
        evicted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_entry_goes_unless_it_is_playing_or_stays_for_good() {
        let (cache, writer) = (Cache::new(200, 4), CacheWriter::default());
        let add = |entry, stay| {
            writer.evict(&cache);
            writer.insert(&cache, entry, Shared::on_heap(CachedResponse::default()), stay)
        };
        add(199, Stay::ForGood);
        let playing = add(1, Stay::WhileUsed);
        add(2, Stay::WhileUsed);
        add(3, Stay::WhileUsed);
        cache.get(2);
        add(70, Stay::WhileUsed);
        assert_eq!(cache.candidates().collect::<Vec<_>>(), [1, 2, 70, 199]);
        drop(playing);
        for entry in 100..103 {
            add(entry, Stay::WhileUsed);
        }
        assert_eq!(cache.candidates().collect::<Vec<_>>(), [100, 101, 102, 199]);
    }
}
