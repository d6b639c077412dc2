//! The side of the allocator that may wait: it maps segments, joins free blocks, and unmaps what stays unused.

use crate::class::{Class, Contents};
use crate::free_list::FreeList;
use crate::header::Header;
use crate::pool::{COLD_SEGMENTS, POOL, Pool, SEGMENT_BYTES};
use crate::segment::Segment;
use crate::{OutOfMemory, sanitizer};
use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A history grows by 0.6 MB a second at 48 kHz, so these feed a thousand for five of the housekeeper's rounds.
const LEAST_SPARE_SEGMENTS: usize = 2;
/// An exchange needs memory in proportion to what plays.
const USED_BYTES_PER_SPARE_BYTE: usize = 8;
/// A burst that is larger lasts long enough for the housekeeper to keep up.
const MOST_RESERVED_BYTES: usize = 512 << 20;

static STOCK: Mutex<Stock> = Mutex::new(Stock::new(&POOL));

pub(crate) fn lock() -> MutexGuard<'static, Stock> {
    STOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the pool has fewer whole segments ready than it should.
#[inline]
pub(crate) fn is_short(pool: &Pool) -> bool {
    pool.spare_segments.load(Relaxed) < wanted_segments(pool)
}

#[inline]
fn wanted_segments(pool: &Pool) -> usize {
    let reserved_bytes = pool.reserved_bytes.load(Relaxed).min(MOST_RESERVED_BYTES);
    LEAST_SPARE_SEGMENTS + (pool.usage().used_bytes / USED_BYTES_PER_SPARE_BYTE + reserved_bytes) / SEGMENT_BYTES
}

pub(crate) struct Stock {
    pool: &'static Pool,
    /// By address, with the cold ones.
    segments: BTreeMap<usize, Segment>,
    /// The address that each of the pool's cold slots was given.
    cold: [Option<usize>; COLD_SEGMENTS],
    has_run_short: bool,
    /// The least that lay free in parts of segments since blocks were last joined.
    least_loose_bytes: usize,
    /// The fewest segments that were not needed since the last `trim`.
    least_surplus: usize,
}

impl Stock {
    pub(crate) const fn new(pool: &'static Pool) -> Self {
        Self {
            pool,
            segments: BTreeMap::new(),
            cold: [None; COLD_SEGMENTS],
            has_run_short: false,
            least_loose_bytes: 0,
            least_surplus: 0,
        }
    }

    /// Brings the spare segments and the cold ones to their numbers.
    pub(crate) fn fill(&mut self) -> Result<(), OutOfMemory> {
        self.least_loose_bytes = self.least_loose_bytes.min(self.loose_bytes());
        self.least_surplus = self.least_surplus.min(self.surplus());
        for (slot, address) in self.pool.cold.iter().zip(&mut self.cold) {
            if let Some(taken) = address.take_if(|_| slot.load(Relaxed).is_null()) {
                self.segments[&taken].warm_up();
                self.has_run_short = true;
            }
        }
        while is_short(self.pool) {
            self.grow(Segment::warm)?;
        }
        for (slot, address) in self.pool.cold.iter().zip(&mut self.cold).filter(|(_, address)| address.is_none()) {
            let segment = Segment::cold()?;
            let start = segment.start();
            self.segments.insert(*address.insert(start.addr().get()), segment);
            slot.store(start.as_ptr(), Release);
        }
        if self.has_run_short {
            // The usual spare was too little, and the next burst may be like the last.
            self.add_segment(Segment::warm()?);
            self.has_run_short = false;
        }
        Ok(())
    }

    /// Joins free blocks if that is likely to give a segment, and else takes one from `map`.
    pub(crate) fn grow(&mut self, map: fn() -> Result<Segment, OutOfMemory>) -> Result<(), OutOfMemory> {
        // Splitting a segment alone makes up to one segment's bytes loose.
        if self.loose_bytes() > self.least_loose_bytes + SEGMENT_BYTES + SEGMENT_BYTES / 8 {
            self.join_free_blocks();
            return Ok(());
        }
        map().map(|segment| self.add_segment(segment)).inspect_err(|_| self.join_free_blocks())
    }

    /// Unmaps the segments that were never needed since the last call.
    pub(crate) fn trim(&mut self) {
        for _ in 0..self.least_surplus {
            if self.surplus() > 0
                && let Some(header) = self.pool.pop(Class::SEGMENT)
            {
                let address = header.addr().get();
                self.wait_for_readers();
                self.cold.iter_mut().filter(|cold| **cold == Some(address)).for_each(|cold| *cold = None);
                self.segments.remove(&address);
                self.pool.resident_segments.fetch_sub(1, Relaxed);
            }
        }
        self.join_free_blocks();
        self.least_surplus = self.surplus();
    }

