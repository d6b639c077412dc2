//! Splitting, joining and trimming, each on a pool of its own.

use crate::class::{Class, Contents};
use crate::header::{ALIGNMENT, Header};
use crate::pool::{COLD_SEGMENTS, Pool, SEGMENT_BYTES};
use crate::stock::Stock;
use std::ptr::NonNull;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

const MIB: usize = 1 << 20;

macro_rules! own_pool {
    () => {{
        static POOL: Pool = Pool::new();
        let mut stock = Stock::new(&POOL);
        stock.fill().unwrap();
        (&POOL, stock)
    }};
}

struct Held(&'static Pool, NonNull<Header>, Class);

impl Held {
    fn take(pool: &'static Pool, bytes: usize, contents: Contents) -> Option<Self> {
        let class = Class::holding(bytes, contents)?;
        Some(Self(pool, pool.take(class)?, class))
    }

    fn bytes(&mut self) -> &mut [u8] {
        let start = Header::payload::<u8>(self.1).as_ptr().wrapping_add(self.2.shift_bytes(self.1.addr().get()));
        // SAFETY: the block is ours, and these tests write only bytes.
        unsafe { std::slice::from_raw_parts_mut(start, self.2.payload_bytes()) }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: the block is ours.
        unsafe { self.0.give_back(self.1, self.2) };
    }
}

#[test]
fn each_size_gets_the_smallest_block_that_holds_it() {
    for bytes in (0..5000).chain((12..=23).flat_map(|bits| [(1 << (bits - 1)) + 1, 1 << bits])) {
        let class = Class::holding(bytes, Contents::Numbers).unwrap();
        assert!(class.payload_bytes() >= bytes);
        assert!(class == Class::SMALLEST || class.smaller().payload_bytes() < bytes);
        assert!(class == Class::SMALLEST || 2 * class.smaller().block_bytes() <= class.block_bytes());
        let shift = (0..64).map(|place| class.shift_bytes(place * class.payload_bytes())).max().unwrap();
        assert!(size_of::<Header>() + shift + class.payload_bytes() <= class.block_bytes());
        assert!(class.block_bytes().is_multiple_of(ALIGNMENT));
    }
}

#[test]
fn large_arrays_begin_at_different_places_in_their_pages() {
    let (pool, _stock) = own_pool!();
    for bytes in [4096, 32 << 10, 256 << 10] {
        let mut held: Vec<_> = (0..16).map(|_| Held::take(pool, bytes, Contents::Numbers).unwrap()).collect();
        let places: std::collections::HashSet<_> =
            held.iter_mut().map(|held| held.bytes().as_ptr().addr() % 4096).collect();
        assert!(places.len() >= 14, "{bytes} bytes: {places:?}");
    }
}

#[test]
fn memory_moves_between_sizes_and_goes_back_to_the_system() {
    let (pool, mut stock) = own_pool!();
    let idle = pool.usage();
    for (turn, bytes) in [256 << 10, 16 << 10, 2048, 900, 64 << 10, MIB].into_iter().enumerate() {
        let contents = if turn == 3 { Contents::Objects } else { Contents::Numbers };
        let mut crowd = Vec::new();
        while pool.usage().used_bytes < 64 * MIB {
            crowd.push(Held::take(pool, bytes, contents).unwrap());
            stock.fill().unwrap();
        }
        assert!(pool.usage().resident_bytes <= (96 + 8) * MIB, "{bytes} bytes: {:?}", pool.usage());
    }
    let full = pool.usage().resident_bytes;
    stock.trim();
    assert_eq!(pool.usage().resident_bytes, full, "what was just in use stays for a round");
    stock.trim();
    assert_eq!(pool.usage(), idle);
}

#[test]
fn a_burst_uses_cold_memory_which_is_counted_and_replaced() {
    let (pool, mut stock) = own_pool!();
    let idle = pool.usage();
    let burst = || Vec::from_iter(std::iter::from_fn(|| Held::take(pool, 8 * MIB, Contents::Numbers)));
    let first = burst();
    assert_eq!(first.len(), COLD_SEGMENTS + idle.resident_bytes / SEGMENT_BYTES);
    assert_eq!(pool.usage().cold_bytes, COLD_SEGMENTS * SEGMENT_BYTES);
    drop(first);
    stock.fill().unwrap();
    assert!(burst().len() > 2 * COLD_SEGMENTS);
    (0..2).for_each(|_| stock.trim());
    assert_eq!(pool.usage().resident_bytes, idle.resident_bytes);
    stock.fill().unwrap();
    assert!(burst().len() > COLD_SEGMENTS);
}

#[test]
fn no_two_blocks_overlap_while_free_ones_are_joined_and_unmapped() {
    let (pool, mut stock) = own_pool!();
    let (idle, is_over) = (pool.usage(), AtomicBool::new(false));
    let user = |mark: u8| {
        let (mut random, mut held) = (fastrand::Rng::with_seed(mark.into()), Vec::new());
        for turn in 0..10_000 {
            let (bits, contents) = (random.u32(..17), random.choice([Contents::Numbers, Contents::Objects]).unwrap());
            let bytes = if turn % 1000 == 0 { 8 * MIB } else { random.usize(..=1 << bits) };
            if let Some(mut block) = Held::take(pool, bytes, contents) {
                block.bytes().fill(mark);
                held.push(block);
            }
            while held.len() > turn % 100 {
                let mut block = held.swap_remove(random.usize(..held.len()));
                assert!(block.bytes().chunks(64).all(|line| line == [mark; 64]));
            }
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Relaxed) {
                stock.fill().unwrap();
                stock.trim();
            }
        });
        let results = [1, 2, 3].map(|mark| scope.spawn(move || user(mark))).map(|user| user.join());
        is_over.store(true, Relaxed);
        assert!(results.iter().all(Result::is_ok));
    });
    stock.fill().unwrap();
    (0..2).for_each(|_| stock.trim());
    assert_eq!((pool.usage().used_bytes, pool.usage().resident_bytes), (0, idle.resident_bytes));
}
