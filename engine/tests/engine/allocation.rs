//! The audio path must never reach the system's allocator.
#![allow(unsafe_code)]

use crate::support::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use vep_engine::{Block, Exchange, Fade, Grid, Housekeeper, Pace, Player, Setup, Workers};

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it forwards to the system's allocator, and the counter needs no allocation.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn calls_during(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

#[test]
fn a_players_whole_life_neither_allocates_nor_frees() {
    assert_eq!(calls_during(|| drop(std::hint::black_box(Box::new(1)))), 2, "the counter counts");
    vep_engine::prepare();
    let _housekeeper = Housekeeper::start(|| {}).unwrap();
    let workers = Workers::new();
    workers.set_threads(Some(1)).unwrap();
    for block in [48, 64] {
        let (grid, input) = (Grid::new(block), noise(1, block));
        let mut sources =
            [kernel(grid, &noises(2, 4, 100_000)), taps(&noises(3, 2, 9_000)), kernel(grid, &noises(4, 1, 300))]
                .map(Some);
        let calls = calls_during(|| {
            let mut player = Player::new(Setup { workers: Some(workers.clone()), ..setup(grid, 2, 2) }).unwrap();
            for number in 0..3_000 {
                workers.begin_block(Block { number, frames: block, sample_rate: 48e3, pace: Pace::Live });
                if number % 700 == 0 {
                    // Taken, so that the player's references are the last.
                    let source = sources.get_mut(number as usize / 700).and_then(Option::take);
                    player
                        .set_source(source.as_ref(), Exchange { fade: Fade::linear(999), ring_out: number == 1400 })
                        .unwrap();
                }
                (0..2).for_each(|index| player.write(index, &input));
                player.process().unwrap();
            }
        });
        assert_eq!(calls, 0);
    }
    workers.stop();
}