    fn add_segment(&mut self, segment: Segment) {
        let header = segment.start();
        self.segments.insert(header.addr().get(), segment);
        self.pool.resident_segments.fetch_add(1, Relaxed);
        // SAFETY: the segment is zeroed, and nobody else knows it.
        unsafe {
            header.write(Header::new(Class::SEGMENT.0, None));
            self.pool.push(header, Class::SEGMENT);
        }
    }

    /// Makes one block of every two free halves, from the smallest size up.
    fn join_free_blocks(&mut self) {
        let mut blocks: Vec<NonNull<Header>> = Vec::new();
        let mut class = Class::SMALLEST;
        loop {
            for header in self.list(class.with(Contents::Objects)).take_all() {
                let bytes = class.block_bytes() - size_of::<Header>();
                sanitizer::allow(Header::payload(header), bytes);
                // SAFETY: the block is ours and this large. Objects leave bytes that are no valid numbers.
                unsafe { Header::payload::<u8>(header).write_bytes(0, bytes) };
                self.keep_or_return(&mut blocks, header, class);
            }
            let Some(larger) = class.larger() else { break };
            self.list(class).take_all().for_each(|header| self.keep_or_return(&mut blocks, header, class));
            blocks = self.join_halves(blocks, class, larger);
            class = larger;
        }
        // SAFETY: the blocks are ours, and are whole segments of numbers.
        blocks.into_iter().for_each(|header| unsafe { self.pool.push(header, Class::SEGMENT) });
        self.least_loose_bytes = self.loose_bytes();
    }

    /// The system may have no memory left for the list, and the block must not be lost.
    fn keep_or_return(&self, blocks: &mut Vec<NonNull<Header>>, header: NonNull<Header>, class: Class) {
        if blocks.try_reserve(1).is_ok() {
            blocks.push(header);
        } else {
            // SAFETY: the block is ours, has this size and holds numbers.
            unsafe { self.pool.push(header, class) };
        }
    }

    /// Gives the blocks whose other half is in use back to the pool, and returns the others, joined.
    fn join_halves(&self, mut blocks: Vec<NonNull<Header>>, class: Class, larger: Class) -> Vec<NonNull<Header>> {
        // Given back in the order of their addresses, blocks are then taken from one end, and the other end empties.
        blocks.sort_unstable();
        let (mut next, mut joined) = (0, 0);
        while let Some(&header) = blocks.get(next) {
            let upper_address = header.addr().get() + class.block_bytes();
            if blocks.get(next + 1).is_some_and(|upper| upper.addr().get() == upper_address)
                && self.begins_block(header, larger)
            {
                blocks[joined] = header;
                (next, joined) = (next + 2, joined + 1);
            } else {
                // SAFETY: the block is ours, has this size and holds numbers.
                unsafe { self.pool.push(header, class) };
                next += 1;
            }
        }
        blocks.truncate(joined);
        self.wait_for_readers();
        for header in &blocks {
            // SAFETY: the upper half is ours, and no reader knows its header any more. That had bytes that are no numbers.
            unsafe { header.byte_add(class.block_bytes()).write_bytes(0, 1) };
        }
        blocks
    }

    /// Whether halving its segment again and again gives a block of `class` that begins at `header`.
    fn begins_block(&self, header: NonNull<Header>, class: Class) -> bool {
        let address = header.addr().get();
        let (start, _) = self.segments.range(..=address).next_back().expect("every block lies in a segment");
        let (mut offset, mut size) = (address - start, Class::SEGMENT);
        while size != class {
            size = size.smaller();
            offset = offset.checked_sub(size.block_bytes()).unwrap_or(offset);
        }
        offset == 0
    }

    /// Of all lists, since a block may have been in any of them.
    fn wait_for_readers(&self) {
        self.pool.free.iter().for_each(FreeList::wait_for_readers);
    }

    fn list(&self, class: Class) -> &FreeList {
        &self.pool.free[usize::from(class.0)]
    }

    fn loose_bytes(&self) -> usize {
        let usage = self.pool.usage();
        usage.resident_bytes.saturating_sub(usage.used_bytes + self.pool.spare_segments.load(Relaxed) * SEGMENT_BYTES)
    }

    fn surplus(&self) -> usize {
        self.pool.spare_segments.load(Relaxed).saturating_sub(wanted_segments(self.pool))
    }
}
