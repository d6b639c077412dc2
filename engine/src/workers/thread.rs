//! A worker's life.

use super::queue::Posted;
use super::{Pace, Pool, priority};
use crate::cost::Nanos;
use crate::piece::Piece;
use crate::vector::FlushToZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::{Duration, Instant};
use vep_memory::{Shared, Turn};

/// Between turns a worker looks for something more urgent, and the audio thread can take the piece.
const TURN: Nanos = 15_000.0;
/// Under a live load a worker naps and looks again, so the audio thread pays for no wake-ups.
const NAP: Duration = Duration::from_micros(1_200);
const LIVE_PATIENCE: Duration = Duration::from_millis(50);
/// Offline the next piece follows within microseconds.
const OFFLINE_PATIENCE: Duration = Duration::from_micros(100);

pub(super) fn run(pool: &Pool, index: usize) {
    let _flush = FlushToZero::new();
    let mut audio_priority = priority::UNKNOWN;
    let mut last_work: Option<Instant> = None;
    while !pool.stopped.load(SeqCst) {
        if audio_priority != pool.audio_priority.load(Relaxed) {
            audio_priority = pool.audio_priority.load(Relaxed);
            priority::run_just_below(audio_priority);
        }
        let active = pool.active.load(SeqCst);
        if active == 0 && index == 0 {
            // Jobs that began before the count fell post to the end of their periods, and somebody must free that.
            pool.queue.clear();
            sleep_until_posted(pool, index);
        } else if index >= active {
            std::thread::park();
        } else if work_until_dry(pool) {
            last_work = Some(Instant::now());
        } else {
            match (pool.clock.pace(), last_work.map(|time| time.elapsed())) {
                (Pace::Live, Some(idle)) if idle < LIVE_PATIENCE => std::thread::park_timeout(NAP),
                (Pace::Offline, Some(idle)) if idle < OFFLINE_PATIENCE => std::thread::yield_now(),
                _ => sleep_until_posted(pool, index),
            }
        }
    }
}

/// Returns whether there was any work.
fn work_until_dry(pool: &Pool) -> bool {
    let (mut paused, mut worked) = (None, false);
    while !pool.stopped.load(Relaxed)
        && let Some(posted) = pool.queue.next(paused.take())
    {
        worked = true;
        paused = work_on(pool, posted);
    }
    worked
}

/// Gives the piece back if others have arrived that may be more urgent.
fn work_on(pool: &Pool, posted: Posted) -> Option<Posted> {
    // As the only owner, we would be working for a convolver that is gone.
    while Shared::owners(&posted.baton) > 1 {
        // After a panic the baton stays held, and the audio thread treats that as a stall.
        match catch_unwind(AssertUnwindSafe(|| posted.baton.work(take_turn))).ok()? {
            Turn::Paused if pool.queue.has_arrivals() => return Some(posted),
            Turn::Paused => {}
            Turn::Refused => break,
            Turn::Finished => {
                pool.finished.fetch_add(1, Relaxed);
                break;
            }
        }
    }
    None
}

fn take_turn(piece: &mut Piece) -> bool {
    let mut spent = 0.0;
    while spent < TURN && !piece.is_finished() {
        spent += piece.step();
    }
    piece.is_finished()
}

fn sleep_until_posted(pool: &Pool, index: usize) {
    pool.sleepers.lie_down(index);
    if !pool.queue.has_arrivals() {
        std::thread::park();
    }
    pool.sleepers.get_up(index);
}
